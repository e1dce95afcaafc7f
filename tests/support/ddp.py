"""DDP senders: packets by hand, and LedFx's own sending code."""

import importlib.metadata
import runpy
import socket
import struct
import sys
from types import SimpleNamespace
from unittest.mock import patch


def packet(data, *, flags=0x41, kind=0x0B, destination=1, offset=0, length=None, timecode=b""):
    length = len(data) if length is None else length
    return (
        struct.pack(">BBBBIH", flags, 0, kind, destination, offset, length) + timecode + bytes(data)
    )


def frame_packets(data, *, kind, first=0, size=1440, push=True):
    """Cut a frame up as Hyperion, WLED, xLights and FPP all do: the last packet pushes."""
    starts = range(0, len(data), size)
    return [
        packet(
            data[start : start + size],
            flags=0x40 | (push and start == starts[-1]),
            kind=kind,
            offset=first + start,
        )
        for start in starts
    ]


def udp_socket(address="127.0.0.1"):
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sock.bind((address, 0))
    return sock


def free_udp_port():
    with udp_socket() as sock:
        return sock.getsockname()[1]


def ledfx_sender():
    """Give `send_out` of LedFx's DDP device. The rest of LedFx, an application, is not imported."""
    path = importlib.metadata.distribution("ledfx").locate_file("ledfx/devices/ddp.py")
    application = SimpleNamespace(UDPDevice=object, DevicesUpdatedEvent=None)
    with patch.dict(
        sys.modules, dict.fromkeys(("ledfx", "ledfx.devices", "ledfx.events"), application)
    ):
        return runpy.run_path(str(path))["DDPDevice"].send_out
