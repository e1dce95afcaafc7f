"""The bridge's side of the integration's calls, on a real broker."""

import json
from contextlib import closing

import pytest
from pytest import approx

from tests.support.bridges import DESK
from tests.support.datasheets import milliamps
from tests.support.mosquitto import eventually
from tests.support.proxy import Proxy

ROOT = "is31fl/hall"
CALL, ANSWER = f"{ROOT}/desk/action/call", f"{ROOT}/answer"
RED = {"action": "notify", "data": {"light": "left", "color": "red", "id": "a"}}


@pytest.fixture
def served(broker, bridge):
    watcher = broker.watch()
    running = bridge(broker.port, DESK | {"poll_interval": 86400})
    watcher.wait_json(f"{ROOT}/is31fl2mqtt", name="hall")
    return watcher, running.chip


def ask(watcher, identifier, topic=CALL, **call):
    watcher.send(topic, {"id": identifier, **call})
    answer = watcher.wait_json(ANSWER, id=identifier)
    assert answer.pop("time") > 0
    return answer


def test_the_answer_comes_after_the_light_and_its_state(broker, served):
    watcher, chip = served
    assert ask(watcher, "hello", key_of_a_later_release=1) == {"id": "hello", "result": {}}
    assert ask(watcher, "1", **RED) == {"id": "1", "result": {"id": "a"}}
    assert chip.currents()[:3] == approx(milliamps("IS31FL3236A", 255, 0, 0))
    assert watcher.last[f"{ROOT}/desk/active_notifications"] == "1"
    assert not {ANSWER, f"{ROOT}/is31fl2mqtt"} & broker.retained().keys()


def test_a_burst_loses_no_answer(served):
    watcher, _ = served
    for number in range(200):
        watcher.send(CALL, {"id": str(number), **RED})
    watcher.wait_json(ANSWER, id="199")
    assert [json.loads(each)["id"] for each in watcher.on(ANSWER)] == [*map(str, range(200))]


def test_an_answer_that_the_broker_hangs_up_on_is_not_sent_again(broker, bridge):
    watcher = broker.watch()
    with closing(Proxy(broker.port)) as proxy:
        proxy.hangs_up_on = ANSWER
        bridge(proxy.port, DESK)
        watcher.wait(f"{ROOT}/status", "online")
        watcher.send(CALL, {"id": "1"})
        eventually(lambda: watcher.on(f"{ROOT}/status")[-2:] == ["offline", "online"])
        watcher.send(f"{ROOT}/desk/light/left/set", {"brightness": 77})
        watcher.wait_json(f"{ROOT}/desk/light/left", brightness=77)
        assert proxy.published.count(ANSWER) == 1


def test_a_refusal_goes_to_the_caller_and_to_the_error_topic(served):
    watcher, _ = served
    answer = ask(watcher, "1", f"{ROOT}/dusk/action/call", **RED)
    cause = "unknown chip 'dusk'; did you mean 'desk'?"
    assert answer == {"id": "1", "error": cause, "kind": "CommandError"}
    watcher.wait_json(f"{ROOT}/error", error=cause)
    assert ask(watcher, "2", action="dismiss")["error"].startswith("light: is missing")


def test_a_chip_that_fails_says_where_it_is_and_is_then_left_alone(served):
    watcher, chip = served
    chip.connected = False
    failure = {"kind": "NoAnswerError", "bus": "sim", "address": "0x3C"}
    first, second = ask(watcher, "1", **RED), ask(watcher, "2", **RED)
    assert first == failure | {"id": "1", "error": first["error"]}
    assert second == first | {"id": "2", "skipped": True}


def test_a_call_is_refused_after_its_deadline_but_a_dismissal_is_not(served):
    watcher, chip = served
    watcher.send(CALL, {"id": "hello"})
    then = watcher.wait_json(ANSWER, id="hello")["time"]
    assert "held up on its way" in ask(watcher, "1", **RED, deadline=then - 1)["error"]
    assert not any(chip.currents())
    assert ask(watcher, "2", **RED, deadline=then + 600)["result"] == {"id": "a"}
    late = ask(watcher, "3", action="dismiss", data={"light": "left"}, deadline=then - 1)
    assert late["result"] == {"dismissed": ["a"]}


def test_what_is_no_call_is_refused_with_no_answer(served):
    watcher, chip = served
    bad = [
        (b"[" * 60_000, "not a JSON object"),
        (b"\xff", "not a JSON object"),
        (json.dumps(RED), "needs an id"),
        (json.dumps(RED | {"id": "x" * 101}), "needs an id"),
        (json.dumps(RED | {"id": "1", "action": ["notify"]}), "its action has the wrong type"),
        (json.dumps(RED | {"id": "1", "deadline": "soon"}), "its deadline is no number"),
        (json.dumps(RED | {"id": "1", "more": "x" * 70_000}), "larger than 64 KiB"),
    ]
    for payload, _ in bad:
        watcher.send(CALL, payload)
    eventually(lambda: len(watcher.on(f"{ROOT}/error")) == len(bad))
    for (_, cause), refusal in zip(bad, watcher.on(f"{ROOT}/error"), strict=True):
        assert cause in refusal
    ask(watcher, "last")
    assert (len(watcher.on(ANSWER)), any(chip.currents())) == (1, False)
