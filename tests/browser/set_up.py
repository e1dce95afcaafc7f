"""The set-up tasks, and a look at every other form."""

import re
import socket

MENU = "Each change takes effect"
LEDS = ("Mail", "Door", "Washer", "Alarm")


def start_adding(user):
    user.press("Add integration")
    user.type(user.page.locator("dialog-add-integration input").first, "IS31FL")
    user.page.locator("ha-integration-list-item").filter(has_text="IS31FL").first.click()
    user.see("Add an LED driver")
    user.wait_for_the_flow()  # A dialog that is still opening takes the focus, which shuts a list.


def add_a_piglow(user):
    start_adding(user)
    user.select("Board or chip", "PiGlow")
    user.press("Submit")
    user.press(re.compile("finish", re.IGNORECASE))
    user.page.wait_for_url("**/config/devices/device/*")


def add_chip(user, name, *, pictures=False):
    """Add an IS31FL3236A, and open its options."""
    start_adding(user)
    assert not user.page.get_by_text("IS31FL3196A").filter(visible=True).count(), "a guess"
    user.select("Board or chip", "IS31FL3236A:")
    user.fill("Name", name)
    if pictures:
        user.picture("add-chip", width=660, height=780)
    user.press("Submit")
    user.see(": answers")
    user.picture(f"address-{name.lower()}")
    user.press("Submit")
    user.see(MENU)


def configure(user, name):
    row = user.page.locator("ha-config-entry-row").filter(has_text=name)
    row.get_by_role("button", name="Configure").click()
    user.see(MENU)


def with_the_wiring_known(user):
    add_chip(user, "Desk", pictures=True)
    user.picture("options-new")
    user.pick("Add a light")
    user.see("Which colours")
    user.picture("add-light")
    user.pick("RGB")
    user.fill("Name", "Ring")
    user.fill("Outputs", "1-30")
    user.select("Colour order", "Green, red, blue")
    user.picture("light")
    user.press("Submit")
    for kind, name in (
        ("Tunable white (cold, warm)", "Strip"),
        *(("Single colour", n) for n in LEDS),
    ):
        user.see(MENU)
        user.pick("Add a light")
        user.pick(kind)
        user.fill("Name", name)
        user.press("Submit")
    user.see(MENU)
    user.pick("Done")
    user.press("Finish")


def open_options(user, name, *choices):
    user.open("/config/integrations/integration/is31fl")
    configure(user, name)
    for choice in choices:
        user.pick(choice)


def add_notifications(user, server):
    open_options(user, "Desk", "Add an effect")
    user.fill("Name", "Police")
    user.picture("effect")
    user.page.locator("ha-selector-object").get_by_role("button", name="Add").click()
    step = user.page.locator("dialog-form")
    step.locator("input[name=milliseconds]").first.fill("500")
    step.locator("ha-selector-color_rgb input").fill("#ffffff")
    user.picture("effect-step")
    step.get_by_role("button", name="Add").click()
    user.see("255, 255, 255")
    user.picture("effect-steps", phone=False)
    user.press("Submit")
    for name, light, effect in (("Doorbell", "Ring", "Police"), ("Parcel", "Mail", "Blink")):
        user.see(MENU)
        user.pick("Add a notification")
        user.fill("Name", name)
        user.select("The light that it covers", light)
        user.select("Effect", effect)
        user.picture("notification")
        user.press("Submit")
    user.see("notification on Mail")
    user.picture("options", width=660, height=900)
    (effect,) = server.diagnostics("Desk")["options"]["effects"]
    assert [step["color"] for step in effect["steps"][:2]] == ["red", "blue"]
    assert effect["steps"][2] == {"duration": 0.5, "color": [255, 255, 255]}
    untouched = {"id": "doorbell", "name": "Doorbell", "light": "ring", "effect": "Police"}
    assert server.diagnostics("Desk")["options"]["notifications"][0] == untouched


def visit_the_other_forms(user):
    for name, choice in (
        *(("Desk", choice) for choice in ("Edit", "Remove", "Blink one output to find its LED")),
        *(
            ("Keys", c)
            for c in (
                "Add a button or sensor input",
                "Add a switched output",
                "Starting values of settings",
            )
        ),
    ):
        open_options(user, name, choice)
        user.see("Submit")
        user.picture(choice.lower().replace(" ", "-"))

    open_options(user, "Desk", "Chip options and light defaults")
    user.see("Check the chip every")
    user.picture("chip")
    user.take_the_phone()
    user.pick("Current")
    user.fill("Current budget", "300")
    user.submit_for_error("Fill in “Current resistor”", "chip-error")

    with socket.socket(type=socket.SOCK_DGRAM) as rival:
        rival.bind(("127.0.0.1", 0))
        open_options(user, "Desk", "Chip options and light defaults", "Live stream (DDP)")
        user.take_the_phone()
        user.fill("UDP port", str(rival.getsockname()[1]))
        user.fill("Listen on", "127.0.0.1")
        user.submit_for_error("Cannot listen", "stream-error")

    open_options(user, "Desk", "Chip options and light defaults", "Defaults for all lights")
    user.fill("Warm white", "9000")
    user.picture("defaults", phone=False, height=2100)
    user.take_the_phone()
    user.field("Effect speed factor").scroll_into_view_if_needed()
    user.submit_for_error("must be above", "defaults-error")

    open_options(user, "Keys", "Add a light", "RGB")
    user.take_the_phone()
    user.fill("Name", "Eye")
    user.pick("More options")
    user.fill("White balance", "1, 2")
    user.page.screenshot(path=user.pictures / "light-more-phone.png")
    user.submit_for_error("'2' is not a share", "light-error")

    user.open("/config/integrations/integration/is31fl")
    row = user.page.locator("ha-config-entry-row").filter(has_text="Desk")
    row.get_by_role("button", name="Menu").first.click()
    user.see("Reconfigure").click()
    user.see("Move the chip")
    user.picture("reconfigure")
