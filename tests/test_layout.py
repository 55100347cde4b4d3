"""A room of the package imports only from those above it."""

import ast
from importlib.util import resolve_name

import pytest

from lassa_common.publish.collection import PACKAGE

ROOMS = ["algebra", "models", "display", "audit", "manuscript", "publish", "harness"]


def rooms_imported(source, room):
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), f"lassa_common.{room}")
            found |= {f"{module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return {name.split(".")[1] for name in found if name.startswith("lassa_common.")} & {*ROOMS, "notebook"}


@pytest.mark.parametrize("room", ROOMS)
def test_imports_run_one_way(room):
    for path in (PACKAGE / room).glob("*.py"):
        assert rooms_imported(path.read_text("utf-8"), room) <= set(ROOMS[: ROOMS.index(room) + 1]), path.name


def test_every_room_is_listed_and_every_form_of_import_is_seen():
    assert {path.parent.name for path in PACKAGE.glob("*/**/*.py")} == set(ROOMS)
    source = "from .. import audit\ndef f():\n from ..models.model import Model\nimport lassa_common.harness.cli"
    assert rooms_imported(source, "algebra") == {"audit", "models", "harness"}
