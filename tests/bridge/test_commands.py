"""Commands and states on a real broker."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

from tests.support.bridges import DESK
from tests.support.datasheets import FULL, milliamps
from tests.support.mosquitto import eventually

CHIP = "IS31FL3236A"
ROOT = "is31fl/hall"
LEFT = f"{ROOT}/desk/light/left"
SHELF = f"{ROOT}/desk/light/shelf"


@pytest.fixture
def served(broker, bridge):
    watcher = broker.watch()
    running = bridge(broker.port)
    watcher.wait(f"{ROOT}/status", "online")
    return watcher, running.chip


def test_discovery_and_every_state_are_retained(broker, served):
    retained = broker.retained()
    config = json.loads(retained.pop("homeassistant/device/is31fl-hall-desk/config"))
    assert (config["device"]["name"], config["origin"]["name"]) == ("Desk", "is31fl2mqtt")
    assert config["availability"] == [{"topic": f"{ROOT}/status"}, {"topic": f"{ROOT}/desk/status"}]
    assert config["availability_mode"] == "all"
    assert [each["unique_id"] for each in config["components"].values()] == [
        "is31fl-hall-desk-light-left",
        "is31fl-hall-desk-light-shelf",
        "is31fl-hall-desk-select-pwm_frequency",
        "is31fl-hall-desk-switch-outputs",
        "is31fl-hall-desk-number-effect_speed",
        "is31fl-hall-desk-sensor-active_notifications",
        "is31fl-hall-desk-button-dismiss_notifications",
    ]
    off = {"state": "OFF", "brightness": 255, "effect": "off"}
    assert json.loads(retained.pop(SHELF)) == off | {"color_mode": "brightness"}
    assert json.loads(retained.pop(LEFT))["color"] == {"r": 255, "g": 255, "b": 255}
    assert retained == {
        f"{ROOT}/status": "online",
        f"{ROOT}/desk/status": "online",
        f"{ROOT}/desk/pwm_frequency": "22 kHz",
        f"{ROOT}/desk/outputs": "ON",
        f"{ROOT}/desk/effect_speed": "100",
        f"{ROOT}/desk/active_notifications": "0",
        f"{ROOT}/desk/active_notifications/attributes": '{"notifications":[]}',
    }


def test_what_people_send_by_hand(served):
    watcher, chip = served
    for payload, level in [
        ("on", 255),
        ('{"brightness": "128"}', 128),
        ("Toggle\n", 0),
        ('{"state": "on", "brightness": 99.6}', 100),
        ('{"state": "ON", "brightness": 0}', 0),
        ('"ON"', 100),
        ('\ufeff{"State": true, "Brightness": 200, "transition": "10 ms"}', 200),
        ("150", 150),
        ("80 %", 204),
        ("0", 0),
        ('{"brightness_step": 90}', 90),
        ("OFF", 0),
    ]:
        watcher.send(f"{SHELF}/set", payload)
        wanted = {"state": "ON", "brightness": level} if level else {"state": "OFF"}
        watcher.wait_json(SHELF, **wanted)
        eventually(lambda level=level: chip.currents()[3:4] == approx(milliamps(CHIP, level)))
    watcher.send(f"{ROOT}/desk/pwm_frequency/set", "3 KHZ")
    watcher.wait(f"{ROOT}/desk/pwm_frequency", "3 kHz")
    assert watcher.on(f"{ROOT}/error") == []


def shows(watcher, chip, rgb, brightness):
    watcher.wait_json(
        LEFT, state="ON", color=dict(zip("rgb", rgb, strict=True)), brightness=brightness
    )
    levels = (level * brightness / 255 for level in rgb)
    assert chip.currents()[:3] == approx(milliamps(CHIP, *levels), abs=FULL[CHIP] / 255)


def test_colours_that_are_bare_or_bring_a_brightness(served):
    watcher, chip = served
    for payload, rgb, brightness in [
        ("#ff5000", (255, 80, 0), 255),
        ("blue", (0, 0, 255), 255),
        ('"Deep pink"', (255, 20, 147), 255),
        ({"color": {"h": 120, "s": 100, "v": 50}}, (0, 255, 0), 128),
        ("red", (255, 0, 0), 128),
        ({"color": {"h": 120, "s": 100, "b": 50}}, (0, 255, 0), 128),
        ({"color": {"hue": 240, "saturation": 100, "brightness": 80}}, (0, 0, 255), 204),
        ({"Colour": {"Hue": 0, "Saturation": 0, "Value": "100%"}}, (255, 255, 255), 255),
    ]:
        watcher.send(f"{LEFT}/set", payload)
        shows(watcher, chip, rgb, brightness)
    assert watcher.on(f"{ROOT}/error") == []


def test_three_bare_numbers_are_refused_with_a_working_command_for_each_meaning(served):
    watcher, chip = served
    watcher.send(f"{LEFT}/set", "120,100,50")
    [refusal] = eventually(lambda: watcher.on(f"{ROOT}/error"))
    advice = json.loads(refusal)["error"]
    as_rgb, as_hsb = re.search(r"send (\S+) for RGB, or (\S+) for HSB", advice).groups()
    assert not any(chip.currents())
    watcher.send(f"{LEFT}/set", as_rgb)
    shows(watcher, chip, (120, 100, 50), 255)
    watcher.send(f"{LEFT}/set", as_hsb)
    shows(watcher, chip, (0, 255, 0), 128)


def test_what_the_manuals_openhab_channel_sends(served):
    watcher, chip = served
    page = (Path(__file__).parents[2] / "docs/mqtt.md").read_text()
    topic = re.search(r'commandTopic="(.*)"', page)[1]
    pattern = json.loads(re.search(r'formatBeforePublish=(".*")', page)[1])
    pattern = re.sub(r"%\d\$d", "%d", pattern)  # From Java's notation to Python's.
    watcher.send(topic, pattern % (120, 100, 50))
    shows(watcher, chip, (0, 255, 0), 128)
    watcher.send(topic, pattern % (120, 100, 0))  # openHAB's way to say off.
    watcher.wait_json(LEFT, state="OFF")
    assert not any(chip.currents())


BAD = [
    ("light/left/set", b'{"state": "ON"', "not valid JSON"),
    ("light/left/set", b"[1]", "expected keys with values"),
    ("light/left/set", b"{}", "empty"),
    ("light/left/set", b'{"state": "OFF", "State": "ON"}', "state: is given twice"),
    ("light/left/set", b"maybe", "not on or off, nor a colour"),
    ("light/left/set", b"#ff500", "'#ff500' is not a colour"),
    ("light/shelf/set", b"red", "a light of type mono has no colour"),
    ("light/left/set", b"120.5, 100, 050", '{"color":{"h":120.5,"s":100,"b":50}} for HSB'),
    ("light/left/set", b"12,5", "write decimals with a point"),
    ("light/left/set", b'{"state": "ON", "brightness": NaN}', "NaN is not a number"),
    ("light/left/set", b'{"state": "ON", "transition": 1e999}', "transition: inf"),
    ("light/left/set", b'{"state": "ON", "transition": -1}', "from 0 to 86400"),
    ("light/left/set", b'{"state": "ON", "brightness": 256}', "from 0 to 255"),
    ("light/left/set", b'{"state": "ON", "brightness": true}', "brightness: True"),
    ("light/left/set", b'{"state": "ON", "brightness": null}', "empty value"),
    ("light/left/set", b'{"state": "ON", "brightness": %s}' % (b"9" * 9000), "not valid JSON"),
    ("light/left/set", b'{"state": "ON", "brigthness": 5}', "did you mean 'brightness'"),
    ("light/left/set", b'{"state": "ON", "color": {"r": 1, "g": 2}}', "takes r, g, b"),
    ("light/shelf/set", b'{"state": "ON", "color_temp": 3000}', "no colour temperature"),
    ("light/left/set", b'{"state": "ON", "effect": ["Disco"]}', "not one of: off"),
    ("light/left/set", b"\xff\xfeO\x00N\x00", "not UTF-8"),
    ("light/left/set", b"[" * 60_000, "nested over 8 deep"),
    ("light/left/set", b"ON" + b" " * 65_535, "64 KiB"),
    ("light/lift/set", b"ON", "did you mean 'left'"),
    ("pwm_frequency/set", b"5 kHz", "not one of: 3 kHz; 22 kHz"),
    ("effect_speed/set", b"nan", "from 10 to 500"),
    ("open_led/set", b"ON", "unknown setting"),
    ("action/breathe", b'{"light": "left"}', "cannot breathe"),
]


def test_a_bad_command_is_refused_whole_with_its_cause(served, caplog):
    watcher, chip = served
    for topic, payload, _ in BAD:
        watcher.send(f"{ROOT}/desk/{topic}", payload)
    eventually(lambda: len(watcher.on(f"{ROOT}/error")) == len(BAD))
    for (topic, _, cause), text in zip(BAD, watcher.on(f"{ROOT}/error"), strict=True):
        error = json.loads(text)
        assert error["topic"] == f"{ROOT}/desk/{topic}"
        assert cause in error["error"]
    watcher.send(f"{SHELF}/set", "ON")
    watcher.wait_json(SHELF, state="ON")
    assert len(watcher.on(LEFT)) == 1
    assert {sum(currents[:3]) for _, currents in chip.history} == {0}
    assert sum("Refused a command" in line for line in caplog.messages) == 5


def test_a_flood_ends_on_its_last_command_and_others_get_through(served):
    watcher, chip = served
    for count in range(10_000):
        watcher.send(f"{LEFT}/set", {"brightness": 1 + count % 200})
        if count == 5000:
            watcher.send(f"{SHELF}/set", "ON")
    watcher.send(f"{LEFT}/set", {"brightness": 222})
    watcher.wait_json(LEFT, brightness=222)
    assert chip.currents()[:4] == approx(milliamps(CHIP, 222, 222, 222, 255))
    lit_shelf = next(currents for _, currents in chip.history if currents[3])
    assert lit_shelf[0] < chip.currents()[0]
    assert len(watcher.on(LEFT)) < 5000


def test_fades_and_effects_publish_no_state_per_frame(served):
    watcher, chip = served
    watcher.send(f"{LEFT}/set", {"effect": "Candle"})
    watcher.send(f"{SHELF}/set", {"state": "ON", "transition": 0.5})
    eventually(lambda: chip.currents()[3] == approx(FULL[CHIP]))
    watcher.sync()
    assert [len(watcher.on(topic)) for topic in (LEFT, SHELF)] == [2, 2]


def test_actions_and_gpio(broker, bridge):
    watcher = broker.watch()
    pins = {"inputs": [{"name": "Bell", "channel": 9}], "outputs": [{"name": "Fan", "channel": 10}]}
    running = bridge(
        broker.port,
        {"name": "Badge", "model": "3196A", "layout": "rgb"},
        {"name": "Keys", "model": "3216", "interrupt_pin": 4, **pins},
    )
    keys = running.chips["keys"]
    watcher.wait(f"{ROOT}/status", "online")
    watcher.send(f"{ROOT}/badge/action/breathe", {"light": "RGB 1", "rise": 2})
    watcher.wait_json(f"{ROOT}/badge/action/breathe/result", rise=2.08, fall=2.08, on_chip=True)
    watcher.wait_json(f"{ROOT}/badge/light/rgb_1", state="ON", effect="Breathe")
    watcher.send(f"{ROOT}/keys/action/play_frames", {"frames": [{"Channel 2": 255}]})
    watcher.wait(f"{ROOT}/keys/frame_mode", "Auto frame play")
    watcher.send(f"{ROOT}/keys/gpio_fan/set", "ON")
    watcher.wait(f"{ROOT}/keys/gpio_fan", "ON")
    assert (keys.currents()[1], keys.gpio_level(10)) == (approx(FULL["IS31FL3216"]), True)
    keys.set_input(9, False)
    watcher.wait(f"{ROOT}/keys/gpio_bell", "OFF")


def test_lights_may_be_named_as_topic_levels_are(broker, bridge):
    watcher = broker.watch()
    names = ("Set", "Status", "Attributes", "a/+/#{{ 1 }}")
    lights = [{"name": name, "channels": n} for n, name in enumerate(names, 1)]
    chip = bridge(broker.port, DESK | {"lights": lights}).chip
    watcher.wait(f"{ROOT}/status", "online")
    for light in ("set", "status", "attributes", "a_1"):
        watcher.send(f"{ROOT}/desk/light/{light}/set", "TOGGLE")
        watcher.wait_json(f"{ROOT}/desk/light/{light}", state="ON")
    assert all(chip.currents()[:4])
    assert watcher.on(f"{ROOT}/error") == []


def test_a_topic_may_have_the_names_that_home_assistant_shows(broker, bridge):
    watcher = broker.watch()
    twins = [DESK | {"name": "Twin", "id": f"twin{n}", "bus": f"sim{n}"} for n in (1, 2)]
    chip = bridge(broker.port, DESK | {"name": "My Desk", "id": "d1"}, *twins).chip
    watcher.wait(f"{ROOT}/status", "online")
    watcher.send(f"{ROOT}/My Desk/action/Notify", {"light": "Left", "colour": "blue", "id": "a"})
    watcher.wait_json(f"{ROOT}/My Desk/action/Notify/result", id="a")
    eventually(lambda: chip.currents()[:3] == approx(milliamps(CHIP, 0, 0, 255)))
    watcher.send(f"{ROOT}/D1/light/Left/set", {"Colour": "red"})
    watcher.wait_json(f"{ROOT}/d1/light/left", color={"r": 255, "g": 0, "b": 0})
    watcher.send(f"{ROOT}/my desk/Effect speed/set", "200")
    watcher.wait(f"{ROOT}/d1/effect_speed", "200")
    assert watcher.on(f"{ROOT}/error") == []
    for name, cause in (
        ("Twin", "several chips are named 'Twin'; use an id: twin1 or twin2"),
        ("Twin3", "unknown chip 'Twin3'; did you mean 'twin2'?"),
    ):
        watcher.send(f"{ROOT}/{name}/light/left/set", "ON")
        watcher.wait_json(f"{ROOT}/error", error=cause)


def test_an_id_keeps_the_word_colour_in_a_topic(broker, bridge):
    watcher = broker.watch()
    bridge(broker.port, DESK | {"notifications": [{"name": "Colour wash", "light": "Left"}]})
    watcher.wait(f"{ROOT}/status", "online")
    watcher.send(f"{ROOT}/desk/Notification_Colour_Wash/set", "ON")
    watcher.wait(f"{ROOT}/desk/notification_colour_wash", "ON")
