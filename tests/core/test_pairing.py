"""The messages between the integration and a bridge, and what strangers can make of them."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl import pairing
from is31fl.pairing import Answer, Call, Route

IDS = st.from_regex(r"[a-z0-9_][a-z0-9_-]{0,5}", fullmatch=True)
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=6,
)


@given(
    bridge_name_and_id=st.sampled_from(
        [
            ("hall", "hall"),
            ("_Hall-2", "_hall-2"),
            ("My Hall", "my_hall"),
            ("a on b, topic c/d/e", "a_on_b_topic_c_d_e"),
            ("a, topic", "a_topic"),
            ("Küche #1", "kuche_1"),
            ("x" * 100, "x" * 100),
        ]
    ),
    base=st.sampled_from(
        ["is31fl", "home/upstairs/leds", "my leds", "a//b", "a$", "a, topic b", ", topic , topic "]
    ),
    chip=IDS,
)
def test_every_route_is_read_as_it_was_written(bridge_name_and_id, base, chip):
    name, bridge = bridge_name_and_id
    route = Route(name, f"{base}/{bridge}", chip)
    firmware = pairing.write_route(route, "1.0")
    assert pairing.read_route(firmware, pairing.device_id(bridge, chip)) == route


@pytest.mark.parametrize(
    "topic",
    [
        *("is31fl/other/desk", "is31fl/hall/lock", "hall/desk", "is31fl/hall/desk/set"),
        *("+/hall/desk", "a/#/hall/desk", "$SYS/hall/desk", "a\0/hall/desk", "a\n/hall/desk"),
        "a" * 1001 + "/hall/desk",
    ],
    ids=lambda topic: repr(topic[:30]),
)
def test_a_route_leads_only_to_the_chip_that_has_it(topic):
    with pytest.raises(ValueError, match="is not this chip's topic"):
        pairing.read_route(f"is31fl2mqtt 1.0 on hall, topic {topic}", "is31fl-hall-desk")


@given(
    st.fixed_dictionaries({"id": st.just("1")}, optional=dict.fromkeys(Answer._fields[1:], JSON))
)
def test_an_answer_is_refused_or_fit_to_hand_on(message):
    with suppress(ValueError):
        answer = pairing.read_answer(json.dumps(message))
        assert isinstance(answer.result, dict) != isinstance(answer.error, str)
        assert "NaN" not in json.dumps(answer.result).replace('"NaN"', "")
        assert pairing.read_answer(pairing.write_answer(answer)) == answer


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ('{"id": "1"}', "either a result or an error"),
        ('{"id": "1", "result": {}, "error": "no"}', "either a result or an error"),
        ('{"id": "", "result": {}}', "needs an id"),
        ('{"id": "1", "result": {"a": [[1]]}}', "nested too deep"),
        ('{"id": "1", "result": {"a": {}}}', "nested too deep"),
        ('{"id": "1", "result": {"a": 1e999}}', "that JSON cannot"),
        ('{"id": "1", "error": "\\ud800"}', "that JSON cannot"),
    ],
)
def test_a_malformed_answer_says_why(message, cause):
    with pytest.raises(ValueError, match=cause):
        pairing.read_answer(message)


def test_a_call_carries_what_yaml_and_templates_make():
    data = {False: 1, "color": (1, 2, 3), "frames": [{7: 255}], "when": range(2)}
    sent = pairing.read_call(pairing.write_call(Call("1", "breathe", data)))
    assert sent.data == {
        "off": 1,
        "color": [1, 2, 3],
        "frames": [{"7": 255}],
        "when": "range(0, 2)",
    }
