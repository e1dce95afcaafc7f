"""Effects that the user makes of steps."""

import pytest
from pytest import approx

from is31fl import ConfigError
from is31fl2mqtt.config import load_config
from is31fl2mqtt.errors import UsageError
from tests.support.datasheets import FULL, milliamps

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "1-6"},
    {"name": "Dot", "channels": 7},
    {"name": "Four", "type": "rgbw", "channels": "8-11"},
]
POLICE = {"name": "Police", "steps": [{"color": c, "duration": 0.3} for c in ("red", "blue")]}
PULSE = {
    "name": "Pulse",
    "steps": [{"duration": "1 s", "transition": 1}, {"brightness": 0, "duration": "500 ms"}],
}
WARM = {"name": "Warm", "steps": [{"color": [0, 0, 0, 255], "duration": 1}]}


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=LIGHTS, effects=[POLICE, PULSE, WARM])


def test_a_light_lists_those_that_suit_it(desk):
    assert [light.effects[-3:] for light in desk.specs[0].lights] == [
        ("Progress", "Police", "Pulse"),
        ("Pixels", "Progress", "Pulse"),
        ("Police", "Pulse", "Warm"),
    ]


@pytest.mark.parametrize("speed", [100, 50])
def test_steps_loop_on_time_at_the_lights_brightness(desk, speed):
    desk.set("effect_speed", speed)
    desk.send("ring", effect="police", brightness=200)
    desk.run(0.1)
    red, blue = (approx(milliamps(CHIP, *color) * 2) for color in ((200, 0, 0), (0, 0, 200)))
    seen = desk.sample(6000 / speed, *range(1, 7), step=30 / speed)
    assert seen == [blue, red] * 100


def test_a_step_with_no_colour_has_the_lights_own_and_fades_in(desk):
    desk.send("ring", effect="Pulse", color="red")
    desk.run(1.5)
    desk.send("ring", color="lime")
    rise = desk.sample(0.9, 1, 2, step=0.1)
    assert {red for red, _ in rise} == {0}
    assert [green for _, green in rise] == approx(
        [TOP * (n / 10) ** 2.2 for n in range(1, 10)], abs=1.2
    )
    desk.run(0.3)
    assert desk.out(2) == 0


def test_a_fade_between_steps_passes_no_other_colour(rig):
    steps = [{"color": c, "duration": 1, "transition": 1} for c in ("red", "black", "blue")]
    rig = rig(CHIP, lights=LIGHTS, effects=[{"name": "Slow", "steps": steps}])
    rig.send("ring", effect="Slow")
    reds, greens, blues = zip(*rig.sample(2.98, 1, 2, 3), strict=True)
    assert (set(greens), set(blues[50:98]), set(reds[101:])) == ({0}, {0}, {0})
    assert min(max(reds), max(blues)) > 0.9 * TOP


def test_a_colour_ends_one_that_has_colours(desk):
    desk.send("ring", effect="Police")
    desk.send("ring", color="lime")
    assert set(desk.sample(1, 1, 2, 3)) == {desk.out(1, 2, 3)}
    assert desk.out(1, 2, 3) == approx((0, TOP, 0))


def test_it_survives_a_restart_and_becomes_steady_once_it_has_left_the_file(desk):
    desk.send("ring", effect="Police", color="lime")
    desk.restart()
    desk.run(0.4)
    assert len(set(desk.sample(1, 1, 3))) == 2
    desk.restart(lights=LIGHTS)
    desk.run(0.4)
    assert desk.sample(1, 1, 2, 3) == [approx((0, TOP, 0))] * 50
    assert desk.value("light/ring").effect is None


def test_one_that_suits_no_light_gives_a_warning(rig, caplog):
    rig(CHIP, effects=[POLICE])
    assert "No light has the colours of the effect 'Police'" in caplog.text


@pytest.mark.parametrize(
    ("effect", "message"),
    [
        (POLICE | {"name": "police"}, "there is an effect 'Police' already"),
        (POLICE | {"name": "color loop"}, "there is an effect 'Colour loop' already"),
        (POLICE | {"name": "Off"}, "there is an effect 'off' already"),
        (POLICE | {"name": "Stream"}, "already"),
        ({"name": "A"}, "list at least one step"),
        ({"name": "A", "steps": "red"}, "expected a list"),
        ({"name": "A", "steps": [{"color": "red"}]}, "duration: is missing"),
        ({"name": "A", "steps": [{"duration": 1, "transition": 2}]}, "part of the step's 1 s"),
        ({"name": "A", "steps": [{"duration": 1, "color": "rde"}]}, "'rde' is not a colour"),
    ],
)
def test_a_mistake_is_named_once(rig, effect, message):
    with pytest.raises(ConfigError, match=message) as caught:
        rig(CHIP, effects=[POLICE, effect])
    assert len(caught.value.problems) == 1


def test_each_mistake_in_a_file_has_its_line(tmp_path):
    path = tmp_path / "is31fl.yaml"
    path.write_text(
        "mqtt: {host: localhost}\nchips:\n- name: Desk\n  model: 3236a\n  bus: sim\n  effects:\n"
        "  - {name: Blink, steps: [{duration: 1}]}\n"
        "  - name: Empty\n    steps: []\n"
        "  - name: Short\n    steps:\n    - {duration: 1}\n    - {duration: 0}\n"
    )
    with pytest.raises(UsageError) as caught:
        load_config(path)
    found = [line.removeprefix(str(path)).split(": ")[:2] for line in str(caught.value).split("\n")]
    assert found == [[":7", "name"], [":9", "steps"], [":13", "duration"]]
