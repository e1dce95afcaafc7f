"""The configuration file, as people and their editors write it."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from is31fl2mqtt.cli import main
from is31fl2mqtt.config import Mqtt, Tls, load_config
from is31fl2mqtt.errors import UsageError

ROOT = Path(__file__).parents[2]
MQTT = "mqtt: {host: broker.example}\n"
CHIPS = "chips:\n  - {name: Desk, model: 3236a, bus: 1}\n"
FILE = """\
mqtt:
  host: broker.example
chips:
  - name: Küche 2.5
    model: is31fl3236a
    bus: 1
    address: 0x3d
    settings: {pwm_frequency: 3 khz}
    lights:
      - {name: Left, type: rgb, channels: 1-3, order: grb, power_on: off}
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(content):
        path = tmp_path / "leds.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path)

    return write_and_load


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples/bridge").glob("*.yaml")), ids=lambda p: p.name
)
def test_check_accepts_each_example(path, capsys):
    assert main(["check", "-c", str(path)]) == 0
    assert re.search(r"(?m)^  (light|\d+ lights) ", capsys.readouterr().out)


def test_check_prints_one_line_for_a_run_of_like_lights(load, tmp_path, capsys):
    load(f"""{MQTT}chips:
  - {{name: A, model: 3236a, bus: 1}}
  - name: B
    model: 3207
    bus: 1
    layout: rgb
    lights: [{{name: RGB 1, type: rgb, channels: 1-3, gamma: 1}}, {{name: Top, channels: 13}}]
""")
    assert main(["check", "-c", str(tmp_path / "leds.yaml")]) == 0
    assert re.findall(r"(?m)^  (.*light.*?);", capsys.readouterr().out) == [
        "36 lights Channel 1 to Channel 36 [channel_1 to channel_36]: mono on OUT 1-36",
        "light RGB 1 [rgb_1]: rgb (r,g,b) on OUT 1,2,3",
        "light Top [top]: mono on OUT 13",
        "3 lights RGB 2 to RGB 4 [rgb_2 to rgb_4]: rgb (r,g,b) on OUT 4-12",
        "light RGB 6 [rgb_6]: rgb (r,g,b) on OUT 16,17,18",
    ]


def test_check_prints_a_chips_warnings(load, tmp_path, capsys, monkeypatch):
    config = load(FILE)
    config.chips[0] = config.chips[0]._replace(warnings=("r_ext: is too low",))
    monkeypatch.setattr("is31fl2mqtt.commands.check.load_config", lambda path: config)
    assert main(["check", "-c", str(tmp_path / "leds.yaml")]) == 0
    assert capsys.readouterr().out.endswith("WARNING Küche 2.5: r_ext: is too low\n")


def test_the_file_in_the_docs_loads(load):
    page = (ROOT / "docs/configuration.md").read_text()
    assert len(load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]).chips) == 3


