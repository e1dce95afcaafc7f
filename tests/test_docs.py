"""The manual's links lead somewhere, and its examples load."""

import re
from pathlib import Path

import pytest
import yaml

from is31fl.config.chip_keys import CHIP_KEYS
from is31fl.config.effects import EFFECT_KEYS, STEP_KEYS
from is31fl.config.gpio import GPIO_KEYS
from is31fl.config.lights import LIGHT_KEYS
from is31fl.config.notifications import NOTIFICATION_KEYS
from is31fl.fields import Fields
from is31fl2mqtt.config import load_config

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_picture_is_there(page):
    broken = []
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', page.read_text()):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            broken.append(target)
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if str(page.relative_to(ROOT)) not in readme] == []


@pytest.mark.parametrize(
    "snippet",
    [
        pytest.param(snippet, id=page.name)
        for page in PAGES
        if page.stem not in ("getting-started", "recipes")  # These are run from end to end.
        for snippet in re.findall(r"(?s)```yaml\n(.*?)```", page.read_text())
        if not snippet.startswith("# One of the actions")
    ],
)
def test_every_example_shows_its_place_in_the_file_and_loads(snippet, tmp_path):
    head = "" if snippet.startswith("name:") else "name: hall\nmqtt: {host: broker.lan}\n"
    (path := tmp_path / "is31fl.yaml").write_text(head + snippet)
    chips = load_config(path).chips
    assert chips
    assert [warning for chip in chips for warning in chip.warnings] == []


def documented_defaults(page, index):
    """Give the keys in one of a page's tables of keys, each with its cell under Default."""
    tables = re.findall(r"(?m)^\| Key.*\n.*\n((?:\|.*\n)+)", (ROOT / "docs" / page).read_text())
    defaults = {}
    for row in tables[index].splitlines():
        _, keys, default, *_ = row.split("|")
        names, each = re.findall(r"`(\w*[a-z])`", keys), default.strip().split(", ")
        cells = each if len(each) == len(names) else [default.strip()] * len(names)
        defaults |= {name: cell.strip("`") for name, cell in zip(names, cells, strict=True)}
    return defaults


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        (CHIP_KEYS, [("configuration.md", 2), ("configuration.md", 4), ("streams.md", 0)]),
        (LIGHT_KEYS, [("configuration.md", 3), ("configuration.md", 4)]),
        (NOTIFICATION_KEYS, [("status-lights.md", 0)]),
        (EFFECT_KEYS, [("status-lights.md", 1)]),
        (STEP_KEYS, [("status-lights.md", 2)]),
        (GPIO_KEYS["inputs"] | GPIO_KEYS["outputs"], [("chips/is31fl3216.md", 0)]),
    ],
    ids=["chip", "light", "notification", "effect", "step", "pin"],
)
def test_the_tables_have_every_key_with_its_default(keys, tables):
    rows = {key: cell for each in tables for key, cell in documented_defaults(*each).items()}
    assert rows.keys() == keys.keys()
    for name, key in keys.items():
        if key.example and name != "name":  # That row says "As for a light".
            assert rows[name].startswith("required"), name
        elif isinstance(key.default, int | float) or (key.default and key.options):
            written = Fields({name: rows[name]}, keys).read({name: key._replace(default=None)})
            assert written == {name: pytest.approx(key.default)}


def action_calls(node):
    """Find the calls of our actions anywhere in an automation."""
    if isinstance(node, dict):
        if str(node.get("action")).startswith("is31fl."):
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from action_calls(child)


def test_the_visual_editor_can_show_every_example_of_an_action():
    """Its colour picker shows a name as black, and its duration field wants the units named."""
    shown_as = {"color_rgb": list, "duration": dict}
    actions = yaml.safe_load((ROOT / "custom_components/is31fl/services.yaml").read_text())
    texts = [
        text for page in PAGES for text in re.findall(r"(?s)```yaml\n(.*?)```", page.read_text())
    ]
    texts.append((ROOT / "examples/home-assistant/automations.yaml").read_text())
    checked = [
        (key, value, shown_as[selector])
        for call in action_calls([yaml.safe_load(text) for text in texts])
        for key, value in call.get("data", {}).items()
        for selector in actions[call["action"].removeprefix("is31fl.")]["fields"][key]["selector"]
        if selector in shown_as
    ]
    assert checked
    assert [(key, value) for key, value, kind in checked if not isinstance(value, kind)] == []
