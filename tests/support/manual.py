"""The manual as its reader uses it: snippets to paste, in sections that tests follow."""

import re
import shlex
import time
from pathlib import Path

import pytest
import yaml
from homeassistant.setup import async_setup_component

DOCS = Path(__file__).parents[2] / "docs"
TIME_JUMPED = "No ACK from MQTT server"
"""A jump of Home Assistant's time also ends its MQTT client's wait for the broker."""


class Section:
    """The text under one heading. Its snippets are taken in turn, and none may be left over."""

    def __init__(self, text):
        self.text = " ".join(text.split())
        self.rows = re.findall(r"(?m)^\| (.*) \| (.*) \|$", text)[1:]
        self.left = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```$", text)

    def take(self, language):
        found, snippet = self.left.pop(0)
        assert found == language
        return snippet

    def take_yaml(self):
        return yaml.safe_load(self.take("yaml"))

    def take_commands(self):
        lines = self.take("sh").replace("\\\n", "").splitlines()
        return [shlex.split(line) for line in lines]


class Page:
    def __init__(self, name):
        self.text = (DOCS / name).read_text()
        parts = re.split(r"(?m)^#+ (?:\d\. )?(.*)\n", self.text)
        self._sections = dict(zip(parts[1::2], parts[2::2], strict=True))
        self._followed = set()

    def followed(self, *headings):
        """Mark a test that gets these sections as `sections`, and must take all their snippets."""
        self._followed.update(headings)
        texts = [self._sections[heading] for heading in headings]
        return pytest.mark.parametrize("sections", [texts], indirect=True, ids=["page"])

    def not_followed(self):
        """Give the headings that have a snippet, but no test."""
        return [
            h for h, text in self._sections.items() if "```" in text and h not in self._followed
        ]


@pytest.fixture(name="sections")
def sections_fixture(request):
    made = [Section(text) for text in request.param]
    yield made
    assert [snippet for section in made for snippet in section.left] == [], "these were not run"


class Clock:
    """The real time, with jumps, so that no test has to wait for a sunrise."""

    skipped = 0

    _stopped_at = None

    def __call__(self):
        if self._stopped_at is not None:
            self._stopped_at += 2e-5  # The worker's short rests must still come to an end.
        return (self._stopped_at or time.monotonic()) + self.skipped

    def stop(self):
        self._stopped_at = time.monotonic()

    def utc(self):
        return time.time() + self.skipped


async def paste_automation(hass, section):
    """Load a section's next snippet as an automation, and give its entity id."""
    assert await async_setup_component(hass, "automation", {"automation": [section.take_yaml()]})
    await hass.async_block_till_done()
    (automation,) = hass.states.async_all("automation")
    assert automation.state == "on"
    return automation.entity_id
