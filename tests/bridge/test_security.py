"""Logins, TLS and the least ACL, against Mosquitto."""

import re
import ssl
import subprocess
from pathlib import Path
from urllib.parse import quote

import pytest

from tests.support.bridges import DESK, cli, write_config
from tests.support.mosquitto import eventually, free_port, program
from tests.support.proxy import WebSocketProxy
from tests.support.terminal import call

SECRET = "hunter2: #1"
LOGIN = {"username": "hall", "password": SECRET}


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki")

    def issue(name, *options):
        command = [program("openssl"), "req", "-x509", "-newkey", "ec", "-nodes", "-days", "2"]
        command += ["-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}", *options]
        command += ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    issue("ca"), issue("other_ca"), issue("client", *signed)
    issue("broker", *signed, "-addext", "subjectAltName=IP:127.0.0.1")
    issue("elsewhere", *signed, "-addext", "subjectAltName=DNS:broker.example")
    return folder


@pytest.fixture
def guarded(mosquitto, pki):
    """Start a broker whose second listener wants a login, and TLS if a certificate is named."""

    def start(certificate=None, *lines):
        broker, port = mosquitto(), free_port()
        passwords = broker.folder / "passwords"
        subprocess.run(
            [program("mosquitto_passwd"), "-c", "-b", passwords, "hall", SECRET], check=True
        )
        if certificate:
            files = f"certfile {pki}/{certificate}.pem", f"keyfile {pki}/{certificate}.key"
            lines += (f"cafile {pki}/ca.pem", *files)
        broker.start(f"listener {port} 127.0.0.1", f"password_file {passwords}", *lines)
        return broker, port

    return start


def test_a_private_ca_and_a_client_certificate(guarded, pki, bridge, tmp_path):
    broker, port = guarded("broker", "require_certificate true")
    (tmp_path / "secret").write_text(SECRET + "\r\n")
    tls = {"ca": f"{pki}/ca.pem", "cert": f"{pki}/client.pem", "key": f"{pki}/client.key"}
    watcher = broker.watch()
    bridge(port, mqtt={"username": "hall", "password_file": "secret", "tls": tls})
    watcher.wait("is31fl/hall/status", "online")
    for brightness in range(1, 101):
        watcher.send("is31fl/hall/desk/light/shelf/set", {"brightness": brightness})
    watcher.wait_json("is31fl/hall/desk/light/shelf", brightness=100)


@pytest.mark.parametrize(
    ("listener", "keys", "message"),
    [
        (["broker"], {"password": SECRET + "x", "tls": "ca"}, "refused the login"),
        (["broker"], {"tls": "other_ca"}, "is not trusted"),
        (["broker"], {"tls": True}, "is not trusted"),
        (["elsewhere"], {"tls": "ca"}, "is for another host name"),
        (["broker", "require_certificate true"], {"tls": "ca"}, "a client certificate"),
        (["broker"], {}, "needs 'tls: true'"),
        ([], {"tls": True}, "Check that this port speaks TLS"),
    ],
)
def test_each_failure_has_its_own_message_and_no_secret(
    guarded, pki, bridge, tmp_path, caplog, listener, keys, message
):
    _, port = guarded(*listener)
    if isinstance(keys.get("tls"), str):
        keys = keys | {"tls": {"ca": f"{pki}/{keys['tls']}.pem"}}
    caplog.set_level("DEBUG")
    running = bridge(port, mqtt=LOGIN | keys)
    eventually(lambda: message in caplog.text, lambda: caplog.text)
    done = cli("check", "--connect", "--verbose", "-c", tmp_path / "hall.yaml")
    assert (done.returncode, message in done.stdout) == (1, True)
    assert "hunter2" not in caplog.text + done.stdout + done.stderr + repr(running.config)


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts", "ws", "wss"])
def test_a_url_connects_and_its_login_is_never_shown(
    guarded, pki, proxy, bridge, tmp_path, caplog, scheme
):
    broker, port = guarded("broker" if scheme == "mqtts" else None)
    path, context = "", ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pki / "broker.pem", pki / "broker.key")
    if scheme.startswith("ws"):
        front = proxy(port, WebSocketProxy, ssl=context if scheme == "wss" else None)
        port, path = front.port, "/in?token=hunter2"
    keys = {"host": f"{scheme}://hall:{quote(SECRET)}@127.0.0.1:{port}{path}"}
    keys |= {"tls": {"ca": f"{pki}/ca.pem"}} if scheme in ("mqtts", "wss") else {}
    caplog.set_level("DEBUG", "is31fl2mqtt")
    watcher = broker.watch()
    running = bridge(port, mqtt=keys)
    watcher.wait("is31fl/hall/status", "online")
    watcher.send("is31fl/hall/desk/light/shelf/set", "ON")
    watcher.wait_json("is31fl/hall/desk/light/shelf", state="ON")
    done = cli("check", "--connect", "--verbose", "-c", tmp_path / "hall.yaml")
    assert done.returncode == 0
    assert "hunter2" not in caplog.text + done.stdout + done.stderr + repr(running.config)
    assert not path or set(front.paths) == {path}