@pytest.mark.parametrize(
    "content",
    [
        *(
            FILE.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        FILE.replace("\n", "\r\n"),
        FILE.replace("\n", "\r"),
        FILE.replace("\n", " \t\n"),
        FILE.replace("ü", "u\u0308"),
        FILE.upper().replace("KÜCHE", "Küche").replace("LEFT", "Left"),
        f"---\n{FILE}...\n",
        f"{FILE}---\n",
        FILE.replace("  host: ", "\xa0\xa0host:\xa0"),
        FILE.replace("type: rgb", "type: \uff52\uff47\uff42"),
        "x-base: &base {bus: 1}\n" + FILE.replace("bus: 1", "<<: *base"),
    ],
    ids=range(15),
)
def test_every_way_of_saving_means_the_same(load, content):
    assert load(content) == load(FILE)


@pytest.mark.parametrize("typed", ["123456", "0123456", "1e3", "no", "nil", "12:30", "0x1F"])
def test_scalars_mean_what_was_typed(load, typed):
    config = load(f"name: No\nmqtt:\n  host: a\n  username: {typed}\n  password: {typed}\n{CHIPS}")
    assert (config.name, config.mqtt.username, config.mqtt.password) == ("No", typed, typed)


@pytest.mark.parametrize("null", ["null", "Null", "NULL", "~"])
def test_an_unquoted_null_is_no_value(load, null):
    keys = ("username", "port", "password_file", "client_id", "tls")
    file = FILE.replace("mqtt:\n", "mqtt:\n" + "".join(f"  {key}: {null}\n" for key in keys))
    file = file.replace("order: grb", f"order: grb, gamma: {null}")
    assert load(f"state_file: {null}\n{file}    sdb_pin: {null}\n") == load(FILE)


@pytest.mark.parametrize(
    ("keys", "login", "warns"),
    [
        ("username: 'null'", ("null", None), False),
        ("username: !!str null", ("null", None), False),
        ("username: me, password: null", ("me", "null"), False),
        ("username: me, password: ''", ("me", ""), False),
        ("username: me, password: ~", ("me", "~"), False),
        ("username: null, password: null", (None, "null"), False),
        ("username: null, password: secret", ("null", "secret"), True),
    ],
)
def test_null_in_a_login(load, keys, login, warns):
    config = load(f"name: hall\nmqtt: {{host: a, {keys}}}\n{CHIPS}")
    assert (config.mqtt[2:4], bool(config.warnings)) == (login, warns)


def test_what_rests_on_the_text_null_stays_with_a_warning(load, tmp_path, capsys):
    (tmp_path / "null").write_text("{}")
    config = load("""\
name: null
state_file: null
mqtt: {host: a, base_topic: NULL}
chips:
  - name: Null
    model: 3236a
    bus: 1
    lights: [{name: A, id: null, channels: 1}, {name: ~, id: b, channels: 2}]
""")
    [chip] = config.chips
    assert (config.id, config.mqtt.base_topic, chip.id) == ("null", "NULL", "null")
    assert [(light.id, light.name) for light in chip.lights] == [("null", "A"), ("b", "~")]
    assert config.state_file == tmp_path / "null"
    assert main(["check", "-c", str(tmp_path / "leds.yaml")]) == 0
    lines = re.findall(r"WARNING .*yaml:(\d): \w+: is taken as the text", capsys.readouterr().out)
    assert lines == ["1", "2", "3", "5", "8", "8"]


MAIL = f"name: hall\n{FILE}    notifications:\n      - name: Mail\n        light: Left\n"
STEP = (
    f"name: hall\n{FILE}    effects:\n      - name: Glow\n        steps:\n        - duration: 1\n"
)


@pytest.mark.parametrize(
    ("file", "line"),
    [
        (MAIL, "        color: #ff5000"),
        (MAIL, "        Color:   #ff5000  # Orange"),
        (MAIL, "        color: &orange #ff5000"),
        (STEP, "          color: #ff5000"),
    ],
    ids=range(4),
)
def test_an_unquoted_colour_is_warned_of_with_its_cure(load, tmp_path, capsys, file, line):
    load(file + line)
    assert main(["check", "-c", str(tmp_path / "leds.yaml")]) == 0
    [(number, cure)] = re.findall(
        r"WARNING .*yaml:(\d+): YAML takes #ff5000 for a comment.*write (.*)",
        capsys.readouterr().out,
    )
    cured = load(file + re.sub(r"\S.*", cure, line))
    assert (int(number), cured.warnings) == (file.count("\n") + 1, ())
    assert "(255, 80, 0)" in repr(cured.chips)


@pytest.mark.parametrize(
    "entry", ["{name: Bell, light: Left, color: #ff5000}", "{Color: #ff5000, name: B, light: Left}"]
)
def test_an_unquoted_colour_in_braces_is_refused_with_its_line_and_cure(load, entry):
    line = MAIL.count("\n") + 1
    with pytest.raises(UsageError, match=rf':{line}: YAML takes #ff5000 .* color: "#ff5000"$'):
        load(f"{MAIL}      - {entry}\n      - {{name: Post, light: Left}}\n")


@pytest.mark.parametrize("line", ["color: # None yet", "color: red #ff5000", "color: ## Later"])
def test_a_real_comment_is_not_warned_of(load, line):
    assert load(f"{MAIL.replace('lights:', 'lights: #mine')}        {line}\n").warnings == ()


@pytest.mark.parametrize("key", ["password", "username", "client_id"])
def test_no_other_value_that_became_a_comment_is_quoted(load, monkeypatch, key):
    monkeypatch.setenv("IS31FL_MQTT_USERNAME", "me")
    monkeypatch.setenv("IS31FL_MQTT_PASSWORD", "other")
    [warning] = load(f"name: hall\nmqtt:\n  host: a\n  {key}: #c0ffee\n{CHIPS}").warnings
    assert ":4: YAML takes a value that starts with # for a comment" in warning
    assert "c0ffee" not in warning


def test_a_comment_is_named_as_the_cause_of_a_missing_key(load):
    with pytest.raises(UsageError, match=r":4: YAML takes a value that starts with #"):
        load(FILE.replace("Küche 2.5", "#1"))


def test_the_host_name_is_the_default_name(load, monkeypatch, tmp_path):
    monkeypatch.setattr("os.uname", lambda: SimpleNamespace(nodename="pi.local"))
    config = load(FILE)
    assert (config.id, config.chips[0].id, config.chips[0].name) == (
        "pi_local",
        "kuche_2_5",
        "Küche 2.5",
    )
    assert config.state_file == tmp_path / "state/is31fl2mqtt/pi_local.json"
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/one:/var/lib/two")
    assert load(FILE).state_file == Path("/var/lib/one/pi_local.json")


@pytest.mark.parametrize("host", ["pi.local", "Pi-4", "null", "#1: ü"])
def test_a_missing_name_is_warned_of_with_the_line_that_keeps_it(load, monkeypatch, host):
    monkeypatch.setattr("os.uname", lambda: SimpleNamespace(nodename=host))
    before = load(FILE)
    [warning] = before.warnings
    assert "name: is missing" in warning
    monkeypatch.setattr("os.uname", lambda: SimpleNamespace(nodename="renamed"))
    line = warning.partition("at the top level: ")[2]
    assert load(f"{line}\n{FILE}") == before._replace(warnings=())


def test_the_environment_overrides_the_file(load, monkeypatch):
    for key, value in {"HOST": "b", "PORT": "1884", "USERNAME": "u", "PASSWORD": "007"}.items():
        monkeypatch.setenv(f"IS31FL_MQTT_{key}", value)
    assert load(FILE).mqtt[:4] == load(CHIPS).mqtt[:4] == ("b", 1884, "u", "007")


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ("host: mqtt://Broker:1884", Mqtt("broker", 1884)),
        ("host: MQTT://broker/", Mqtt("broker", 1883)),
        ("host: mqtt://broker, port: 5", Mqtt("broker", 5)),
        ("host: mqtts://broker", Mqtt("broker", 8883, tls=Tls())),
        ("host: mqtts://b, tls: {insecure: on}", Mqtt("b", 8883, tls=Tls(insecure=True))),
        ("host: ws://broker", Mqtt("broker", 80, websocket_path="/mqtt")),
        ("host: 'ws://[::1]:9001/'", Mqtt("::1", 9001, websocket_path="/")),
        ("host: 'wss://b/A/b?c=d'", Mqtt("b", 443, tls=Tls(), websocket_path="/A/b?c=d")),
        ("host: 'mqtt://Me%40home:a%20B:/?#@x@b:1'", Mqtt("b", 1, "Me@home", "a B:/?#@x")),
        ("host: mqtt://me@b, password: c", Mqtt("b", 1883, "me", "c")),
    ],
)
def test_a_url_stands_for_the_brokers_keys(load, keys, wanted):
    assert tuple(load(f"mqtt: {{{keys}}}\n{CHIPS}").mqtt) == tuple(wanted)


