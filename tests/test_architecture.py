"""Imports go one way, only the command line prints or exits, and light commands stay light."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = sorted((ROOT / "mvd").rglob("*.py"))

# A part may import itself and the layers after its own.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__", "api"},
    {"batch", "authoring", "report"},
    {"checker"},
    {"executors"},
    {"workers"},
    {"engine", "validation"},
    {"view", "model"},
    {"schema", "xmlfile", "progress"},
    {"results", "source", "files"},
    {"encoding"},
    {"errors", "limits", "resources", "task", "text"},
]
RANKS = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}
HEAVY = {"ifcopenshell", "xmlschema", "rich", "jinja2", "ruamel", "dask", "distributed", "numpy", "bcf", "xlsxwriter"}


def part_of(path):
    return path.relative_to(ROOT / "mvd").parts[0].removesuffix(".py")


def nodes(path, *kinds):
    return [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, kinds)]


def imported_parts(path):
    for node in nodes(path, ast.Import, ast.ImportFrom):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            assert not node.level, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, _, rest in (name.partition(".") for name in names):
            if package == "mvd":
                part = rest.partition(".")[0]
                yield part if part in RANKS else "__init__"


def test_imports_go_one_way():
    wrong = {
        f"{path.relative_to(ROOT)} imports {part}"
        for path in MODULES
        for part in imported_parts(path)
        if part != part_of(path)
        and RANKS[part] <= RANKS[part_of(path)]
        and (part_of(path), part) != ("__init__", "api")
    }
    assert not wrong


def test_only_the_command_line_prints_or_exits():
    calls = {
        f"{path.relative_to(ROOT)}: {ast.unparse(node.func)}"
        for path in MODULES
        if part_of(path) != "cli"
        for node in nodes(path, ast.Call)
        if ast.unparse(node.func) in ("print", "exit", "sys.exit", "click.echo", "sys.stdout.write", "sys.stderr.write")
    }
    assert not calls


def test_the_engine_names_no_entity_and_evaluates_no_text():
    for path in (path for path in MODULES if part_of(path) == "engine"):
        strings = [node.value for node in nodes(path, ast.Constant) if isinstance(node.value, str)]
        assert not [text for text in strings if re.fullmatch(r"Ifc[A-Z]\w+", text)], path
        assert not [node.id for node in nodes(path, ast.Name) if node.id in ("eval", "exec")], path


def loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {name.partition(".")[0] for name in done.stderr.split()}


@pytest.mark.parametrize("code", ["import mvd", "from mvd.cli import main; main(['--help'])"])
def test_starting_loads_nothing_heavy(code):
    assert not loaded_by(code) & (HEAVY | {"lxml", "lark", "re2"})


def test_checking_ifcxml_against_mvdxml_loads_nothing_heavy():
    code = (
        "import mvd; assert mvd.check('examples/walls.mvdxml', 'examples/house.ifcxml').files[0].xsd.status == 'valid'"
    )
    assert not loaded_by(code) & HEAVY
