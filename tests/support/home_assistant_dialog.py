"""A flow's dialog as the frontend shows it: with English texts, and forms that come filled in."""

import json
from pathlib import Path

import voluptuous as vol
from homeassistant.data_entry_flow import section

TEXTS = json.loads(
    (Path(__file__).parents[2] / "custom_components/is31fl/translations/en.json").read_text()
)


def _initial(schema):
    filled = {}
    for marker in schema.schema:
        if marker.description and "suggested_value" in marker.description:
            filled[str(marker)] = marker.description["suggested_value"]
        elif marker.default is not vol.UNDEFINED:
            filled[str(marker)] = marker.default()
    return filled


def _assert_texts(texts, schema):
    for key, selector in schema.schema.items():
        if isinstance(selector, section):
            assert texts["sections"][key]["name"]
            _assert_texts(texts["sections"][key], selector.schema)
            continue
        assert texts["data"][key]
        assert texts["data_description"][key]
        if name := selector.config.get("translation_key"):
            ((part, named),) = TEXTS["selector"][name].items()
            assert set(named) == set(selector.config[part])


class Dialog:
    """Every step that it shows is checked for its texts and placeholders."""

    def __init__(self, hass, part, result):
        self.hass, self.texts = hass, TEXTS[part]
        self.flows = hass.config_entries.flow if part == "config" else hass.config_entries.options
        self._show(result)

    @classmethod
    async def add(cls, hass):
        flows = hass.config_entries.flow
        return cls(hass, "config", await flows.async_init("is31fl", context={"source": "user"}))

    @classmethod
    async def configure(cls, hass, entry, *choices):
        dialog = cls(hass, "options", await hass.config_entries.options.async_init(entry.entry_id))
        return await dialog.pick(*choices)

    def _show(self, result):
        self.result, self.step, self.errors = result, result.get("step_id"), {}
        placeholders = result.get("description_placeholders") or {}
        if result["type"] == "abort":
            assert self.texts["abort"][result["reason"]]
        if self.step is None:
            return
        texts = self.texts["step"][self.step]
        assert "{" not in texts["title"], "the frontend fills in no placeholder in a menu's title"
        self.text = texts.get("description", "").format(**placeholders)
        if result["type"] == "menu":
            self.choices = list(result["menu_options"])
            assert set(self.choices) <= set(texts["menu_options"])
            return
        schema = result["data_schema"] or vol.Schema({})
        _assert_texts(texts, schema)
        self.filled = _initial(schema)
        self.folds = {str(k): v for k, v in schema.schema.items() if isinstance(v, section)}
        self.fields = {str(k): v for k, v in schema.schema.items() if k not in self.folds}
        for place, key in (result["errors"] or {}).items():
            assert place in ("base", *schema.schema), "the frontend would not show it"
            self.errors[place] = self.texts["error"][key].format(**placeholders)

    def folded(self):
        return {str(k): v for fold in self.folds.values() for k, v in fold.schema.schema.items()}

    def offered(self, key):
        options = (self.fields | self.folded())[key].config["options"]
        return [each["label"] if isinstance(each, dict) else each for each in options]

    async def _send(self, data):
        self._show(await self.flows.async_configure(self.result["flow_id"], data))
        await self.hass.async_block_till_done()
        return self

    async def pick(self, *choices):
        for choice in choices:
            await self._send({"next_step_id": choice})
        return self

    async def submit(self, **typed):
        """Change some fields, wherever they are folded, and send the form. None clears one."""
        data = self.filled | {name: dict(self.filled[name]) for name in self.folds}
        for key, value in typed.items():
            fold = next((n for n, each in self.folds.items() if key in each.schema.schema), None)
            holder = data[fold] if fold else data
            holder[key] = value
            if value is None:
                del holder[key]
        return await self._send(data)

    def close(self):
        self.flows.async_abort(self.result["flow_id"])
