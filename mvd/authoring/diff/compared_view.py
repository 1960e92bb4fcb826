"""What one view requires, as lines that can be compared with those of another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from mvd._base.errors import LimitError
from mvd.authoring.rule_outline import Line, Usage, applicability_outline, outline, unit_text
from mvd.authoring.template_facts import Fact, template_facts
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevels
from mvd.view import ConceptRoot, ExchangeRequirement, Reference, View
from mvd.view.library import TemplateIndex


class ComparedView:
    """The old or the new view, with inheritance and requirement levels worked out as for a check.

    :param view: the view.
    :param options: its other files, and the limits on inlining templates.
    """

    def __init__(self, view: View, options: PlanOptions) -> None:
        self.view = view
        self._levels = RequirementLevels(view, options)
        self._model_views = [model_view for model_view, _ in self._levels.inheritance.model_views]
        self.roots = [root for root, _ in self._levels.roots]
        self.exchanges: list[ExchangeRequirement] = []
        for model_view in self._model_views:
            self.exchanges += model_view.exchanges
        self.renamed_exchanges: dict[str, str] = {}
        """The other view's name for an exchange, which is used here so that a renaming is reported only once."""
        self._concepts: defaultdict[int, list[ConceptUse]] = defaultdict(list)
        for use in self._levels.uses:
            self._concepts[id(use.root)].append(use)
        self._index = TemplateIndex(view, options.templates)
        self._limits = options.limits
        self._facts: dict[tuple[Reference, ...], list[Fact]] = {}

    def concepts_of(self, root: ConceptRoot | None) -> list[ConceptUse]:
        """The concepts of a root; none if this view lacks the root."""
        return self._concepts[id(root)]

    def settings(self) -> tuple[Line, ...]:
        """What holds for the whole view: its schemas, base views, units and precision."""
        texts = []
        for model_view in self._model_views:
            if model_view.applicable_schema:
                texts.append(f"schema {model_view.applicable_schema.upper()}")
            if model_view.base_view is not None:
                texts.append(f"base view {model_view.base_view.ref or model_view.base_view.href}")
        settings = self.view.settings
        if settings is not None:
            texts += [f"unit {unit_text(unit)}" for unit in settings.units]
            if settings.precision is not None:
                texts.append(f"precision {settings.precision}")
        return _distinct_lines(texts)

    def selection(self, root: ConceptRoot | None) -> tuple[Line, ...]:
        """Which instances a root is about, and how many there must be; nothing if this view lacks the root."""
        if root is None:
            return ()
        entity = root.applicable_root_entity
        lines = [Line(f"entity {entity}", meaning=f"entity {entity.lower()}")]
        lines += applicability_outline(root.applicability)
        level = self._levels.occurrence_level(root)
        if level is not None:
            lines.append(Line(f"the number of occurrences is {level.requirement}"))
        return tuple(lines)

    def aspects(self, use: ConceptUse | None) -> dict[str, tuple[Line, ...]]:
        """What a concept says under ``requirement``, ``rules`` and ``inheritance``; nothing if this view lacks it."""
        if use is None:
            return {}
        inheritance = [f"except under {root.label}" for root in use.overridden_by]
        if use.error:
            inheritance.append(f"not evaluable: {use.error.message}")
        return {
            "requirement": self._requirement(use),
            "rules": concept_outline(use),
            "inheritance": _distinct_lines(inheritance),
        }

    def _requirement(self, use: ConceptUse) -> tuple[Line, ...]:
        """A concept's level in each exchange, such as ``mandatory in Handover``."""
        texts = []
        for level in self._levels.levels(use):
            word = level.requirement or "not required"
            if not level.exchanges:
                texts.append(word)
            for exchange in level.exchanges:
                texts.append(f"{word} in {self.renamed_exchanges.get(exchange, exchange)}")
        return _distinct_lines(texts)

    def template_meaning(self, usages: Sequence[Usage]) -> tuple[Line, ...]:
        """What the used templates say that bears on a verdict: their filters, and the paths of the RuleIDs read."""
        texts = []
        for references, rule_ids in usages:
            texts += [fact.text for fact in self._facts_of(references) if _bears_on_verdict(fact, rule_ids)]
            if rule_ids is None:
                texts.append("the template only has to match")
        return _distinct_lines(texts)

    def template_names(self, usages: Sequence[Usage]) -> str:
        """The names of the used templates, joined by ``+``. A missing one is called by its uuid."""
        names = []
        for references, _ in usages:
            for reference in references:
                template = self._index.get(reference.ref)
                names.append(template.name if template else reference.ref)
        return " + ".join(dict.fromkeys(names))

    def _facts_of(self, references: tuple[Reference, ...]) -> list[Fact]:
        """What these templates bind and filter, worked out once. A `LimitError` is given this view's path."""
        if references not in self._facts:
            try:
                self._facts[references] = template_facts(references, self._index, self._limits)
            except LimitError as error:
                raise LimitError(error.cause, self.view.path, references[0].line) from None
        return self._facts[references]


def concept_outline(use: ConceptUse) -> tuple[Line, ...]:
    """The rules of a concept, with those that it takes from its base concepts."""
    lines: list[Line] = []
    for part in use.parts:
        lines += outline(part.rules)
    return tuple(lines)


def _bears_on_verdict(fact: Fact, rule_ids: frozenset[str] | None) -> bool:
    """Whether a part of a template matters to rules that read `rule_ids`, or with None to a concept without rules."""
    if fact.kind == "filter":
        return True
    if rule_ids is None:
        return fact.kind == "attribute"
    return fact.kind == "binding" and fact.rule_id in rule_ids


def _distinct_lines(texts: Iterable[str]) -> tuple[Line, ...]:
    return tuple(Line(text) for text in dict.fromkeys(texts))