def test_a_url_in_the_environment_overrides_the_file(load, monkeypatch):
    file = f"mqtt: {{host: 'ws://you:old@a:1'}}\n{CHIPS}"
    monkeypatch.setenv("IS31FL_MQTT_HOST", "mqtts://me:new@b")
    assert tuple(load(file).mqtt) == tuple(Mqtt("b", 8883, "me", "new", tls=Tls()))
    monkeypatch.setenv("IS31FL_MQTT_HOST", "b")
    assert tuple(load(file).mqtt) == tuple(Mqtt("b", 1, "you", "old", websocket_path="/mqtt"))


def test_every_mistake_is_given_at_once_with_its_line(load):
    with pytest.raises(UsageError) as caught:
        load("""\
mqtt:
  host: a
  prot: 1883
  Host: b
chips:
  - name: Desk
    model: 3236A
    bus: 1
    lights:
      - {name: A, channels: 0}
      - {name: B, channels: 1-2}
      - name: C
        channels: 2
      - {name: D, chanels: 37}
  - {name: Panel, model: 3207, bus: 1, settings: {pwm_frequency: 4 kHz, 8-bit}}
""")
    expected = [
        "3: unknown key 'prot'; did you mean 'port'",
        r"4: 'host' is given twice \(first on line 2\)",
        "10: channels: the IS31FL3236A has no OUT0",
        "13: channels: channel 2 is in both the light 'B' and the light 'C'",
        "14: channels: is missing",
        "14: unknown key 'chanels'; did you mean 'channels'",
        "15: pwm_frequency: '4 kHz' is not one of",
        "15: stray '8_bit'; put a value that holds a comma in quotes",
    ]
    for line, pattern in zip(str(caught.value).splitlines(), expected, strict=True):
        assert re.search(rf"leds\.yaml:{pattern}", line)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{FILE}notifications: []", "11: .* 'notifications' .* It belongs under a chip\\.$"),
        (f"{FILE}notifications:", "11: .* It belongs under a chip\\.$"),
        (f"{FILE}host: a", "11: .* 'host' .* It belongs under mqtt\\.$"),
        (f"{FILE}gamma: 2", "11: .* It belongs under a chip or under a light\\.$"),
        (f"{FILE}    state_file: a", "11: .* It belongs at the top level\\.$"),
        (f"{FILE}    pwm_frequency: 3 kHz", "11: .* It belongs under a chip's settings\\.$"),
        (FILE.replace("chips:", "  ca: a.pem\nchips:"), "3: .* It belongs under mqtt's tls\\.$"),
        (FILE.replace("order:", "effects:"), "10: .* 'effects' .* It belongs under a chip\\.$"),
        (FILE.replace("order:", "channel:"), "10: .* mean 'channels'\\? If not, .* an input or"),
        (FILE.replace("pwm_frequency", "agc"), "8: unknown key 'agc'; use one of: pwm_frequency"),
        (f"{CHIPS}mqtt: {{host: a, username: b, password: c,layout}}", "3: unknown key at this"),
    ],
    ids=range(11),
)
def test_a_key_at_the_wrong_level_is_shown_its_place(load, content, message):
    with pytest.raises(UsageError, match=rf"^[^\n]*leds\.yaml:{message}"):
        load(content)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ":1: expected the keys mqtt and chips"),
        (MQTT, "list at least one chip"),
        (CHIPS, "host: is missing"),
        (FILE.encode("cp1252"), ":4: this is not UTF-8"),
        (FILE.replace("    bus", "\tbus"), ":6: YAML cannot be indented with tabs"),
        (f"```yaml\n{FILE}```", ":1: this line holds a Markdown fence"),
        (FILE + "---\n" + FILE, ":11: a second document"),
        (FILE.replace("3 khz}", "3 khz"), ":8: this value runs into the next line"),
        (FILE.replace("Left", '"Left'), ":10: not valid YAML"),
        (BOMB, "over 100000 values"),
        ("a: &a [*a]", "no anchor"),
        ("a: " + "[" * 30 + "]" * 30, "nested over 20 deep"),
        ("a: " + "[" * 100_000, "nested over 20 deep|nesting depth"),  # Newer PyYAML stops first.
        ("#" * 2**20 + "\n", "limit of 1 MiB"),
        ("mqtt: {host: a, base_topic: 'a/#'}\n" + CHIPS, "is not a topic"),
        ("mqtt: {host: a, tls: {ca: nowhere.pem}}\n" + CHIPS, "cannot read .*nowhere.pem"),
        ("mqtt: {host: a, discovery_prefix: ''}\n" + CHIPS, "is not a topic"),
        ("state_file: leds.yaml\n" + FILE, "state_file: is a file that is in use"),
        ("mqtt: {host: a, password: b}\n" + CHIPS, "username: is missing"),
    ],
    ids=range(19),
)
def test_what_cannot_be_read_is_explained(load, content, message):
    with pytest.raises(UsageError, match=message):
        load(content)


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"password: {start}hunter2"
            for start in ("*", "&", "!", "#", "@", "%", "[", "{", '"', "a: ")
        ),
        "password: [hunter2]",
        "password: {hunter2: 1, hunter2: 2}",
        "password:hunter2",
        "port: 1\n   password:hunter2",
        "password=hunter2: 1",
        "tls: {password: a,hunter2}",
        "port: 1\n   password: hunter2",
        *(
            f"client_id: x\n  Host: {url}"
            for url in (
                "http://me:hunter2@broker",
                "hunter2://broker",
                "me:hunter2@broker",
                "mqtt://me:hunter2",
                "mqtt://me:hunter2@",
                "mqtt://me:hunter2@a b",
                "mqtt://me:hunter2@broker:0",
                "mqtt://me:hunter2@broker/topic",
                "mqtt://me:hunter2%00@broker",
                "mqtt://other:hunter2@broker",
                "ws://broker/a b?token=hunter2",
                "mqtt://me:hunter2@broker\n  password: other",
                "mqtt://me:hunter2@broker\n  tls: true",
                "[mqtt://me:hunter2@broker]",
            )
        ),
    ],
)
def test_a_mistyped_password_is_refused_and_never_echoed(load, line):
    with pytest.raises(UsageError, match=r"leds\.yaml:\d") as caught:
        load(f"{CHIPS}mqtt:\n  username: me\n  {line}\n" + "  host: a\n" * ("Host" not in line))
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    "line", ["mqtt: mqtt://me:hunter2@broker", "mqtt: {host: a, tls: hunter2}", f"{MQTT}hunter2:"]
)
def test_a_password_in_place_of_a_section_is_never_echoed(load, line):
    with pytest.raises(UsageError, match=r"leds\.yaml:\d") as caught:
        load(f"{CHIPS}{line}\n")
    assert "hunter2" not in str(caught.value)
