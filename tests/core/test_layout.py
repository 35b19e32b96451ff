"""Imports point against the flow of data only."""

import ast
import re
from pathlib import Path

import skfdr

PACKAGE = Path(skfdr.__file__).parent


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (f"{node.module}." if node.module else "")
            yield from (module + alias.name for alias in node.names)


def test_the_core_knows_nothing_of_what_is_above_it():
    names = {name for path in (PACKAGE / "_core").glob("*.py") for name in imports(path)}
    assert "numpy" in names
    outside = {name for name in names if re.match(r"sklearn|skfdr|\.\.\w", name)}
    assert {name.rpartition(".")[0] for name in outside} == {"..exceptions"}


def test_nothing_private_comes_from_scikit_learn():
    names = {name for path in PACKAGE.rglob("*.py") for name in imports(path) if "sklearn" in name}
    assert names
    assert not [name for name in names if "._" in name]
