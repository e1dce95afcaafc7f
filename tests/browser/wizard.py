"""The wiring wizard, answered truthfully from the currents at the simulated outputs."""

import json
import re

from tests.browser.server import ROOT
from tests.browser.set_up import LEDS, MENU, add_chip
from tests.support.owner import wired

WORDS = json.loads((ROOT / "custom_components/is31fl/translations/en.json").read_text())
STEPS = WORDS["options"]["step"]
TITLES = {STEPS[step]["title"]: step for step in ("look", "extent", "direction", "group", "init")}
ANY_TITLE = re.compile(rf"^\s*({'|'.join(TITLES).replace('?', '[?]')})\s*$")
COLORS = ("red", "green", "blue", "other")
DESK = wired(
    ("Ring", "rgb", 1, ("green", "red", "blue"), 10, 1),
    ("Strip", "cct", 31, ("white", "warm"), 1, 1),
    *((name, "mono", 33 + n, (COLORS[n],), 1, 1) for n, name in enumerate(LEDS)),
)


def find_the_lights(user, server, name, owner):
    """Add a chip, and change no default on the way through the wizard."""
    add_chip(user, name)
    choose(user, "init", "wizard")
    pictured = set()
    while (step := next_step(user)) != "init":
        lit = server.lit(name)
        if step not in pictured:
            pictured.add(step)
            user.picture(f"wizard-{step}-{name.lower()}", width=660, height=780)
        if step == "look":
            look(user, owner, *lit)
        elif step == "group":
            user.fill("Name", owner.lamp_at(lit[0]).name)
            user.press("Submit")
        else:
            answer = owner.says_of(lit) if step == "extent" else owner.places(lit)
            choose(user, step, f"answer_{answer}")
    user.see(MENU)
    user.picture(f"wizard-end-{name.lower()}")
    user.pick("Done")
    user.press("Finish")


def look(user, owner, output):
    user.see(f"OUT{output} is lit")
    if row := owner.row_goes_on(output):
        kind, pixels = row
        user.picture("wizard-look-row")
        choose(user, "look", f"repeat_{kind}")
        user.fill("Number of pixels", str(pixels))
        user.picture("wizard-pattern")
        user.press("Submit")
    elif owner.knows_no_more(output):
        choose(user, "look", "nothing_more")
    else:
        choose(user, "look", f"see_{owner.sees(output)}")


def choose(user, step, option):
    user.pick(STEPS[step]["menu_options"][option])


def next_step(user):
    """Wait until the last answer has been taken, and tell the step by its title."""
    user.wait_for_the_flow()
    return TITLES[user.see(ANY_TITLE).inner_text().strip()]
