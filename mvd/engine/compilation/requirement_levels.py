"""What a run asks for: which concepts of a view, at which requirement levels. No release is involved yet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.text import did_you_mean, listing
from mvd.engine.compilation.inheritance import ConceptUse, Inheritance
from mvd.engine.compilation.tables import READINGS, Reading
from mvd.results import WARNING_LEVELS, Diagnostic
from mvd.view import LEVELS, ConceptRoot, Identified, View


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """The choices that shape a plan."""

    exchange: str | None = None
    roots: tuple[str, ...] = ()
    concepts: tuple[str, ...] = ()
    templates: tuple[View, ...] = ()
    reading: Reading = "auto"
    default_requirement: str = "mandatory"
    lang: str | None = None
    limits: Limits = DEFAULT_LIMITS


@dataclass(frozen=True)
class RequirementLevel:
    """A requirement level and the exchanges that ask for it, or the reason why a concept is skipped."""

    requirement: str | None
    exchanges: tuple[str, ...] = ()
    skipped: str | None = None


class RequirementLevels:
    """The uses and roots that the options select. A name that selects nothing is a UsageError."""

    def __init__(self, view: View, options: PlanOptions) -> None:
        check_choice("reading", options.reading, READINGS)
        check_choice("default requirement", options.default_requirement, LEVELS)
        self._view = view
        self._options = options
        self.inheritance = inheritance = Inheritance(view, options.templates)
        exchanges = [exchange for each, _ in inheritance.model_views for exchange in each.exchanges]
        self._names = {exchange.uuid: exchange.name or exchange.code or exchange.uuid for exchange in exchanges}
        self._chosen = None
        if options.exchange is not None:
            self._chosen = {each.uuid for each in self._find("exchange", [options.exchange], exchanges)}
        self._has_requirements = any(use.requirements for use in inheritance.uses)

        self.roots, self.uses = inheritance.roots, inheritance.uses
        if options.roots:
            chosen = set(map(id, self._find("root", options.roots, [root for root, _ in self.roots])))
            self.roots = [(root, document) for root, document in self.roots if id(root) in chosen]
            self.uses = [use for use in self.uses if id(use.root) in chosen]
        if options.concepts:
            chosen = set(map(id, self._find("concept", options.concepts, [use.concept for use in self.uses])))
            self.uses = [use for use in self.uses if id(use.concept) in chosen]

    def _find(self, noun: str, wanted: Iterable[str], elements: Sequence[Identified]) -> list[Identified]:
        found = []
        for name in wanted:
            matches = [each for each in elements if name.strip().casefold() in _spellings(each)]
            if not matches:
                names = [each.label if isinstance(each, ConceptRoot) else each.name for each in elements]
                hint = did_you_mean(name, names) or f"; it has {listing(map(repr, names), 10) or 'none'}"
                raise UsageError(f"the view has no {noun} {name!r}{hint}", self._view.path)
            found += matches
        return found

    def unselectable(self) -> Iterator[Diagnostic]:
        """Warn of Requirements that the chosen exchange passes over only because they name no exchange at all."""
        for use in self.uses if self._chosen is not None else ():
            for each in use.requirements:
                if each.exchange not in self._names:
                    message = f"{use.concept.name}: a Requirement names no exchange of the view, so it is not checked"
                    yield Diagnostic("unknown-exchange", "warning", message, use.document.path, each.line)

    def levels(self, use: ConceptUse) -> list[RequirementLevel]:
        """One entry for each result that the concept gets."""
        if not use.parts:
            return [RequirementLevel(None, skipped="it only withdraws its base concept")]
        by_level: dict[str, dict[str, None]] = {}
        if not self._has_requirements or (use.defect and not use.requirements):
            by_level[self._options.default_requirement] = {}
        for requirement in use.requirements:
            if self._chosen is None or requirement.exchange in self._chosen:
                names = by_level.setdefault(requirement.level, {})
                if requirement.exchange:
                    names[self._names.get(requirement.exchange, requirement.exchange)] = None
        if not by_level:
            return [
                RequirementLevel(
                    None, skipped="it has no Requirement" + (" in this exchange" if use.requirements else "")
                )
            ]
        return [
            RequirementLevel(level, tuple(names), "it is not relevant" if level == "not-relevant" else None)
            for level, names in by_level.items()
        ]

    def occurrence_level(self, root: ConceptRoot) -> RequirementLevel | None:
        """The level of a root's minOccurrence and maxOccurrence: that of its strictest concept, else mandatory."""
        bounds = root.applicability
        if bounds is None or (not bounds.min_occurrence and bounds.max_occurrence is None) or self._options.concepts:
            return None
        levels = [level for use in self.uses if use.root is root for level in self.levels(use)]
        asked = [level for level in levels if not level.skipped]
        if self._chosen is not None and levels and not asked:
            return RequirementLevel(None, skipped="no concept of its root is required in this exchange")
        is_advice = bool(asked) and all(level.requirement in WARNING_LEVELS for level in asked)
        states = {message.state for message in bounds.messages}
        if "warning" in states and "failure" not in states:
            is_advice = True
        exchanges = tuple(dict.fromkeys(name for level in asked for name in level.exchanges))
        return RequirementLevel("recommended" if is_advice else "mandatory", exchanges)


def check_choice(noun: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"unknown {noun} {value!r}; choose from {', '.join(choices)}")


def _spellings(element: Identified) -> set[str]:
    entity = element.applicable_root_entity if isinstance(element, ConceptRoot) else None
    return {text.strip().casefold() for text in (element.name, element.uuid, element.code, entity) if text}
