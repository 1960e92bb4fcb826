"""A view compiled for one release. A Plan holds nothing of any model, and threads may share it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from mvd._base.errors import SchemaError
from mvd._base.text import did_you_mean
from mvd.engine.compilation.clauses import Clauses, union
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevel, RequirementLevels
from mvd.engine.compilation.template_rules import RuleCompiler
from mvd.engine.compilation.templates import TemplateCompiler
from mvd.engine.compilation.unknown_names import UnknownNames
from mvd.engine.explanation.wording import summary
from mvd.engine.rules.concept import CompiledTemplateRule, Rule, RuleGroup, outermost, template_rules
from mvd.engine.rules.conditions import ConditionCompiler
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import TemplateTree
from mvd.model.scales import ViewUnits
from mvd.results import Diagnostic
from mvd.schema import Release, load_release
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import LEVELS, ConceptRoot, View
from mvd.view.library import TemplateIndex


@dataclass(eq=False)
class InstanceRule:
    """A rule on whole instances, or the defect that stands in its place."""

    rule: Rule | None = None
    defect: Diagnostic | None = None
    bits: int = 0
    is_masked: bool = True
    """Whether an instance's mask is all it takes to decide it."""


@dataclass(eq=False)
class RootSelection:
    """The instances that a ConceptRoot applies to."""

    root: ConceptRoot
    entity: str | None
    """None if the release lacks it."""
    decision: InstanceRule


@dataclass(eq=False)
class ConceptCheck:
    """One concept under one root."""

    use: ConceptUse
    selection: RootSelection
    levels: list[RequirementLevel]
    decision: InstanceRule
    overridden_by: tuple[RootSelection, ...] = ()
    lang: str | None = None

    @property
    def defect(self) -> Diagnostic | None:
        decisions = (self.selection.decision, self.decision, *(each.decision for each in self.overridden_by))
        return next((each.defect for each in decisions if each.defect), None)

    @cached_property
    def description(self) -> str:
        return summary(self.use.concept, self.decision.rule, self.lang)


@dataclass(eq=False)
class OccurrenceCheck:
    """A root's minOccurrence and maxOccurrence."""

    selection: RootSelection
    level: RequirementLevel


