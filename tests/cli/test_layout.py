"""The command's folders follow the flow of data, and imports point against it only."""

import ast
from pathlib import Path

import skfdr.cli

ROOT = Path(skfdr.cli.__file__).parent
ORDER = [
    *("_errors", "_progress", "_vocabulary"),
    *("_reading", "_recognising", "_analysing", "_writing"),
    *("_arguments", "_demo", "_main", "__init__"),
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which this test cannot follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_step_imports_a_later_one():
    steps = {path: Path(path.relative_to(ROOT).parts[0]).stem for path in ROOT.rglob("*.py")}
    assert set(steps.values()) == set(ORDER)
    for path, step in steps.items():
        used = {name.split(".")[2] for name in imported(path) if name.startswith("skfdr.cli.")}
        assert used <= set(ORDER[: ORDER.index(step) + 1]), path
