"""The texts and files that Home Assistant and HACS read."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from homeassistant.helpers.selector import validate_selector

from custom_components.is31fl import errors
from custom_components.is31fl.config_flow import Is31flConfigFlow
from custom_components.is31fl.core import __version__, messages
from custom_components.is31fl.core.chips import MODELS
from custom_components.is31fl.core.config import read_chip
from custom_components.is31fl.core.device.actions import ACTIONS
from custom_components.is31fl.options_flow import Is31flOptionsFlow

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "custom_components/is31fl"
RAW_TEXTS = (FOLDER / "translations/en.json").read_text()
TEXTS = json.loads(RAW_TEXTS)
ICONS = json.loads((FOLDER / "icons.json").read_text())
SERVICES = yaml.safe_load((FOLDER / "services.yaml").read_text())


def assert_selector_texts(config):
    if key := config.get("translation_key"):
        assert set(TEXTS["selector"][key]["options"]) == set(config["options"])


def test_every_step_and_error_has_its_text():
    for section, flow in (("config", Is31flConfigFlow), ("options", Is31flOptionsFlow)):
        assert all(hasattr(flow, f"async_step_{step}") for step in TEXTS[section]["step"])
    on_adding = {*errors.KEYS.values(), "bus_failure"} - {"refused", "pin_failure", "port_failure"}
    assert on_adding <= set(TEXTS["config"]["error"])
    assert set(errors.KEYS.values()) <= set(TEXTS["exceptions"])
    assert set(TEXTS["issues"]) == set(errors.REPAIRABLE)
    assert not re.search(r"https?:|<\w|\[%", RAW_TEXTS)


def test_every_message_of_the_core_is_in_the_words_of_the_forms():
    for code, for_a_file in messages.TEXTS.items():
        text = TEXTS["exceptions"][code]["message"]
        assert set(re.findall(r"{\w+}", text)) <= set(re.findall(r"{\w+}", for_a_file)), code
        assert not re.search(r"_|\bkey\b", re.sub(r"{\w+}", "", text)), code


@pytest.mark.parametrize("model", MODELS)
def test_every_entity_has_its_declared_name_and_icon(model):
    for entity in read_chip({"name": "A", "model": model, "bus": "sim"}).entities.values():
        if not entity.named_by_user and not entity.light:
            assert TEXTS["entity"][entity.platform][entity.key]["name"] == entity.name
            icon = ICONS["entity"].get(entity.platform, {}).get(entity.key, {})
            assert icon.get("default") == entity.icon


def test_every_action_and_field_is_described():
    assert set(SERVICES) == set(TEXTS["services"]) == set(ICONS["services"]) == set(ACTIONS)
    for name, action in SERVICES.items():
        assert set(action.get("fields", ())) == set(TEXTS["services"][name].get("fields", ()))
        for field in action.get("fields", {}).values():
            assert validate_selector(field["selector"])
            assert_selector_texts(field["selector"].get("select", {}))


def test_a_field_reads_the_same_when_an_error_takes_it_out_of_its_section():
    for step in TEXTS["options"]["step"].values():
        for fold in step.get("sections", {}).values():
            for part in ("data", "data_description"):
                assert fold[part].items() <= step[part].items()


def test_what_hacs_wants():
    manifest = json.loads((FOLDER / "manifest.json").read_text())
    assert list(manifest) == ["domain", "name", *sorted(manifest.keys() - {"domain", "name"})]
    assert manifest["version"] == __version__
    assert json.loads((ROOT / "hacs.json").read_text()).keys() == {"name", "homeassistant"}
    assert (FOLDER / "brand/icon.png").read_bytes()[:24].endswith(b"\0\0\1\0" * 2)  # 256 by 256
    assert [path for path in FOLDER.rglob("*") if path.is_symlink()] == []


def test_the_folder_alone_sets_a_chip_up(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "custom_components/is31fl")
    shutil.copy(Path(__file__).with_name("alone.py"), tmp_path / "test_alone.py")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "COV_"))}
    command = [sys.executable, "-m", "pytest", "-q", "--asyncio-mode=auto", "test_alone.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert re.search(r"\b1 passed", done.stdout), done.stdout
