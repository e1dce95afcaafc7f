"""Make one connection to the broker, or say why that failed."""

import os
import select
import socket
import ssl
import time
from typing import Any, cast

from paho.mqtt.client import MQTT_LOG_ERR, Client
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ..config import Mqtt, Tls
from ..errors import BrokerError, UsageError

KEEPALIVE = 30
TIMEOUT = 5.0
_NAME_MISMATCH = (62, 64)  # OpenSSL's codes for a wrong host name and a wrong IP address.


def tls_context(tls: Tls) -> ssl.SSLContext:
    """Load the certificates, or raise `UsageError`."""
    try:
        context = ssl.create_default_context(cafile=tls.ca)
    except OSError:
        raise UsageError(f"tls: {tls.ca} holds no PEM certificate; give the broker's CA") from None
    # Home-made CAs often lack extensions that Python 3.13's strict mode asks for.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if tls.insecure:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_REQUIRED if tls.ca else ssl.CERT_NONE
    if tls.cert:
        try:
            context.load_cert_chain(tls.cert, tls.key, password="")
        except OSError:
            raise UsageError(
                f"tls: cannot use {tls.cert} with its key; both must be PEM, belong together, "
                "and have no pass phrase"
            ) from None
    return context


def dial(mqtt: Mqtt, *, will: str | None = None, context: ssl.SSLContext | None = None) -> Client:
    """Give a client that the broker has accepted. It has no thread: see `pump`.

    Only a connection with a will, the bridge's own, takes the configured client id: any other
    would push the running bridge off the broker.
    """
    client_id = (mqtt.client_id if will else None) or f"is31fl-{os.urandom(6).hex()}"
    client = Client(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
    client.connect_timeout = TIMEOUT
    if mqtt.username:
        client.username_pw_set(mqtt.username, mqtt.password)
    if mqtt.tls:
        client.tls_set_context(context or tls_context(mqtt.tls))
    if will:
        client.will_set(will, "offline", qos=1, retain=True)
    verdicts: list[ReasonCode] = []
    complaints: list[str] = []

    def on_log(_client: Client, _data: Any, level: int, text: str) -> None:
        if level == MQTT_LOG_ERR:  # paho tells of a failed read only here.
            complaints.append(text)

    client.on_connect = lambda _client, _data, _flags, reason, _props: verdicts.append(reason)
    client.on_log = on_log
    try:
        client.connect(mqtt.host, mqtt.port, KEEPALIVE)
        if sock := cast("socket.socket | None", client.socket()):
            # paho leaves Nagle on, which holds a message back until the last is acknowledged.
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        deadline = time.monotonic() + TIMEOUT
        while not verdicts and client.socket() and time.monotonic() < deadline:
            pump(client, deadline - time.monotonic())
    except (OSError, ValueError) as error:
        hang_up(client)
        raise BrokerError(_explain(mqtt, error)) from None
    if not verdicts or verdicts[0].is_failure:
        hang_up(client)
        raise BrokerError(_refusal(mqtt, verdicts, complaints))
    client.on_log = None
    return client


def pump(client: Client | None, timeout: float, bell: int | None = None) -> bool:
    """Wait for traffic or for `bell`, and let paho handle one packet. Tell whether `bell` rang."""
    sock = client.socket() if client else None
    readers: list[Any] = [each for each in (sock, bell) if each is not None]
    writers = [sock] if sock and client and client.want_write() else []
    decrypted = isinstance(sock, ssl.SSLSocket) and sock.pending()  # select() cannot see these.
    readable, _, _ = select.select(readers, writers, [], 0 if decrypted else max(timeout, 0))
    if client is not None:
        if decrypted or sock in readable:
            client.loop_read()
        if client.want_write():  # What a callback publishes is only queued.
            client.loop_write()
    return bell in readable


def hang_up(client: Client) -> None:
    """Send what is waiting and disconnect, so that the will is not published."""
    client.on_message = None
    deadline = time.monotonic() + 1
    while client.socket() and client.want_write() and time.monotonic() < deadline:
        pump(client, deadline - time.monotonic())
    client.disconnect()
    if sock := client.socket():
        sock.close()


def _explain(mqtt: Mqtt, error: Exception) -> str:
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
    if mqtt.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
        return (
            f"TLS with {mqtt.place} failed ({getattr(error, 'reason', error)}). Check that this "
            "port speaks TLS, and whether it wants a client certificate."
        )
    return (
        f"Cannot reach the broker at {mqtt.place} ({getattr(error, 'strerror', None) or error}). "
        "Check host and port, and that the broker runs."
    )


def _refusal(mqtt: Mqtt, verdicts: list[ReasonCode], complaints: list[str]) -> str:
    if verdicts and verdicts[0] in ("Not authorized", "Bad user name or password"):
        return f"The broker at {mqtt.place} refused the login. Check username and password."
    if verdicts:
        return f"The broker at {mqtt.place} refused the connection ({verdicts[0]}). See its log."
    if any("certificate" in text or "unknown ca" in text for text in complaints):
        return f"The broker at {mqtt.place} wants a client certificate. Check tls: cert and key."
    cure = "wants a client certificate" if mqtt.tls else "needs 'tls: true'"
    return f"{mqtt.place} did not answer as an MQTT broker. Check the port, and whether it {cure}."
