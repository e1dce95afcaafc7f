"""Boards that can be bought, each as the keys that its owner would otherwise have to write."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

from .. import values
from ..chips import find_model
from ..chips.driver import Driver
from ..entities import Entity, Settings
from ..errors import Problem
from ..fields import Fields, normal_key
from .lights import DEFAULTS

Keys = Mapping[str, object]

_NAMING_KEYS = ("id", "name")  # Either says which of a board's lights an entry means.


class Board(NamedTuple):
    """A board. `lights` and `keys` are written as in the configuration file."""

    key: str
    maker: str
    name: str  # Also the device's, unless the user gives one.
    summary: str
    model: str
    address: int
    lights: tuple[Mapping[str, str], ...]
    keys: Keys = MappingProxyType(
        {}
    )  # Of the chip, so they also hold for lights that the user lists.

    @property
    def title(self) -> str:
        """What people search for."""
        return f"{self.maker} {self.name}"


def _single_leds(*names: str) -> tuple[dict[str, str], ...]:
    return tuple({"name": name, "channels": str(out)} for out, name in enumerate(names, 1))


_DISPLAY_O_TRON: Keys = {"white_balance": "1/1.4, 1/1.6, 1"}

_BOARDS = (
    Board(
        *("piglow", "Pimoroni", "PiGlow", "six rings of colour", "SN3218", 0x54),
        lights=(
            {"name": "Red", "channels": "7, 18, 1"},
            {"name": "Orange", "channels": "8, 17, 2"},
            {"name": "Yellow", "channels": "9, 16, 3"},
            {"name": "Green", "channels": "6, 14, 4"},
            {"name": "Blue", "channels": "5, 12, 15"},
            {"name": "White", "channels": "10, 11, 13"},
        ),
        keys={"r_ext": "3.3k"},
    ),
    Board(
        *("automation-hat", "Pimoroni", "Automation HAT", "18 status LEDs", "SN3218", 0x54),
        lights=_single_leds(
            *("Analog 1", "Analog 2", "Analog 3", "Output 1", "Output 2", "Output 3"),
            *("Relay 1 NO", "Relay 1 NC", "Relay 2 NO", "Relay 2 NC", "Relay 3 NO", "Relay 3 NC"),
            *("Input 3", "Input 2", "Input 1", "Warn", "Comms", "Power"),
        ),
        keys={"max_power": "15/255"},
    ),
    Board(
        *("display-o-tron-3000", "Pimoroni", "Display-o-Tron 3000", "RGB backlight and bar graph"),
        *("SN3218", 0x54),
        lights=(
            {"name": "Backlight", "type": "rgb", "channels": "7-9, 4-6, 1-3"},
            {"name": "Bar", "channels": "10-18", "max_power": "10/255"},
        ),
        keys=_DISPLAY_O_TRON,
    ),
    Board(
        *("display-o-tron-hat", "Pimoroni", "Display-o-Tron HAT", "RGB backlight", "SN3218", 0x54),
        lights=({"name": "Backlight", "type": "rgb", "channels": "1-18", "order": "bgr"},),
        keys=_DISPLAY_O_TRON,
    ),
    Board(
        *("gfx-hat", "Pimoroni", "GFX HAT", "RGB backlight", "SN3218", 0x54),
        lights=({"name": "Backlight", "type": "rgb", "channels": "9-1, 18-10"},),
    ),
    Board(
        *("speaker-phat", "Pimoroni", "Speaker pHAT", "bar graph", "SN3218", 0x54),
        lights=({"name": "Bar", "channels": "1-3, 5, 7, 9, 11, 13, 15, 17"},),
    ),
    Board(
        *("trilobot", "Pimoroni", "Trilobot", "six RGB underlights", "SN3218", 0x54),
        lights=({"name": "Underlights", "type": "rgb", "channels": "1-18"},),
    ),
    Board(
        *("waveshare-lcd1602", "Waveshare", "LCD1602", "backlight of the I2C module"),
        *("IS31FL3193", 0x6B),
        lights=({"name": "Backlight", "channels": "1"},),
        keys={"max_current": 42, "settings": {"output_current": "42 mA"}},
    ),
)
BOARDS = {board.key: board for board in _BOARDS}
# Boards that are named like one above, but have no LED driver.
_WITHOUT_DRIVER = ("Automation HAT Mini", "Automation pHAT")


def board_named(value: object) -> Board | None:
    """Give the board with this key, name or title, in any letter case and spacing."""
    typed = values.fold(value) if isinstance(value, str) else ""
    for board in _BOARDS:
        if typed in map(values.fold, (board.key, board.name, board.title)):
            return board
    return None


def find_board(value: object) -> Board:
    """Read the key `board`."""
    if board := board_named(value):
        return board
    _refuse_if_without_driver(value)
    try:
        find_model(value)
    except ValueError:
        # Suggest a board only for a typing slip. A name that is merely similar is another product.
        raise ValueError(values.unknown("board", value, BOARDS, values.MISTYPED)) from None
    raise ValueError(f"{values.quote(value)} is a chip, not a board; give it as the model")


def read_model(chip: Fields, warnings: list[str]) -> type[Driver] | None:
    """Read `model` and `board`, and fill in those of the board's keys that the user left out."""
    if "board" not in chip:
        return chip.need("model", _find_model, "IS31FL3236A")
    board, model = chip.get("board", find_board, None), chip.get("model", _find_model, None)
    if "name" not in chip:
        chip.fill({"name": board.name if board else "Board"})
    if board is None:
        return model
    own = find_model(board.model)
    keys = {"address": board.address, **board.keys}
    if model not in (None, own):
        keys = {}
        warnings.append(
            f"the {board.title} has an {own.name}, so only its lights' names and outputs are "
            "used; remove either model or board"
        )
    keys.pop("settings", None)  # They are merged one by one: see `board_settings`.
    chip.fill({key: value for key, value in keys.items() if key not in chip})
    _fill_lights(chip, board)
    return model or own


