"""The rules of one release, each compiled when a model first needs it."""

from __future__ import annotations

import ast
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from mvd._base.errors import SchemaError
from mvd.schema import DefinedType, Entity, Release
from mvd.validation.express.where.nodes import Reader, Shape, constructor
from mvd.validation.express.where.runtime import BUILT_INS
from mvd.validation.express.where.source import RuleSource

_HEADER = re.compile(r"class \w+:\s+SCOPE = '(\w+)'(?:\s+TYPE_NAME = '(\w+)'\s+RULE_NAME = '(\w+)')?")


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """One WHERE rule of an entity, a defined type or the whole model."""

    owner: str
    name: str
    holds: Callable[[Any], bool]
    """False if the rule is FALSE. UNKNOWN does not break a rule (ISO 10303-11, 9.2.2.2)."""
    tree: ast.FunctionDef

    @property
    def code(self) -> str:
        """``Entity.RuleName``."""
        return f"{self.owner}.{self.name}"


class RuleBook:
    """Runs IfcOpenShell's rule source in a namespace of its own, which holds nothing of any model."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._source = RuleSource(release)
        self._lock = threading.RLock()
        self._namespace: dict[str, Any] = {"__builtins__": {}, **BUILT_INS}
        self._rules: dict[str, Rule] = {}
        self._declared: dict[str | None, list[tuple[str, str, str]]] = {}
        for key, text in self._source.definitions.items():
            if header := _HEADER.match(text):
                # Each global rule has one proposition, which every release calls WR1.
                self._declared.setdefault(header[2], []).append((key, header[2] or key, header[3] or "WR1"))
        if "IfcProduct" not in self._declared:
            raise SchemaError(f"the installed IfcOpenShell keeps its rules for {release.name} in an unknown form")

    def codes(self) -> set[str]:
        """The code of every rule. Nothing is compiled for it."""
        return {f"{owner}.{name}" for rules in self._declared.values() for _, owner, name in rules}

    def global_rules(self) -> list[Rule]:
        """The rules about the whole model."""
        return self._rules_of(None)

    def entity_rules(self, entity: Entity) -> list[Rule]:
        """The rules of `entity`, those of its supertypes first."""
        return [rule for name in reversed(entity.lineage) for rule in self._rules_of(name)]

    def type_rules(self, name: str) -> list[Rule]:
        """The rules that a defined type itself declares."""
        return self._rules_of(name) if isinstance(self.release.find(name), DefinedType) else []

    def derivation(self, entity: Entity, attribute: str) -> Reader | None:
        """The function that computes a derived attribute of `entity`, if it has one of that name."""
        for owner in entity.lineage:
            if (key := f"calc_{owner}_{attribute}") in self._source.definitions:
                with self._lock:
                    self._link(key)
                reader: Reader = self._namespace[key]
                return reader
        return None

    def _rules_of(self, owner: str | None) -> list[Rule]:
        with self._lock:
            return [self._rule(*each) for each in self._declared.get(owner, ())]

    def _rule(self, key: str, owner: str, name: str) -> Rule:
        if key not in self._rules:
            tree = self._define(key)
            self._rules[key] = Rule(owner, name, self._namespace[key], tree)
        return self._rules[key]

    def _define(self, key: str) -> ast.FunctionDef:
        tree = self._source.function(key)
        module = compile(ast.Module([tree], []), f"<{self.release.identifier} rules>", "exec", dont_inherit=True)
        exec(module, self._namespace)
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                self._link(node.id)
        return tree

    def _link(self, name: str) -> None:
        """Define a name that a rule uses. One that stays undefined makes the rule raise, and so not evaluable."""
        if name in self._namespace:
            return
        if name in self._source.items:
            self._namespace[name] = name.upper()
        elif entity := self.release.entity(name):
            self._namespace[name] = constructor(Shape(self.release, entity, self.derivation, None))
        elif name.startswith(("Ifc", "calc_")) and name in self._source.definitions:
            self._define(name)


@cache
def rule_book(release: Release) -> RuleBook:
    """The rules for `release`. All builds of IFC4 get those of IFC4 ADD2 TC1, the only ones that IfcOpenShell ships."""
    return RuleBook(release)
