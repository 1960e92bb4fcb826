"""The layout of docs/architecture.md: imports go one way, only the command line prints, and starting is light."""

import ast
import inspect
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import mvd
from tests.compatibility.pins import PACKAGES as PUBLIC_PACKAGES

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "mvd"
MODULES = sorted(PACKAGE.rglob("*.py"))

# A package may import itself and those after it.
LAYERS = [
    "__main__",
    "cli",
    "__init__",
    "api",
    "batch",
    "authoring",
    "report",
    "checking",
    "requirements",
    "conformance",
    "validation",
    "engine",
    "view",
    "model",
    "schema",
    "_io",
    "_base",
    "results",
]
ENGINE_LAYERS = [
    "results",
    "trace",
    "unapplied",
    "messages",
    "explanation",
    "evaluation",
    "compilation",
    "rules",
    "__init__",
]
HEAVY = {"ifcopenshell", "xmlschema", "rich", "jinja2", "ruamel", "dask", "distributed", "numpy", "bcf", "xlsxwriter"}
HEAVY |= {"openpyxl", "PIL", "ifclite_geom"}


def part_of(path, folder=PACKAGE):
    """The package or loose module of `folder` that holds `path`."""
    return path.relative_to(folder).parts[0].removesuffix(".py")


def nodes(path, *kinds):
    return [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, kinds)]


def file_of(dotted_name):
    """The module that a dotted name is, or that defines it."""
    path = ROOT.joinpath(*dotted_name.split("."))
    for candidate in (path / "__init__.py", path.with_suffix(".py")):
        if candidate in MODULES:
            return candidate
    return file_of(dotted_name.rpartition(".")[0])


@cache
def imports_of(path):
    """The modules of mvd that a module imports: at the top, inside functions, or under TYPE_CHECKING."""
    names = []
    for node in nodes(path, ast.Import):
        names += [alias.name for alias in node.names]
    for node in nodes(path, ast.ImportFrom):
        assert not node.level, f"{path} has a relative import"
        names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {file_of(name) for name in names if name.partition(".")[0] == "mvd"}


@pytest.mark.parametrize(("folder", "layers"), [(PACKAGE, LAYERS), (PACKAGE / "engine", ENGINE_LAYERS)])
def test_imports_go_one_way(folder, layers):
    inside = {path for path in MODULES if path.is_relative_to(folder)}
    upwards = {
        f"{path.relative_to(ROOT)} imports {imported.relative_to(ROOT)}"
        for path in inside
        for imported in imports_of(path) & inside
        if layers.index(part_of(imported, folder)) < layers.index(part_of(path, folder))
    }
    assert not upwards


def test_there_is_no_import_circle():
    order = TopologicalSorter({path: imports_of(path) for path in MODULES}).static_order()
    assert sorted(order) == MODULES  # a circle raises a CycleError that names its modules


def test_few_modules_are_loose_and_no_folder_is_crowded():
    assert len(list(PACKAGE.glob("*.py"))) <= 4
    files = [path for path in PACKAGE.rglob("*") if path.is_file() and path.parent.name != "__pycache__"]
    counts = Counter(path.parent.relative_to(PACKAGE).as_posix() for path in files)
    assert {folder for folder, count in counts.items() if count > 14} <= {"cli"}


def test_no_class_name_is_used_twice():
    counts = Counter(node.name.lstrip("_") for path in MODULES for node in nodes(path, ast.ClassDef))
    assert not [name for name, count in counts.items() if count > 1]


def test_no_package_hides_a_public_function():
    assert not {part_of(path) for path in MODULES} & set(mvd.__all__)


def test_public_functions_document_each_parameter():
    missing = set()
    for name, function in public_functions():
        documented = re.findall(r":param (\w+):", inspect.getdoc(function) or "")
        for parameter in inspect.signature(function).parameters:
            if parameter not in (*documented, "self", "cls"):
                missing.add(f"{name}({parameter})")
    assert not missing


def public_functions():
    """Yield the functions of the public packages, the methods of their classes, and the checkers' constructors."""
    for package in map(import_module, PUBLIC_PACKAGES):
        for name in package.__all__:
            value = getattr(package, name)
            if inspect.isfunction(value) or name in ("Checker", "Validator"):
                yield name, value
            if inspect.isclass(value):
                for method_name, method in inspect.getmembers(value, inspect.isroutine):
                    is_ours = (getattr(method, "__module__", None) or "").startswith("mvd.")
                    if is_ours and not method_name.startswith("_"):
                        yield f"{name}.{method_name}", method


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


def test_checking_ifcxml_against_mvdxml_loads_nothing_heavy_but_numpy():
    code = (
        "import mvd; assert mvd.check('examples/walls.mvdxml', 'examples/house.ifcxml').files[0].xsd.status == 'valid'"
    )
    assert loaded_by(code) & HEAVY == {"numpy"}
