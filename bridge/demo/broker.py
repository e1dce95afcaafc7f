"""An MQTT broker inside this process, on a free loopback port."""

import asyncio
import logging
import socket
import threading

from amqtt.broker import Broker

_LOGGER = logging.getLogger(__name__)


def start_broker() -> int:
    """Start a broker that anyone on this machine may use, and give its port.

    It ends with the process. It has nothing to save, and its own shutdown would wait for ever for
    a client that is still connecting.
    """
    # It complains of each message that is under way when a client leaves. Nobody waits for those
    # messages, so only --verbose shows its complaints.
    if not _LOGGER.isEnabledFor(logging.DEBUG):
        for name in ("amqtt", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port: int = probe.getsockname()[1]

    async def start() -> None:
        broker = Broker(
            {
                "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
                # This base class lets everyone in. Its subclasses import compiled packages.
                "plugins": {"amqtt.plugins.base.BaseAuthPlugin": {}},
            }
        )
        await broker.start()

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="demo broker", daemon=True).start()
    asyncio.run_coroutine_threadsafe(start(), loop).result()
    return port
