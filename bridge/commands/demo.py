"""`demo`: the real bridge, real MQTT, and five simulated chips."""

import importlib.util
import math
import signal
from argparse import Namespace
from contextlib import ExitStack

from is31fl import values

from ..config import Mqtt, environment_overrides, mqtt_from, read_broker
from ..errors import UsageError
from . import read_flag
from .forget import forget


def main(arguments: Namespace) -> int:
    """Play the tour. On the user's own broker, stay until stopped, and then tidy up."""
    duration = arguments.duration
    if duration is not None:
        duration = read_flag("--duration", duration, lambda v: values.seconds(v, 0, 86400))
    mqtt = arguments.broker and read_flag("--broker", arguments.broker, _read_broker)
    for package in ("rich",) if mqtt else ("rich", "amqtt"):
        if importlib.util.find_spec(package) is None:
            raise UsageError(
                f"The demo needs {package}. In the checkout, scripts/demo installs it."
            )
    from ..demo.stage import Stage, demo_config
    from ..demo.tour import play

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as cleanup:
        if not mqtt:
            from ..demo.broker import start_broker

            config = demo_config(Mqtt("127.0.0.1", start_broker()))
        else:
            config = demo_config(mqtt)
            forget(config)  # Also says at once if the broker is out of reach.
            cleanup.callback(forget, config)
            duration = math.inf if duration is None else duration
        play(cleanup.enter_context(Stage(config)), duration)
    return 0


def _read_broker(value: object) -> Mqtt:
    login = {k: v for k, v in environment_overrides().items() if k in ("username", "password")}
    return mqtt_from(login | read_broker(value))
