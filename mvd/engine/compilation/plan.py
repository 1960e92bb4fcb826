"""A view compiled for one release. A Plan holds nothing of any model, and threads may share it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

from mvd._base.text import did_you_mean, plural
from mvd.engine.compilation.caveats import CompiledCaveat, caveats_of
from mvd.engine.compilation.clauses import Clauses
from mvd.engine.compilation.doubts.not_applied import not_applied
from mvd.engine.compilation.doubts.second_readings import SecondReading, second_readings
from mvd.engine.compilation.doubts.values import TermDoubts
from mvd.engine.compilation.expressions import ExpressionCompiler
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.never_matching import EITHER, NeverMatchingNames, Verdicts
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevel, RequirementLevels
from mvd.engine.compilation.template_rules import RuleCompiler
from mvd.engine.compilation.templates import TemplateCompiler
from mvd.engine.rules.concept import Rule, RuleGroup
from mvd.engine.rules.errors import NotEvaluable
from mvd.model.scales import ViewUnits
from mvd.results import NEGATIVE_LEVELS, Diagnostic
from mvd.schema import Release
from mvd.schema.any_release import is_declared
from mvd.schema.subtypes import TypeHierarchy
from mvd.view import LEVELS, ConceptRoot, View
from mvd.view.exact import exact_form
from mvd.view.library import TemplateIndex
from mvd.view.releases import known_releases, schema_names

# Suggestions are slow, and only a view with few roots is likely to hold a misspelt entity.
_MOST_ROOTS_FOR_SUGGESTIONS = 50


@dataclass(eq=False)
class InstanceRule:
    """The compiled rule of a concept or an Applicability, or the error that stands in its place."""

    rule: Rule | None = None
    error: Diagnostic | None = None
    caveats: tuple[tuple[InstanceRule, CompiledCaveat], ...] = ()
    """The rules that hold where a value was not compared, which could hide a failure."""
    has_miswritten_number: bool = False
    """Whether it has a literal such as '2,5', which may meet a number."""
    second_readings: tuple[tuple[InstanceRule, SecondReading], ...] = ()
    """The same rule, with its doubts decided against the instance."""


@dataclass(eq=False)
class RootSelection:
    """How a ConceptRoot selects its instances: by entity, then by its Applicability."""

    root: ConceptRoot
    entity: str | None
    """None if the release lacks it."""
    applicability: InstanceRule
    other_entities: tuple[str, ...] = ()
    """Those that it selects from besides `entity`. Only a root that was translated from IDS has any."""

    @property
    def entities(self) -> tuple[str, ...]:
        """All the entities that it selects from."""
        return () if self.entity is None else (self.entity, *self.other_entities)


@dataclass(eq=False)
class ConceptCheck:
    """One concept under one root, ready to be evaluated."""

    use: ConceptUse
    selection: RootSelection
    levels: list[RequirementLevel]
    requirement: InstanceRule
    overridden_by: tuple[RootSelection, ...] = ()
    description: str | None = None
    """What the concept requires, in words. It is filled in when the first result is made."""

    @property
    def error(self) -> Diagnostic | None:
        """Why the concept cannot be evaluated: an error in its root, in its rules, or in a root that overrides it."""
        rules = [self.selection.applicability, self.requirement]
        rules += [other.applicability for other in self.overridden_by]
        return next((rule.error for rule in rules if rule.error), None)


@dataclass(eq=False)
class OccurrenceCheck:
    """A root's minOccurrence and maxOccurrence: how many instances it has to select."""

    selection: RootSelection
    level: RequirementLevel