@pytest.mark.parametrize(("ca", "status"), [(None, 0), ("ca", 0), ("other_ca", 1)])
def test_insecure_skips_the_name_but_keeps_a_given_ca(guarded, pki, tmp_path, ca, status):
    _, port = guarded("elsewhere")
    tls = {"insecure": True, "ca": ca and f"{pki}/{ca}.pem"}
    path = write_config(tmp_path, port, mqtt=LOGIN | {"tls": {k: v for k, v in tls.items() if v}})
    assert cli("check", "--connect", "-c", path).returncode == status


def test_the_documented_acl_is_enough(guarded, bridge, tmp_path, caplog, quick):
    page = (Path(__file__).parents[2] / "docs/mqtt.md").read_text()
    (tmp_path / "acl").write_text(re.search(r"```\n(user hall\n.*?)```", page, re.DOTALL)[1])
    broker, port = guarded(None, f"acl_file {tmp_path}/acl")
    watcher = broker.watch()
    first = bridge(port, mqtt=LOGIN)
    watcher.wait("is31fl/hall/status", "online")
    watcher.send("is31fl/hall/desk/light/shelf/set", "ON")
    watcher.wait_json("is31fl/hall/desk/light/shelf", state="ON")
    watcher.wait_json("is31fl/hall/is31fl2mqtt", name="hall")
    dismiss = {"id": "1", "action": "dismiss", "data": {"light": "shelf"}}
    watcher.send("is31fl/hall/desk/action/call", dismiss)
    watcher.wait_json("is31fl/hall/answer", result={"dismissed": []})
    watcher.send("homeassistant/status", "online")
    config = "homeassistant/device/is31fl-hall-desk/config"
    eventually(lambda: len(watcher.on(config)) >= 2)
    first.stop()
    second = bridge(port, DESK | {"name": "Table"}, mqtt=LOGIN)
    watcher.wait(config, "")
    second.stop()
    assert call("forget", "-c", tmp_path / "hall.yaml") == 0
    assert broker.retained() == {}
    assert "ACL" not in caplog.text


def test_an_acl_that_is_too_tight_is_named(guarded, bridge, tmp_path, caplog, monkeypatch, quick):
    monkeypatch.setattr("is31fl2mqtt.mqtt.probe.ECHO_TIMEOUT", 0.1)  # No echo can come.
    (tmp_path / "acl").write_text("user hall\ntopic write #\n")
    bridge(guarded(None, f"acl_file {tmp_path}/acl")[1], mqtt=LOGIN)
    assert eventually(lambda: "Its ACL must allow" in caplog.text)


def test_an_at_sign_in_a_websocket_path_sends_nothing_to_another_host(tmp_path):
    url = "wss://127.0.0.1/mqtt?token=hunter2&user=me@other.example"
    done = cli("check", "-c", write_config(tmp_path, 443, mqtt={"host": url}))
    assert (done.returncode, "percent-encode" in done.stderr) == (2, True)
    assert "hunter2" not in done.stdout + done.stderr