def board_settings(chip: Fields, declared: Iterable[Entity]) -> Settings:
    """Give the settings of a chip's board, but none that the user's `max_current` rules out."""
    board = chip.get("board", board_named, None)
    typed, settings = board and board.keys.get("settings"), {}
    for entity in declared:
        if isinstance(typed, Mapping) and entity.key in typed:
            with suppress(ValueError):
                settings[entity.key] = entity.read(typed[entity.key])
    return settings


def _find_model(value: object) -> type[Driver]:
    if board := board_named(value):
        raise ValueError(f"{values.quote(value)} is a board; write 'board: {board.key}' instead")
    _refuse_if_without_driver(value)
    return find_model(value)


def _refuse_if_without_driver(value: object) -> None:
    for name in _WITHOUT_DRIVER:
        if values.fold(str(value)).endswith(values.fold(name)):  # The maker may come first.
            raise ValueError(f"the {name} has no LED driver chip, so there is nothing to set up")


def _fill_lights(chip: Fields, board: Board) -> None:
    """Give the chip the board's lights, unless it has its own `lights` or `layout`."""
    overridden = {key for key in DEFAULTS if chip.given(key)}
    stock = {
        values.slug(light["name"]): {
            key: value for key, value in light.items() if key not in overridden
        }
        for light in board.lights
    }
    listed = chip.get("lights", lambda value: value, None)
    if isinstance(listed, list | tuple):
        chip.fill({"lights": list(_completed(chip, listed, stock))})
    elif listed is None and "layout" not in chip:
        chip.fill({"lights": list(stock.values())})


def _completed(
    chip: Fields, listed: Sequence[object], stock: Mapping[str, Keys]
) -> Iterator[object]:
    """Let each entry start from the board's light of that id or name.

    One with its own `channels` takes only that light's scaling.
    """
    entries = [_given_keys(entry) for entry in listed]
    named = {_slug_of(given, key) for given in entries for key in _NAMING_KEYS}
    unnamed = {slug: light for slug, light in stock.items() if slug not in named}
    for index, given in enumerate(entries):
        slugs = (_slug_of(given, key) for key in _NAMING_KEYS)
        light = next((stock[slug] for slug in slugs if slug in stock), None)
        if light is None and "channels" not in given:
            light = _report_mistyped(chip, index, given, unnamed)
        if light is None:
            yield listed[index]
        else:
            yield {
                k: v for k, v in light.items() if k in DEFAULTS or "channels" not in given
            } | given


def _report_mistyped(
    chip: Fields, index: int, given: Keys, unnamed: dict[str, Keys]
) -> Keys | None:
    """Suggest the board's light that an entry probably means, and take it out of `unnamed`."""
    for key in _NAMING_KEYS:
        if slug := values.closest(_slug_of(given, key), unnamed):
            light = unnamed.pop(slug)
            message = (
                f"the board has no light {values.quote(given[key])}; did you mean "
                f"{light['name'] if key == 'name' else slug!r}? A light of your own needs channels"
            )
            chip.problems.append(Problem((*chip.path, "lights", index, key), message))
            return light
    return None


def _given_keys(entry: object) -> dict[str, object]:
    items = entry.items() if isinstance(entry, Mapping) else ()
    return {normal_key(key): value for key, value in items if value not in (None, "")}


def _slug_of(given: Keys, key: str) -> str:
    return values.slug(str(given.get(key, "")))
