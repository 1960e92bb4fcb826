"""The WHERE rules of one release, each compiled when a model first needs it."""

from __future__ import annotations

import ast
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from mvd._base.errors import SchemaError
from mvd.schema import DefinedType, Entity, Release
from mvd.validation.express.where.instances import EntityReaders, Reader, constructor
from mvd.validation.express.where.runtime import BUILT_INS
from mvd.validation.express.where.source import RuleSource

_HEADER = re.compile(r"class \w+:\s+SCOPE = '(\w+)'(?:\s+TYPE_NAME = '(\w+)'\s+RULE_NAME = '(\w+)')?")


@dataclass(frozen=True, slots=True, eq=False)
class WhereRule:
    """One WHERE rule of an entity, a defined type or the whole model."""

    owner: str
    name: str
    holds: Callable[[Any], bool]
    """False if the rule is FALSE. UNKNOWN does not break a rule (ISO 10303-11, 9.2.2.2)."""
    tree: ast.FunctionDef
    """Its source, from which messages are worded."""

    @property
    def code(self) -> str:
        """``Entity.RuleName``."""
        return f"{self.owner}.{self.name}"


class _DeclaredRule(NamedTuple):
    """A rule that is known from the head of its definition, and may not be compiled yet."""

    key: str
    """The name of its definition in IfcOpenShell's file."""
    owner: str
    name: str


class RuleBook:
    """The WHERE rules of one release. They run in a namespace of their own, which holds nothing of any model."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._source = RuleSource(release)
        self._lock = threading.RLock()
        self._namespace: dict[str, Any] = {"__builtins__": {}, **BUILT_INS}
        self._rules: dict[str, WhereRule] = {}
        self._declared = _declared_rules(self._source)
        if "IfcProduct" not in self._declared:
            raise SchemaError(f"the installed IfcOpenShell keeps its rules for {release.name} in an unknown form")

    def codes(self) -> set[str]:
        """The code of every rule, ``Entity.RuleName``. Nothing is compiled for it."""
        codes: set[str] = set()
        for rules in self._declared.values():
            codes.update(f"{rule.owner}.{rule.name}" for rule in rules)
        return codes

    def global_rules(self) -> list[WhereRule]:
        """The rules about the whole model."""
        return self._rules_of(None)

    def entity_rules(self, entity: Entity) -> list[WhereRule]:
        """The rules of `entity`, those of its supertypes first."""
        rules = []
        for name in reversed(entity.lineage):
            rules += self._rules_of(name)
        return rules

    def type_rules(self, name: str) -> list[WhereRule]:
        """The rules that a defined type itself declares."""
        return self._rules_of(name) if isinstance(self.release.find(name), DefinedType) else []

    def derivation(self, entity: Entity, attribute: str) -> Reader | None:
        """The function that computes a derived attribute of `entity`, if it has one of that name."""
        for owner in entity.lineage:
            key = f"calc_{owner}_{attribute}"
            if key in self._source.definitions:
                with self._lock:
                    self._link(key)
                reader: Reader = self._namespace[key]
                return reader
        return None

    def _rules_of(self, owner: str | None) -> list[WhereRule]:
        """The compiled rules that the entity or type `owner` itself declares; for None, the global rules."""
        with self._lock:
            return [self._compiled(rule) for rule in self._declared.get(owner, ())]

    def _compiled(self, rule: _DeclaredRule) -> WhereRule:
        """`rule`, ready to run. It is compiled once; the caller holds the lock."""
        if rule.key not in self._rules:
            tree = self._define(rule.key)
            self._rules[rule.key] = WhereRule(rule.owner, rule.name, self._namespace[rule.key], tree)
        return self._rules[rule.key]

    def _define(self, key: str) -> ast.FunctionDef:
        """Compile the definition called `key` into the namespace, with every name that it uses, and give its source."""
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
        entity = self.release.entity(name)
        if name in self._source.items:
            self._namespace[name] = name.upper()
        elif entity is not None:
            self._namespace[name] = constructor(EntityReaders(self.release, entity, self.derivation, None))
        elif name.startswith(("Ifc", "calc_")) and name in self._source.definitions:
            self._define(name)


def _declared_rules(source: RuleSource) -> dict[str | None, list[_DeclaredRule]]:
    """The rules in `source`, by the entity or type that declares them. The global rules are under None."""
    declared: dict[str | None, list[_DeclaredRule]] = {}
    for key, text in source.definitions.items():
        header = _HEADER.match(text)
        if header is not None:
            _scope, owner, name = header.groups()
            # Each global rule has one proposition, which every release calls WR1.
            declared.setdefault(owner, []).append(_DeclaredRule(key, owner or key, name or "WR1"))
    return declared


@cache
def rule_book(release: Release) -> RuleBook:
    """The rules for `release`. All builds of IFC4 get those of IFC4 ADD2 TC1, the only ones that IfcOpenShell ships."""
    return RuleBook(release)
