"""A compiled rule written back as an EXPRESS-like formula, from whose shape its sentence is chosen."""

from __future__ import annotations

import ast
import copy
import re
from typing import NamedTuple

from mvd.schema import Release

_FUNCTIONS = frozenset({"abs", "blength", "exists", "hiindex", "nvl", "sizeof", "typeof", "usedin"})
_OPERATORS = {"==": "=", "!=": "<>", "^": "XOR", "%": "MOD", "True": "TRUE", "False": "FALSE", "self": "SELF"}
_TOKEN = re.compile(r"'[^']*'|==|!=|[%^]|\b(?:and|or|not|in|True|False|self)\b")


class Formula(NamedTuple):
    """A WHERE rule as EXPRESS-like text, with the attributes that it reads."""

    text: str
    attributes: tuple[str, ...]
    """The attributes of SELF that it reads, in order."""


def formula(rule: ast.FunctionDef, release: Release) -> Formula:
    """The proposition that `rule` ends with."""
    *statements, last = copy.deepcopy(rule.body)
    writer = _FormulaWriter(statements, release)
    match last:
        case ast.Return(ast.Compare(proposition, [ast.IsNot()])):
            text = ast.unparse(writer.visit(proposition))
        case _:
            text = ast.unparse(last)
    text = _TOKEN.sub(lambda match: _OPERATORS.get(match[0]) or _keyword(match[0]), text)
    return Formula(re.sub(r"QUERY\((\w+), ", r"QUERY(\1 <* ", text).replace(", WHERE, ", " | "), tuple(writer.read))


def _keyword(token: str) -> str:
    return token if token.startswith("'") else token.upper()


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name), list(arguments), [])


class _FormulaWriter(ast.NodeTransformer):
    """Rewrites a rule's Python expression so that it reads like EXPRESS, and notes the attributes that it reads."""

    def __init__(self, statements: list[ast.stmt], release: Release) -> None:
        self.read: dict[str, None] = {}
        self._release = release
        self._attributes: dict[str, str] = {}
        for statement in statements:
            match statement:
                case ast.Assign([ast.Name(variable)], ast.Attribute(ast.Name("self"), name)):
                    self._attributes[variable] = name

    def _attribute(self, name: str) -> ast.AST:
        self.read[name] = None
        return ast.Name(name)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._attributes:
            return self._attribute(self._attributes[node.id])
        return ast.Name(node.id.upper()) if node.id in _FUNCTIONS else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id == "self":
            return self._attribute(node.attr)
        return self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if isinstance(node.value, str) and node.value.startswith(f"{self._release.identifier.lower()}."):
            name = node.value.partition(".")[2]
            found = self._release.find(name)
            return ast.Constant(found.name if found else name.upper())
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        body: ast.AST = self.visit(node.body)
        return body

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        self.generic_visit(node)
        source = node.generators[0]
        return _call("QUERY", source.target, source.iter, ast.Name("WHERE"), *source.ifs)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(ast.Name("express_getitem"), [aggregate, ast.BinOp(index), _]):
                return ast.Subscript(self.visit(aggregate), self.visit(index))
            case ast.Call(ast.Attribute(text, "lower")):
                lowered: ast.AST = self.visit(text)
                return lowered
        return self.generic_visit(node)
