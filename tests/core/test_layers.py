"""No import goes up, not even for a type."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = {"is31fl": ROOT / "custom_components/is31fl/core", "is31fl2mqtt": ROOT / "bridge"}
# Lowest first. A part may import only from parts before it.
LAYERS = {
    "is31fl": "errors messages values fields pairing entities model spec bus sim light chips "
    "config device engine library __init__",
    "is31fl2mqtt": "__init__ errors logs systemd config store mqtt service demo commands cli "
    "__main__",
}


def imports(package):
    """Give each file's part of the package, with each module that it imports."""
    for path in sorted(FOLDERS[package].rglob("*.py")):
        parts = path.relative_to(FOLDERS[package]).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((parts[0], alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join((package, *parts[:-1])))
                yield from ((parts[0], f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("package", LAYERS)
def test_no_import_goes_up(package):
    rank = LAYERS[package].split().index
    own = [(part, name.split(".")[1]) for part, name in imports(package) if f"{package}." in name]
    assert own
    assert {(part, used) for part, used in own if rank(used) > rank(part)} == set()


def test_the_simulator_shares_nothing_with_the_drivers():
    used = {
        name.split(".")[1]
        for part, name in imports("is31fl")
        if part == "sim" and "is31fl." in name
    }
    assert used == {"errors", "bus", "sim"}


def test_the_core_imports_no_package_of_a_front_end():
    outside = {name.split(".")[0] for _, name in imports("is31fl")} - sys.stdlib_module_names
    assert not outside & {"homeassistant", "paho", "voluptuous", "yaml", "is31fl2mqtt"}
