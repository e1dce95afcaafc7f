"""Which thread publishes a report, and that an older one never follows a newer."""

import json
import threading
from types import SimpleNamespace

import pytest

from is31fl2mqtt.mqtt.outbox import Outbox


class FakeLink:
    def __init__(self):
        self.ready = True
        self.levels = []
        self.meanwhile = []

    def publish(self, topic, payload):
        if topic == "light/channel_1":
            while self.meanwhile:
                self.meanwhile.pop()()
            self.levels.append(json.loads(payload)["brightness"])


@pytest.fixture
def scene(rig):
    chip, link, woken = rig("IS31FL3236A"), FakeLink(), threading.Event()
    topics = SimpleNamespace(state=lambda _chip, key: key, attributes=lambda _chip, _key: "")
    outbox = Outbox(link, topics, woken.set)
    outbox.follow([chip.device])
    outbox.publish_all()
    link.levels.clear()
    return SimpleNamespace(
        dim=lambda level: chip.send("channel_1", brightness=level),
        link=link,
        outbox=outbox,
        woken=woken,
    )


def test_a_report_goes_out_without_waking_the_main_thread(scene):
    scene.dim(10)
    assert (scene.link.levels, scene.woken.is_set()) == ([10], False)


def test_a_report_does_not_pass_one_that_waited_for_the_broker(scene):
    scene.link.ready = False
    scene.dim(10)
    scene.link.ready = True
    scene.dim(20)
    assert scene.woken.is_set()
    scene.outbox.flush()
    assert scene.link.levels == [20]


def test_a_worker_neither_waits_for_an_announcement_nor_passes_it(scene):
    scene.link.meanwhile.append(lambda: scene.dim(10))
    scene.outbox.publish_all()
    scene.outbox.flush()
    assert scene.link.levels == [255, 10]


def test_after_a_lost_connection_nothing_goes_out_before_the_announcement(scene):
    scene.outbox.hold()
    scene.dim(10)
    scene.outbox.flush()
    assert scene.link.levels == []
    scene.outbox.publish_all()
    assert scene.link.levels == [10]
