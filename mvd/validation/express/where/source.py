"""IfcOpenShell's compiled rules as Python source: find a release's file, and make one definition ready to run.

The files are read as text and never imported. Importing one runs some ten thousand definitions, needs IfcOpenShell
itself, and under ``python -O`` drops the ``assert`` that is each rule's verdict.
"""

from __future__ import annotations

import ast
import importlib.util
import re
from pathlib import Path

from mvd._base.errors import SchemaError
from mvd.schema import Release

_DEFINITION = re.compile(r"^(?:class|def) (\w+).*\n(?:(?: .*)?\n)*", re.MULTILINE)
_ITEM = re.compile(r"^([a-z]\w*) = Ifc\w+\.\w+$", re.MULTILINE)

# Mistakes of IfcOpenShell's rule compiler that make a function raise on sound data: a pattern and its replacement.
_REPAIRS = {
    "IfcMakeArrayOfArray": (r"\* u1 - low1 \+ 1", "* (u1 - low1 + 1)"),  # The brackets were lost.
    "IfcGetBasisSurface": (r"surfs = (\[.*\])", r"surfs = express_set(\1)"),  # A SET became a list.
}
# The compiler writes both = and :=: as ==. In these, an equal copy must not pass for the instance itself.
_COMPARING_INSTANCES = (
    "IfcEdgeLoop_IsClosed",
    "IfcEdgeLoop_WR1",
    "IfcLoopHeadToTail",
    "IfcPathHeadToTail",
    "IfcTaperedSweptAreaProfiles",
)


class RuleSource:
    """The text of IfcOpenShell's rule file for one release, cut into its definitions."""

    def __init__(self, release: Release) -> None:
        text = _path(release).read_text("utf-8") + "\n"
        self.definitions = {match[1]: match[0] for match in _DEFINITION.finditer(text)}
        """The source of each rule, function and derived attribute, by name."""
        self.items = frozenset(_ITEM.findall(text))
        """The enumeration items, which rules may name in lower case and without their type."""

    def function(self, name: str) -> ast.FunctionDef:
        """The definition of `name` as a plain function. A rule returns whether it holds."""
        text = self.definitions[name]
        if name in _REPAIRS:
            pattern, replacement = _REPAIRS[name]
            text = re.sub(pattern, replacement, text)
        # A rule is a class with one static method, and anything else is a function.
        function = next(node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef))
        function.name, function.decorator_list = name, []
        _RuleRewriter().visit(function)
        if name in _COMPARING_INSTANCES:
            _InstanceEquality().visit(function)
        return ast.fix_missing_locations(function)


def _path(release: Release) -> Path:
    """Where the installed IfcOpenShell keeps the rules of `release`. Raises `SchemaError` if it has none."""
    package = importlib.util.find_spec("ifcopenshell")
    if package is None or package.origin is None:
        raise SchemaError("the WHERE rules come with IfcOpenShell, which is not installed; pip install ifcopenshell")
    path = Path(package.origin).parent / "express" / "rules" / f"{release.identifier}.py"
    if not path.is_file():
        raise SchemaError(f"the installed IfcOpenShell has no WHERE rules for {release.name}", str(path))
    return path


class _RuleRewriter(ast.NodeTransformer):
    """Rewrites one of IfcOpenShell's definitions so that it runs on our instances, and returns its verdict."""

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        """``assert verdict`` becomes ``return verdict``."""
        return ast.Return(self.visit(node.test))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        # The files write ? in two ways, and None does not carry through comparisons as ? must.
        return ast.Name("INDETERMINATE", ast.Load()) if node.value is None else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """``express_getattr(owner, 'Name', ...)`` becomes ``owner.Name``, or the item's text for an enumeration."""
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("express_getattr"), [owner, ast.Constant(str(name)), _]):
                is_enumeration = isinstance(owner, ast.Name) and owner.id.startswith("Ifc")
                return ast.Constant(name.upper()) if is_enumeration else ast.Attribute(owner, name, ast.Load())
        return node


class _InstanceEquality(ast.NodeTransformer):
    """Turns each ``==`` with an attribute on its right back into the ``:=:`` that the schema has there."""

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.Compare(left, [ast.Eq()], [ast.Attribute() as right]):
                return ast.Call(ast.Name("same_instance", ast.Load()), [left, right], [])
        return node