class Plan:
    """The checks of a view. With `everything`, skipped concepts are compiled too, to find their defects."""

    def __init__(self, view: View, release: Release, options: PlanOptions, *, everything: bool = False) -> None:
        self.view = view
        self.options = options
        self.types = TypeHierarchy(release)
        self.clauses = Clauses()
        self.wanted: defaultdict[str, defaultdict[TemplateTree, int]] = defaultdict(lambda: defaultdict(int))
        """For each root entity, the clauses to decide on each Tree."""
        settings = view.settings
        self.units = ViewUnits(settings.units, view.path) if settings and settings.units else None
        conditions = ConditionCompiler(self.types, settings.precision if settings else None)
        self.trees = TemplateCompiler(TemplateIndex(view, options.templates), conditions, options.limits)
        self._everything = everything
        self._slips = UnknownNames(self.types)
        self._selections: dict[int, RootSelection] = {}

        demands = RequirementLevels(view, options)
        self._diagnostics = [*view.diagnostics, *demands.inheritance.diagnostics, *demands.unselectable()]
        self._homes = {id(root): document for root, document in demands.inheritance.roots}
        self._note_other_releases(demands)
        uses = defaultdict(list)
        for use in demands.uses:
            uses[id(use.root)].append(use)
        self.checks: list[ConceptCheck | OccurrenceCheck] = []
        for root, _ in demands.roots:
            if level := demands.occurrence_level(root):
                self.checks.append(OccurrenceCheck(self._selection(root), level))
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

    def _note_other_releases(self, demands: RequirementLevels) -> None:
        release = self.types.release
        for model_view, document in demands.inheritance.model_views:
            names = model_view.applicable_schema.replace(";", " ").split()
            if names and release.family not in map(_family, names):
                message = f"the view is for {model_view.applicable_schema}, and is run on {release.name}"
                self._note(Diagnostic("other-release", "warning", message, document.path, model_view.line))

    def _selection(self, root: ConceptRoot) -> RootSelection:
        if id(root) not in self._selections:
            self._selections[id(root)] = self._select(root, self._homes[id(root)])
        return self._selections[id(root)]

    def _select(self, root: ConceptRoot, document: View) -> RootSelection:
        release, name = self.types.release, root.applicable_root_entity.strip()
        if not name:
            message = f"{root.label or root.uuid}: the ConceptRoot has no applicableRootEntity"
            defect = self._note(Diagnostic("no-root-entity", "error", message, document.path, root.line))
            return RootSelection(root, None, InstanceRule(defect=defect))
        entity = release.entity(name)
        if entity is None:
            message = f"{release.name} has no entity {name}, so its root does not apply"
            # Only a short view is likely to hold a misspelling, and suggestions are slow.
            if len(self._homes) < 50:
                message += did_you_mean(name, (each.name for each in release.entities()))
            self._note(Diagnostic("unknown-root-entity", "warning", message, document.path, root.line))
            return RootSelection(root, None, InstanceRule())
        compiler = RuleCompiler(self.trees, entity.name, self.options.reading)
        label = f"{root.label} / Applicability"
        try:
            rule = compiler.applicability(root.applicability) if root.applicability else None
        except NotEvaluable as error:
            return RootSelection(root, entity.name, self._broken(error.diagnostic, label, document))
        return RootSelection(root, entity.name, self._decision(rule, entity.name, compiler, label, document))

    def _check(self, use: ConceptUse, levels: list[RequirementLevel]) -> ConceptCheck:
        lang = self.options.lang
        if all(level.skipped for level in levels) and not (self._everything and use.parts):
            return ConceptCheck(use, RootSelection(use.root, None, InstanceRule()), levels, InstanceRule(), lang=lang)
        selection = self._selection(use.root)
        if selection.entity is None:
            return ConceptCheck(use, selection, levels, InstanceRule(), lang=lang)
        compiler = RuleCompiler(self.trees, selection.entity, self.options.reading)
        label = f"{use.root.label} / {use.concept.name}"
        try:
            defect = use.defect or self._unusable(use)
            rules = () if defect else tuple(map(compiler.concept, use.parts))
        except NotEvaluable as error:
            defect = error.diagnostic
        if defect:
            return ConceptCheck(use, selection, levels, self._broken(defect, label, use.document), lang=lang)
        rule = rules[0] if len(rules) == 1 else RuleGroup("and", rules)
        decision = self._decision(rule, selection.entity, compiler, label, use.document)
        return ConceptCheck(use, selection, levels, decision, tuple(map(self._selection, use.overridden_by)), lang)

    def _unusable(self, use: ConceptUse) -> Diagnostic | None:
        for requirement in use.requirements:
            if requirement.level not in LEVELS:
                message = f"unknown requirement {requirement.level!r}{did_you_mean(requirement.level, LEVELS)}"
                return Diagnostic("unknown-requirement", "error", message, None, requirement.line)
        if use.document.settings != self.view.settings:
            message = "the base view's DefaultSettings differ from this view's"
            return Diagnostic("other-settings", "error", message, None, use.concept.line)
        return None

    def _broken(self, defect: Diagnostic, label: str, document: View) -> InstanceRule:
        located = replace(defect, path=defect.path or document.path)
        self._note(replace(located, message=f"{label}: {defect.message}"))
        return InstanceRule(defect=located)

    def _decision(
        self, rule: Rule | None, entity: str, compiler: RuleCompiler, label: str, document: View
    ) -> InstanceRule:
        for group in compiler.tables[:1]:
            message = f"{label}: its `and` group is read as a table, whose rows are selected by value"
            self._note(Diagnostic("read-as-table", "info", message, document.path, group.line))
        for each in template_rules(rule):
            self._diagnostics += self._slips.in_rule(each, document.path)
        parts = list(outermost(rule)) if rule else []
        masked = []
        for part in parts:
            if isinstance(part, CompiledTemplateRule) and (bits := self.clauses.add(part.tree, part.condition)):
                part.bits = bits
                self.wanted[entity][part.tree] |= bits
                masked.append(bits)
        return InstanceRule(rule, None, union(masked), len(masked) == len(parts))


def _family(name: str) -> str | None:
    try:
        return load_release(name).family
    except SchemaError:
        return None
