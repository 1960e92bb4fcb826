"""What changed in the requirements between two views."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from mvd._base.errors import LimitError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.authoring.rule_outline import Line, Usage, applicability_outline, changed_lines, outline, unit_text, usages
from mvd.authoring.template_facts import Fact, template_facts
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevels
from mvd.view import ConceptRoot, Reference, View
from mvd.view.library import TemplateIndex

T = TypeVar("T")
Subject = Literal["view", "exchange", "root", "concept", "template"]


@dataclass(frozen=True, kw_only=True)
class Change:
    """One difference. `removed` and `added` hold what only the old and only the new view says."""

    kind: Literal["added", "removed", "changed"]
    subject: Subject
    name: str
    aspect: str | None = None
    """What changed about the subject."""
    removed: tuple[str, ...] = ()
    added: tuple[str, ...] = ()
    old_line: int | None = None
    new_line: int | None = None
    affects: tuple[str, ...] = ()
    """For a template: the concepts and roots whose meaning changes with it."""


def diff_views(
    old: View, new: View, *, templates: Sequence[View] = (), limits: Limits = DEFAULT_LIMITS
) -> list[Change]:
    """The changes that can alter a check. Names, documentation, order and spelling are not among them."""
    options = PlanOptions(templates=tuple(templates), limits=limits)
    return _Comparison(_Side(old, options), _Side(new, options)).changes()


class _Side:
    """One view, with inheritance and requirement levels worked out as for a check."""

    def __init__(self, view: View, options: PlanOptions) -> None:
        self.view = view
        self.demands = RequirementLevels(view, options)
        self.roots = [root for root, _ in self.demands.roots]
        self.exchanges = [each for owner, _ in self.demands.inheritance.model_views for each in owner.exchanges]
        self.uses: defaultdict[int, list[ConceptUse]] = defaultdict(list)
        for use in self.demands.uses:
            self.uses[id(use.root)].append(use)
        self.renamed: dict[str, str] = {}
        self._index = TemplateIndex(view, options.templates)
        self._limits = options.limits
        self._facts: dict[tuple[Reference, ...], list[Fact]] = {}

    def settings(self) -> Iterator[str]:
        settings = self.view.settings
        for model_view, _ in self.demands.inheritance.model_views:
            if model_view.applicable_schema:
                yield f"schema {model_view.applicable_schema.upper()}"
            if model_view.base_view is not None:
                yield f"base view {model_view.base_view.ref or model_view.base_view.href}"
        if settings is not None:
            yield from (f"unit {unit_text(unit)}" for unit in settings.units)
            if settings.precision is not None:
                yield f"precision {settings.precision}"

    def levels(self, use: ConceptUse) -> Iterator[str]:
        for level in self.demands.levels(use):
            word = level.requirement or "not required"
            yield from [f"{word} in {self.renamed.get(each, each)}" for each in level.exchanges] or [word]

    def occurrence(self, root: ConceptRoot) -> tuple[Line, ...]:
        level = self.demands.occurrence_level(root)
        return () if level is None else (Line(f"the number of occurrences is {level.requirement}"),)

    def facts(self, used: Iterable[Usage]) -> Iterator[str]:
        for references, names in used:
            for fact in self._expanded(references):
                needed = fact.kind == "attribute" if names is None else fact.kind == "binding" and fact.rule_id in names
                if needed or fact.kind == "filter":
                    yield fact.text
            if names is None:
                yield "the template only has to match"

    def template_name(self, used: Iterable[Usage]) -> str:
        found = [(self._index.get(each.ref), each) for references, _ in used for each in references]
        return " + ".join(dict.fromkeys(template.name if template else each.ref for template, each in found))

    def _expanded(self, references: tuple[Reference, ...]) -> list[Fact]:
        if references not in self._facts:
            try:
                self._facts[references] = template_facts(references, self._index, self._limits)
            except LimitError as error:
                raise LimitError(error.cause, self.view.path, references[0].line) from None
        return self._facts[references]


class _Comparison:
    def __init__(self, old: _Side, new: _Side) -> None:
        self.old, self.new = old, new
        self._templates: dict[Change, list[str]] = {}

    def changes(self) -> list[Change]:
        view = Change(kind="changed", subject="view", name=self.new.view.name or self.new.view.path)
        found = [*_aspect(view, "settings", _lines(self.old.settings()), _lines(self.new.settings()))]
        found += self._exchanges()
        keys: list[Callable[[ConceptRoot], Hashable]] = [
            lambda root: root.uuid and (root.uuid, root.applicable_root_entity),
            lambda root: (root.label, root.applicable_root_entity.lower()),
            lambda root: (root.applicable_root_entity.lower(), _key(applicability_outline(root.applicability))),
            lambda root: root.uuid,
        ]
        for old, new in _pairs(self.old.roots, self.new.roots, keys):
            found += self._root(old, new)
        return found + [replace(change, affects=tuple(names)) for change, names in self._templates.items()]

    def _exchanges(self) -> Iterator[Change]:
        for old, new in _pairs(self.old.exchanges, self.new.exchanges, [lambda e: e.name, lambda e: e.uuid]):
            change = _change("exchange", old, new, lambda each: (each.name, each.line))
            if old is None or new is None:
                yield change
            elif old.name != new.name:
                self.old.renamed[old.name] = new.name
                yield replace(change, aspect="name", removed=(old.name,), added=(new.name,))

    def _root(self, old: ConceptRoot | None, new: ConceptRoot | None) -> Iterator[Change]:
        change = _change("root", old, new, lambda root: (root.label, root.line))
        before, after = _selection(self.old, old), _selection(self.new, new)
        if old is None or new is None:
            yield replace(change, removed=tuple(map(str, before)), added=tuple(map(str, after)))
        else:
            yield from _aspect(change, "applicability", before, after)
            used = [list(usages(root.applicability)) if root.applicability else [] for root in (old, new)]
            self._note_templates(change.name, *used)
        keys: list[Callable[[ConceptUse], Hashable]] = [
            lambda use: use.concept.uuid,
            lambda use: (use.concept.name, _key(_rules(use))),
            lambda use: use.concept.name,
            lambda use: _key(_rules(use)),
        ]
        for pair in _pairs(self.old.uses[id(old)], self.new.uses[id(new)], keys):
            yield from self._concept(change.name, *pair)

    def _concept(self, root: str, old: ConceptUse | None, new: ConceptUse | None) -> Iterator[Change]:
        before, after = _aspects(self.old, old), _aspects(self.new, new)
        change = _change("concept", old, new, lambda use: (f"{root} / {use.concept.name}", use.concept.line))
        if old is None or new is None:
            removed, added = (tuple(str(line) for lines in each.values() for line in lines) for each in (before, after))
            yield replace(change, removed=removed, added=added)
            return
        for aspect in before:
            yield from _aspect(change, aspect, before[aspect], after[aspect])
        self._note_templates(
            change.name, *([each for part in use.parts for each in usages(part)] for use in (old, new))
        )

    def _note_templates(self, affected: str, old: list[Usage], new: list[Usage]) -> None:
        """A RuleID that only one side reads is a change of the rules, and is reported there."""
        if not old or not new:
            return
        shared = _read_names(old) & _read_names(new)
        old, new = ([(refs, names and names & shared) for refs, names in used] for used in (old, new))
        names = dict.fromkeys((self.old.template_name(old), self.new.template_name(new)))
        change = Change(kind="changed", subject="template", name=" -> ".join(names))
        for found in _aspect(change, "meaning", _lines(self.old.facts(old)), _lines(self.new.facts(new))):
            self._templates.setdefault(found, []).append(affected)


def _read_names(used: list[Usage]) -> frozenset[str]:
    return frozenset[str]().union(*(names or () for _, names in used))


def _selection(side: _Side, root: ConceptRoot | None) -> tuple[Line, ...]:
    if root is None:
        return ()
    entity = Line(f"entity {root.applicable_root_entity}", meaning=f"entity {root.applicable_root_entity.lower()}")
    return (entity, *applicability_outline(root.applicability), *side.occurrence(root))


def _rules(use: ConceptUse) -> tuple[Line, ...]:
    return tuple(line for part in use.parts for line in outline(part.rules))


def _aspects(side: _Side, use: ConceptUse | None) -> dict[str, tuple[Line, ...]]:
    if use is None:
        return {}
    exceptions = [f"except under {root.label}" for root in use.overridden_by]
    defects = [f"not evaluable: {use.defect.message}"] if use.defect else []
    return {"requirement": _lines(side.levels(use)), "rules": _rules(use), "inheritance": _lines(exceptions + defects)}


def _lines(texts: Iterable[str]) -> tuple[Line, ...]:
    return tuple(map(Line, dict.fromkeys(texts)))


def _key(lines: tuple[Line, ...]) -> tuple[str, ...]:
    return tuple(sorted(line.key for line in lines))


def _change(subject: Subject, old: T | None, new: T | None, place: Callable[[T], tuple[str, int | None]]) -> Change:
    """A change to an item, whose name and line `place` gives."""
    (old_name, old_line), (new_name, new_line) = (("", None) if each is None else place(each) for each in (old, new))
    return Change(
        kind="added" if old is None else "removed" if new is None else "changed",
        subject=subject,
        name=new_name or old_name,
        old_line=old_line,
        new_line=new_line,
    )


def _aspect(change: Change, aspect: str, old: Sequence[Line], new: Sequence[Line]) -> Iterator[Change]:
    removed, added = changed_lines(old, new)
    if removed or added:
        yield replace(change, aspect=aspect, removed=tuple(removed), added=tuple(added))


def _pairs(
    old: Sequence[T], new: Sequence[T], keys: Sequence[Callable[[T], Hashable]]
) -> list[tuple[T | None, T | None]]:
    """Match items by each key in turn; an empty key matches nothing. New ones keep their order, removed ones follow."""
    partners: dict[int, T] = {}
    unmatched = dict(enumerate(old))
    for key in keys:
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for number, item in reversed(unmatched.items()):
            waiting[key(item)].append(number)
        for number, item in enumerate(new):
            if unmatched and number not in partners and (value := key(item)) and waiting[value]:
                partners[number] = unmatched.pop(waiting[value].pop())
    pairs: list[tuple[T | None, T | None]] = [(partners.get(number), item) for number, item in enumerate(new)]
    return pairs + [(item, None) for item in unmatched.values()]
