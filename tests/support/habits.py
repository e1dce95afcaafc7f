"""Habits of brokers other than Mosquitto, played on one connection's MQTT 3.1.1 packets."""

KEEPS_RETAIN = "RETAIN stays set on live copies"  # NanoMQ 0.25
NO_EMPTY_WILL = "an empty will drops the connection"  # NanoMQ
BARE_WILDCARDS = "a wildcard gets no retained messages"  # RabbitMQ 3.10
HABITS = (KEEPS_RETAIN, NO_EMPTY_WILL, BARE_WILDCARDS)

CONNECT, PUBLISH, SUBSCRIBE = 1, 3, 8
RETAIN, WILL = 0x01, 0x04


def _body(packet):
    """Give what follows the fixed header."""
    last_of_length = next(index for index, byte in enumerate(packet) if index and byte < 0x80)
    return packet[last_of_length + 1 :]


def _text(data):
    """Split off a field that has its length in front."""
    end = 2 + int.from_bytes(data[:2])
    return data[2:end], data[end:]


def topic_of(packet):
    return _text(_body(packet))[0].decode()


class Habits:
    """`retaining` is shared by a proxy's connections: what they published with RETAIN at QoS 0."""

    def __init__(self, habits, retaining):
        self._habits, self._retaining = habits, retaining
        self._named = set()  # The filters that were subscribed to.

    def accepts(self, packet):
        """Look at a client's packet, and tell whether the connection stays open."""
        kind, body = packet[0] >> 4, _body(packet)
        if kind == PUBLISH:
            (self._retaining.add if packet[0] & RETAIN else self._retaining.discard)(body)
        elif kind == SUBSCRIBE:
            rest = body[2:]
            while rest:
                name, rest = _text(rest)
                self._named.add(name.decode())
                rest = rest[1:]
        elif kind == CONNECT and body[7] & WILL and NO_EMPTY_WILL in self._habits:
            _client_id, rest = _text(body[10:])
            _topic, rest = _text(rest)
            return bool(_text(rest)[0])
        return True

    def passed_on(self, packet):
        """Give a packet of the broker's as the client gets it, or None."""
        if packet[0] >> 4 != PUBLISH:
            return packet
        if packet[0] & RETAIN:
            withheld = BARE_WILDCARDS in self._habits and topic_of(packet) not in self._named
            return None if withheld else packet
        if KEEPS_RETAIN in self._habits and _body(packet) in self._retaining:
            return bytes([packet[0] | RETAIN]) + packet[1:]
        return packet