class Plan:
    """The checks of a view. With `everything`, skipped concepts are compiled too, to find their errors.

    With `entities`, the roots of any other entity are not compiled, and the plan `serves` only models that lack those.
    """

    def __init__(
        self,
        view: View,
        release: Release,
        options: PlanOptions,
        *,
        everything: bool = False,
        entities: frozenset[str] | None = None,
    ) -> None:
        self.view = view
        self.options = options
        self.types = TypeHierarchy(release)
        self.clauses = Clauses()
        settings = view.settings
        self.units = ViewUnits(settings.units, view.path) if settings and settings.units else None
        expressions = ExpressionCompiler(self.types, settings.precision if settings else None)
        self.templates = TemplateCompiler(TemplateIndex(view, options.templates), expressions, options.limits)
        self._everything = everything
        self._entities = entities
        self._left_out: set[str] = set()
        self._never_matching = NeverMatchingNames(self.types)
        self._selections: dict[int, RootSelection] = {}

        levels = RequirementLevels(view, options)
        inheritance = levels.inheritance
        self._diagnostics = [*view.diagnostics, *inheritance.diagnostics, *levels.requirements_without_exchange()]
        self._documents = {id(root): document for root, document in inheritance.roots}
        self._note_other_releases(levels)
        self.checks = self._compile_checks(levels)
        is_narrowed = options.roots or options.concepts
        self.missing_base_views = [] if is_narrowed else inheritance.diagnostics
        if not self.checks:
            self._diagnostics.append(
                Diagnostic("no-concepts", "warning", "the view has no concept to check", view.path)
            )
        self.diagnostics = tuple(dict.fromkeys(self._diagnostics))

    def serves(self, entities: frozenset[str] | None) -> bool:
        """Whether the plan can check a model that has only these entities, supertypes included. None stands for all."""
        return not self._left_out if entities is None else self._left_out.isdisjoint(entities)

    def _note_other_releases(self, levels: RequirementLevels) -> None:
        """Warn of each ModelView whose applicableSchema names only other IFC releases."""
        release = self.types.release
        for model_view, document in levels.inheritance.model_views:
            names = schema_names(model_view)
            families = {named.family for named in known_releases(names)}
            if names and release.family not in families:
                message = f"the view is for {model_view.applicable_schema}, and is run on {release.name}"
                self._diagnostics.append(
                    Diagnostic("other-release", "warning", message, document.path, model_view.line)
                )

    def _compile_checks(self, levels: RequirementLevels) -> list[ConceptCheck | OccurrenceCheck]:
        """The checks in the view's order: for each root, its number of occurrences and then its concepts."""
        uses_by_root = defaultdict(list)
        for use in levels.uses:
            uses_by_root[id(use.root)].append(use)
        checks: list[ConceptCheck | OccurrenceCheck] = []
        for root, _ in levels.roots:
            occurrence_level = levels.occurrence_level(root)
            if occurrence_level is not None:
                checks.append(OccurrenceCheck(self._selection(root), occurrence_level))
            for use in uses_by_root.pop(id(root), ()):
                checks.append(self._compile_concept(use, levels.levels(use)))
        return checks

    def _selection(self, root: ConceptRoot) -> RootSelection:
        """The compiled root, which all its concepts share."""
        if id(root) not in self._selections:
            self._selections[id(root)] = self._compile_root(root, self._documents[id(root)])
        return self._selections[id(root)]

    def _compile_root(self, root: ConceptRoot, document: View) -> RootSelection:
        """Find a root's entity in the release, and compile its Applicability (3.3.2, 3.3.3)."""
        name = root.applicable_root_entity.strip()
        if not name:
            message = f"{root.label or root.uuid}: the ConceptRoot has no applicableRootEntity"
            no_entity = Diagnostic("no-root-entity", "error", message, document.path, root.line)
            self._diagnostics.append(no_entity)
            return RootSelection(root, None, InstanceRule(error=no_entity))
        exact = exact_form(root.applicability, self.templates.index) if root.applicability else None
        declarations = map(self.types.entity, (name, *(exact.other_entities if exact else ())))
        entities = tuple(declaration.name for declaration in declarations if declaration)
        if not entities:
            return self._root_without_entity(root, document)
        if self._entities is not None and self._entities.isdisjoint(entities):
            self._left_out.update(entities)
            return RootSelection(root, entities[0], InstanceRule(), entities[1:])
        compiler = RuleCompiler(self.templates, entities[0], self.options.reading)
        label = f"{root.label} / Applicability"
        try:
            rule = compiler.applicability(root.applicability) if root.applicability else None
        except NotEvaluable as error:
            return RootSelection(root, entities[0], self._not_evaluable(error.diagnostic, label, document))
        applicability = self._instance_rule(rule, compiler, entities, EITHER, label, document)
        return RootSelection(root, entities[0], applicability, entities[1:])

    def _root_without_entity(self, root: ConceptRoot, document: View) -> RootSelection:
        """A root whose entity the release lacks. It selects nothing, or is an error if no release has that entity."""
        name = root.applicable_root_entity.strip()
        release = self.types.release
        if is_declared(name, release) and not release.find(name):
            message = f"{release.name} has no entity {name}, so its root does not apply"
            self._diagnostics.append(Diagnostic("unknown-root-entity", "warning", message, document.path, root.line))
            return RootSelection(root, None, InstanceRule())
        message = f"no IFC release has an entity {name}"
        if len(self._documents) < _MOST_ROOTS_FOR_SUGGESTIONS:
            message += did_you_mean(name, (entity.name for entity in release.entities()))
        error = Diagnostic("unknown-root-entity", "error", message, document.path, root.line)
        return RootSelection(root, None, self._not_evaluable(error, root.label, document))

    def _compile_concept(self, use: ConceptUse, levels: list[RequirementLevel]) -> ConceptCheck:
        """Compile a concept with those that it inherits from (3.3.4), unless it is skipped or applies to nothing."""
        is_skipped = all(level.skipped for level in levels)
        if is_skipped and not (self._everything and use.parts):
            return ConceptCheck(use, RootSelection(use.root, None, InstanceRule()), levels, InstanceRule())
        selection = self._selection(use.root)
        if selection.entity is None or self._left_out.issuperset(selection.entities):
            return ConceptCheck(use, selection, levels, InstanceRule())
        label = f"{use.root.label} / {use.concept.name}"
        unusable = use.error or self._find_unusable_setting(use)
        if unusable:
            return ConceptCheck(use, selection, levels, self._not_evaluable(unusable, label, use.document))
        compiler = RuleCompiler(self.templates, selection.entity, self.options.reading)
        try:
            rules = tuple(compiler.concept(part) for part in use.parts)
        except NotEvaluable as error:
            return ConceptCheck(use, selection, levels, self._not_evaluable(error.diagnostic, label, use.document))
        rule = rules[0] if len(rules) == 1 else RuleGroup("and", rules)
        passing = frozenset(level.requirement not in NEGATIVE_LEVELS for level in levels if not level.skipped)
        requirement = self._instance_rule(rule, compiler, selection.entities, passing, label, use.document)
        overridden_by = tuple(self._selection(root) for root in use.overridden_by)
        return ConceptCheck(use, selection, levels, requirement, overridden_by)

    def _find_unusable_setting(self, use: ConceptUse) -> Diagnostic | None:
        """The error of a concept whose level is unknown, or whose base view has other units or another precision."""
        for requirement in use.requirements:
            if requirement.level not in LEVELS:
                message = f"unknown requirement {requirement.level!r}{did_you_mean(requirement.level, LEVELS)}"
                return Diagnostic("unknown-requirement", "error", message, None, requirement.line)
        if use.document.settings != self.view.settings:
            message = "the base view's DefaultSettings differ from this view's"
            return Diagnostic("other-settings", "error", message, None, use.concept.line)
        return None

    def _not_evaluable(self, error: Diagnostic, label: str, document: View) -> InstanceRule:
        """Record the error of the concept or Applicability that `label` names, and put it in place of a rule."""
        located = replace(error, path=error.path or document.path)
        self._diagnostics.append(replace(located, message=f"{label}: {error.message}"))
        return InstanceRule(error=located)

    def _instance_rule(
        self,
        rule: Rule | None,
        compiler: RuleCompiler,
        entities: tuple[str, ...],
        passing: Verdicts,
        label: str,
        document: View,
    ) -> InstanceRule:
        """A compiled rule, ready to be evaluated unless something in it that never matches could hide a failure.

        It is for the instances of `entities`. `passing` has the verdicts that let an instance go unreported.
        Diagnostics call the rule `label`.
        """
        for empty in compiler.described_only[:1]:
            count = plural(len(compiler.described_only), "TemplateRule")
            message = f"{label}: what is only described, in {count} with empty Parameters, is not checked"
            self._diagnostics.append(Diagnostic("empty-rule", "warning", message, document.path, empty.line))
        if rule is None:
            return InstanceRule()
        for text, line in dict(not_applied(rule, compiler.entity, self.types)).items():
            self._diagnostics.append(Diagnostic("not-applied", "warning", f"{label}: {text}", document.path, line))
        if compiler.tables:
            message = f"{label}: its `and` group is read as a table, whose rows are selected by value"
            line = compiler.tables[0].line
            self._diagnostics.append(Diagnostic("read-as-table", "info", message, document.path, line))
        owner = compiler.entity if len(entities) == 1 else ""
        never_matching = list(self._never_matching.in_rule(rule, owner, passing, document.path))
        hiding = next((each.diagnostic for each in never_matching if each.could_hide_failure), None)
        self._diagnostics += [each.diagnostic for each in never_matching if each.diagnostic != hiding]
        if hiding:
            return self._not_evaluable(replace(hiding, severity="error"), label, document)
        result = InstanceRule(rule)
        result.has_miswritten_number = any(each.diagnostic.code == "never-matches" for each in never_matching)
        for caveat in (*compiler.caveats, *caveats_of(rule, passing, self.types)):
            if caveat.verdict in passing and not caveat.is_tolerated:
                result.caveats += ((InstanceRule(caveat.rule), caveat),)
        settings = self.view.settings
        is_usual = settings is None or settings.precision is None
        doubts = TermDoubts(self.types, self.units.scales if self.units else ())
        for reading in second_readings(rule, passing, compiler.caveats, doubts, has_usual_precision=is_usual):
            result.second_readings += ((InstanceRule(reading.rule), reading),)
        return result

    def rule_as_written(self, check: ConceptCheck) -> Rule | None:
        """The rule that a concept's mvdXML gives, with the RuleIDs that the view shows."""
        if check.requirement.rule is None or check.selection.entity is None:
            return None
        compiler = RuleCompiler(self.templates, check.selection.entity, self.options.reading)
        return RuleGroup("and", tuple(map(compiler.concept_as_written, check.use.parts)))
