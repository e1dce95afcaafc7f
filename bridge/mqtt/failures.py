"""Say why an attempt to connect failed, and what would cure it."""

import socket
import ssl

from paho.mqtt.client import WebsocketConnectionError
from paho.mqtt.reasoncodes import ReasonCode

from ..config import Mqtt
from .client import BrokerClient

_NAME_MISMATCH = (62, 64)  # OpenSSL's codes for a wrong host name and a wrong IP address.


def explain(mqtt: Mqtt, client: BrokerClient, refusal: ReasonCode | None = None) -> str:
    """Explain a client's last attempt. `refusal` is the broker's answer, if it gave one."""
    if client.failure is not None:
        return _explain_error(mqtt, client.failure)
    if refusal is not None:
        if refusal in ("Not authorized", "Bad user name or password"):
            return f"The broker at {mqtt.place} refused the login. Check username and password."
        return f"The broker at {mqtt.place} refused the connection ({refusal}). See its log."
    if "certificate" in client.socket_error or "unknown ca" in client.socket_error:
        return f"The broker at {mqtt.place} wants a client certificate. Check tls: cert and key."
    cure = "wants a client certificate" if mqtt.tls else "needs 'tls: true'"
    if not mqtt.websocket_path:
        cure += f" or a {'wss' if mqtt.tls else 'ws'}:// URL"
    return f"{mqtt.place} did not answer as an MQTT broker. Check the port, and whether it {cure}."


def _explain_error(mqtt: Mqtt, error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        if error.verify_code in _NAME_MISMATCH:
            return (
                f"The certificate of {mqtt.place} is for another host name. "
                "Set host to a name that the certificate holds."
            )
        return (
            f"The certificate of {mqtt.place} is not trusted ({error.verify_message}). "
            "Set tls: ca to the CA that signed it, and check this machine's clock."
        )
    if isinstance(error, socket.gaierror):
        return f"The name {mqtt.host} does not resolve. Check host, or use an IP address."
    if isinstance(error, WebsocketConnectionError):
        return f"{mqtt.place} did not open a WebSocket. Check the URL's scheme, port and path."
    if mqtt.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
        return (
            f"TLS with {mqtt.place} failed ({getattr(error, 'reason', error)}). Check that this "
            "port speaks TLS, and whether it wants a client certificate."
        )
    return (
        f"Cannot reach the broker at {mqtt.place} ({getattr(error, 'strerror', None) or error}). "
        "Check host and port, and that the broker runs."
    )
