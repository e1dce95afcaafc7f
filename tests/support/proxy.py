"""Loopback proxies in front of a real broker: one that holds traffic up, and one for WebSockets."""

import socket
import threading
from contextlib import suppress
from time import monotonic, sleep

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from tests.support.habits import PUBLISH, Habits, topic_of
from tests.support.mosquitto import PATIENCE


def packets(source):
    """Cut a socket's stream into MQTT packets."""
    with source.makefile("rb") as stream:
        while packet := stream.read(1):
            length = shift = 0
            while byte := stream.read(1):
                packet += byte
                length, shift = length | (byte[0] & 0x7F) << shift, shift + 7
                if byte[0] < 0x80:
                    break
            yield packet + stream.read(length)


def shut_down(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)


class Proxy:
    """Passes packets on. Clear `reading` and it takes nothing from its clients.

    `accept_after` has a delay for each of the first connections.
    `habits` make Mosquitto behind it act as other brokers do: see `habits.HABITS`.
    """

    def __init__(self, target, *, accept_after=(), retained_after=0, habits=()):
        self._habits, self._retaining = habits, set()
        self.hangs_up_on = None  # A topic, as with a broker whose ACL denies it.
        self.published = []  # The topic of each message from a client.
        self.sent = []  # When each packet came from a client, and its first bytes.
        self.reading = threading.Event()
        self.reading.set()
        self.delivering = threading.Event()  # Clear it, and its clients get nothing for a while.
        self.delivering.set()
        self._target, self._accept_after = target, iter(accept_after)
        self._retained_after = retained_after
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.port = self._listener.getsockname()[1]
        self._sockets, self._threads = [self._listener], []
        self._spawn(self._accept)

    def _spawn(self, work, *arguments):
        def run():
            with suppress(OSError):
                work(*arguments)

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _accept(self):
        while True:
            client = self._listener.accept()[0]
            broker = socket.create_connection(("127.0.0.1", self._target))
            self._sockets += [client, broker]
            habits = Habits(self._habits, self._retaining)
            self._spawn(self._to_broker, client, broker, habits)
            self._spawn(self._to_client, broker, client, habits)

    def _to_broker(self, client, broker, habits):
        sleep(next(self._accept_after, 0))
        try:
            for packet in packets(client):
                self.reading.wait()
                self.sent = [*self.sent[-999:], (monotonic(), packet[:16])]
                if packet[0] >> 4 == PUBLISH:
                    self.published.append(topic_of(packet))
                    if topic_of(packet) == self.hangs_up_on:
                        return
                if not habits.accepts(packet):
                    return
                broker.sendall(packet)
        finally:
            shut_down(client, broker)

    def _to_client(self, broker, client, habits):
        lock = threading.Lock()

        def send(packet, delay=0):
            sleep(delay)
            self.delivering.wait()
            with lock:
                client.sendall(packet)

        try:
            for packet in filter(None, map(habits.passed_on, packets(broker))):
                if packet[0] == 0x31 and self._retained_after:  # PUBLISH, with the retain flag.
                    self._spawn(send, packet, self._retained_after)
                else:
                    send(packet)
        finally:
            shut_down(client, broker)

    def close(self):
        self.reading.set()
        self.delivering.set()
        shut_down(*self._sockets)
        for thread in self._threads:
            thread.join()
        for each in self._sockets:
            each.close()


class WebSocketProxy:
    """Debian 12 builds Mosquitto without WebSockets, so this stands in front, as nginx might."""

    def __init__(self, target, ssl=None):
        self.paths = []
        self._target, self._handlers = target, []
        self._server = serve(self._handle, "127.0.0.1", 0, subprotocols=["mqtt"], ssl=ssl)
        self.port = self._server.socket.getsockname()[1]
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()

    def _handle(self, client):
        def back():
            with suppress(OSError, ConnectionClosed):
                while data := broker.recv(65536):
                    client.send(data)

        self.paths.append(client.request.path)
        self._handlers += [threading.current_thread(), client.recv_events_thread]
        with socket.create_connection(("127.0.0.1", self._target)) as broker:
            thread = threading.Thread(target=back, daemon=True)
            thread.start()
            with suppress(OSError, ConnectionClosed):
                for data in client:
                    broker.sendall(data)
            shut_down(broker)
            thread.join()

    def close(self):
        self._server.shutdown()
        for thread in (self._thread, *self._handlers):
            thread.join(PATIENCE)
