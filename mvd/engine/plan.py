"""A view compiled for one release. A Plan holds nothing of any model, and threads may share it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from mvd.engine.clauses import Clauses, union
from mvd.engine.compiler import RuleCompiler
from mvd.engine.conditions import Conditions
from mvd.engine.defects import NotEvaluable
from mvd.engine.demands import Demands, Level, Options
from mvd.engine.inheritance import Use
from mvd.engine.rules import Group, Rule, SomeRow, outermost, template_rules
from mvd.engine.slips import Slips
from mvd.engine.templates import Trees
from mvd.engine.tree import Tree
from mvd.engine.types import Types
from mvd.engine.wording import summary
from mvd.errors import SchemaError
from mvd.model.scales import ViewUnits
from mvd.results import Diagnostic
from mvd.schema import Release, load_release
from mvd.text import did_you_mean
from mvd.view import LEVELS, ConceptRoot, View
from mvd.view.library import TemplateIndex


@dataclass(eq=False)
class Decision:
    """A rule on whole instances, or the defect that stands in its place."""

    rule: Rule | None = None
    defect: Diagnostic | None = None
    bits: int = 0
    is_masked: bool = True
    """Whether an instance's mask is all it takes to decide it."""


@dataclass(eq=False)
class Selection:
    """The instances that a ConceptRoot applies to."""

    root: ConceptRoot
    entity: str | None
    """None if the release lacks it."""
    decision: Decision


@dataclass(eq=False)
class Check:
    """One concept under one root."""

    use: Use
    selection: Selection
    levels: list[Level]
    decision: Decision
    overridden_by: tuple[Selection, ...] = ()
    lang: str | None = None

    @property
    def defect(self) -> Diagnostic | None:
        decisions = (self.selection.decision, self.decision, *(each.decision for each in self.overridden_by))
        return next((each.defect for each in decisions if each.defect), None)

    @cached_property
    def description(self) -> str:
        return summary(self.use.concept, self.decision.rule, self.lang)


@dataclass(eq=False)
class Occurrence:
    """A root's minOccurrence and maxOccurrence."""

    selection: Selection
    level: Level


class Plan:
    """The checks of a view. With `everything`, skipped concepts are compiled too, to find their defects."""

    def __init__(self, view: View, release: Release, options: Options, *, everything: bool = False) -> None:
        self.view = view
        self.options = options
        self.types = Types(release)
        self.clauses = Clauses()
        self.wanted: defaultdict[str, defaultdict[Tree, int]] = defaultdict(lambda: defaultdict(int))
        """For each root entity, the clauses to decide on each Tree."""
        settings = view.settings
        self.units = ViewUnits(settings.units, view.path) if settings and settings.units else None
        conditions = Conditions(self.types, settings.precision if settings else None)
        self.trees = Trees(TemplateIndex(view, options.templates), conditions, options.limits)
        self._everything = everything
        self._slips = Slips(self.types)
        self._selections: dict[int, Selection] = {}

        demands = Demands(view, options)
        self._diagnostics = [*view.diagnostics, *demands.inheritance.diagnostics, *demands.unselectable()]
        self._homes = {id(root): document for root, document in demands.inheritance.roots}
        self._note_other_releases(demands)
        uses = defaultdict(list)
        for use in demands.uses:
            uses[id(use.root)].append(use)
        self.checks: list[Check | Occurrence] = []
        for root, _ in demands.roots:
            if level := demands.occurrence_level(root):
                self.checks.append(Occurrence(self._selection(root), level))
            self.checks += [self._check(use, demands.levels(use)) for use in uses.pop(id(root), ())]
        is_narrowed = options.roots or options.concepts
        self.left_out = [] if is_narrowed else demands.inheritance.diagnostics
        """The base views that are not at hand."""
        if not self.checks:
            self._note(Diagnostic("no-concepts", "warning", "the view has no concept to check", view.path))
        self.diagnostics = tuple(dict.fromkeys(self._diagnostics))

    def _note(self, diagnostic: Diagnostic) -> Diagnostic:
        self._diagnostics.append(diagnostic)
        return diagnostic

    def _note_other_releases(self, demands: Demands) -> None:
        release = self.types.release
        for model_view, document in demands.inheritance.model_views:
            names = model_view.applicable_schema.replace(";", " ").split()
            if names and release.family not in map(_family, names):
                message = f"the view is for {model_view.applicable_schema}, and is run on {release.name}"
                self._note(Diagnostic("other-release", "warning", message, document.path, model_view.line))

    def _selection(self, root: ConceptRoot) -> Selection:
        if id(root) not in self._selections:
            self._selections[id(root)] = self._select(root, self._homes[id(root)])
        return self._selections[id(root)]

    def _select(self, root: ConceptRoot, document: View) -> Selection:
        release, name = self.types.release, root.applicable_root_entity.strip()
        if not name:
            message = f"{root.label or root.uuid}: the ConceptRoot has no applicableRootEntity"
            defect = self._note(Diagnostic("no-root-entity", "error", message, document.path, root.line))
            return Selection(root, None, Decision(defect=defect))
        entity = release.entity(name)
        if entity is None:
            message = f"{release.name} has no entity {name}, so its root does not apply"
            # Only a short view is likely to hold a misspelling, and suggestions are slow.
            if len(self._homes) < 50:
                message += did_you_mean(name, (each.name for each in release.entities()))
            self._note(Diagnostic("unknown-root-entity", "warning", message, document.path, root.line))
            return Selection(root, None, Decision())
        compiler = RuleCompiler(self.trees, entity.name, self.options.reading)
        label = f"{root.label} / Applicability"
        try:
            rule = compiler.applicability(root.applicability) if root.applicability else None
        except NotEvaluable as error:
            return Selection(root, entity.name, self._broken(error.diagnostic, label, document))
        return Selection(root, entity.name, self._decision(rule, entity.name, compiler, label, document))

    def _check(self, use: Use, levels: list[Level]) -> Check:
        lang = self.options.lang
        if all(level.skipped for level in levels) and not (self._everything and use.parts):
            return Check(use, Selection(use.root, None, Decision()), levels, Decision(), lang=lang)
        selection = self._selection(use.root)
        if selection.entity is None:
            return Check(use, selection, levels, Decision(), lang=lang)
        compiler = RuleCompiler(self.trees, selection.entity, self.options.reading)
        label = f"{use.root.label} / {use.concept.name}"
        try:
            defect = use.defect or self._unusable(use)
            rules = () if defect else tuple(map(compiler.concept, use.parts))
        except NotEvaluable as error:
            defect = error.diagnostic
        if defect:
            return Check(use, selection, levels, self._broken(defect, label, use.document), lang=lang)
        rule = rules[0] if len(rules) == 1 else Group("and", rules)
        decision = self._decision(rule, selection.entity, compiler, label, use.document)
        return Check(use, selection, levels, decision, tuple(map(self._selection, use.overridden_by)), lang)

    def _unusable(self, use: Use) -> Diagnostic | None:
        for requirement in use.requirements:
            if requirement.level not in LEVELS:
                message = f"unknown requirement {requirement.level!r}{did_you_mean(requirement.level, LEVELS)}"
                return Diagnostic("unknown-requirement", "error", message, None, requirement.line)
        if use.document.settings != self.view.settings:
            message = "the base view's DefaultSettings differ from this view's"
            return Diagnostic("other-settings", "error", message, None, use.concept.line)
        return None

    def _broken(self, defect: Diagnostic, label: str, document: View) -> Decision:
        located = replace(defect, path=defect.path or document.path)
        self._note(replace(located, message=f"{label}: {defect.message}"))
        return Decision(defect=located)

    def _decision(self, rule: Rule | None, entity: str, compiler: RuleCompiler, label: str, document: View) -> Decision:
        for group in compiler.tables[:1]:
            message = f"{label}: its `and` group is read as a table, whose rows are selected by value"
            self._note(Diagnostic("read-as-table", "info", message, document.path, group.line))
        for each in template_rules(rule):
            self._diagnostics += self._slips.in_rule(each, document.path)
        parts = list(outermost(rule)) if rule else []
        masked = []
        for part in parts:
            if isinstance(part, SomeRow) and (bits := self.clauses.add(part.tree, part.condition)):
                part.bits = bits
                self.wanted[entity][part.tree] |= bits
                masked.append(bits)
        return Decision(rule, None, union(masked), len(masked) == len(parts))


def _family(name: str) -> str | None:
    try:
        return load_release(name).family
    except SchemaError:
        return None
