"""Which concepts of a view a run asks for, and at which Requirement levels (specification, 3.3.1 and 3.3.5)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.text import did_you_mean, listing
from mvd.engine.compilation.inheritance import ConceptUse, Inheritance
from mvd.engine.compilation.tables import READINGS, Reading
from mvd.results import WARNING_LEVELS, Diagnostic
from mvd.view import LEVELS, ConceptRoot, ExchangeRequirement, Identified, View


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """The user's choices that shape a plan. `mvd.Checker` describes each."""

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
    """The roots and concepts that the options select, and their levels. A name that selects nothing is a UsageError."""

    def __init__(self, view: View, options: PlanOptions) -> None:
        check_choice("reading", options.reading, READINGS)
        check_choice("default requirement", options.default_requirement, LEVELS)
        self._view = view
        self._options = options
        self.inheritance = Inheritance(view, options.templates)
        self._has_requirements = any(map(_states_a_requirement, self.inheritance.uses))

        exchanges: list[ExchangeRequirement] = []
        for model_view, _ in self.inheritance.model_views:
            exchanges += model_view.exchanges
        self._exchange_names = {each.uuid: each.name or each.code or each.uuid for each in exchanges}
        self._chosen_exchanges: set[str] | None = None
        if options.exchange is not None:
            self._chosen_exchanges = {each.uuid for each in self._find("exchange", [options.exchange], exchanges)}

        self.roots = self.inheritance.roots
        self.uses = [self._with_default_level(use) for use in self.inheritance.uses]
        if options.roots:
            self._keep_roots(options.roots)
        if options.concepts:
            self._keep_concepts(options.concepts)

    def _with_default_level(self, use: ConceptUse) -> ConceptUse:
        """`use` with the default level in each Requirement that names none."""
        if all(requirement.level for requirement in use.requirements):
            return use
        default = self._options.default_requirement
        requirements = tuple(replace(each, level=each.level or default) for each in use.requirements)
        return replace(use, requirements=requirements)

    def _keep_roots(self, names: Iterable[str]) -> None:
        """Drop all roots but those with these names, and the concepts under them."""
        all_roots = [root for root, _ in self.roots]
        chosen = {id(root) for root in self._find("root", names, all_roots)}
        self.roots = [(root, document) for root, document in self.roots if id(root) in chosen]
        self.uses = [use for use in self.uses if id(use.root) in chosen]

    def _keep_concepts(self, names: Iterable[str]) -> None:
        """Drop all concepts but those with these names."""
        all_concepts = [use.concept for use in self.uses]
        chosen = {id(concept) for concept in self._find("concept", names, all_concepts)}
        self.uses = [use for use in self.uses if id(use.concept) in chosen]

    def _find(self, noun: str, names: Iterable[str], elements: Sequence[Identified]) -> list[Identified]:
        """The elements that have one of these names, codes or uuids. `noun` is what an error calls them."""
        found = []
        for name in names:
            matches = [element for element in elements if name.strip().casefold() in _spellings(element)]
            if not matches:
                raise UsageError(f"the view has no {noun} {name!r}{_hint(name, elements)}", self._view.path)
            found += matches
        return found

    def requirements_without_exchange(self) -> Iterator[Diagnostic]:
        """Warn of Requirements that the chosen exchange passes over only because they name no exchange at all."""
        if self._chosen_exchanges is None or not self._has_requirements:
            return
        for use in self.uses:
            for requirement in use.requirements:
                if requirement.exchange not in self._exchange_names:
                    message = f"{use.concept.name}: a Requirement names no exchange of the view, so it is not checked"
                    yield Diagnostic("unknown-exchange", "warning", message, use.document.path, requirement.line)

    def levels(self, use: ConceptUse) -> list[RequirementLevel]:
        """One entry for each result that a concept gets: each distinct level, or the reason to skip it."""
        if not use.parts:
            return [RequirementLevel(None, skipped="it only withdraws its base concept")]
        exchanges_by_level = self._exchanges_by_level(use)
        if not exchanges_by_level:
            where = " in this exchange" if use.requirements else ""
            return [RequirementLevel(None, skipped=f"it has no Requirement{where}")]
        levels = []
        for level, exchanges in exchanges_by_level.items():
            skipped = "it is not relevant" if level == "not-relevant" else None
            levels.append(RequirementLevel(level, tuple(dict.fromkeys(exchanges)), skipped))
        return levels

    def _exchanges_by_level(self, use: ConceptUse) -> dict[str, list[str]]:
        """The names of the chosen exchanges that require a concept, under the level at which they do."""
        exchanges_by_level: dict[str, list[str]] = {}
        if not self._has_requirements or (use.error and not use.requirements):
            exchanges_by_level[self._options.default_requirement] = []
        for requirement in use.requirements:
            if self._chosen_exchanges is None or requirement.exchange in self._chosen_exchanges:
                names = exchanges_by_level.setdefault(requirement.level, [])
                if requirement.exchange:
                    names.append(self._exchange_names.get(requirement.exchange, requirement.exchange))
        return exchanges_by_level

    def occurrence_level(self, root: ConceptRoot) -> RequirementLevel | None:
        """The level of a root's minOccurrence and maxOccurrence: that of its strictest concept, else mandatory.

        None if the root has no such bounds, or if the run is narrowed to some concepts.
        """
        applicability = root.applicability
        if applicability is None or self._options.concepts:
            return None
        if not applicability.min_occurrence and applicability.max_occurrence is None:
            return None
        levels: list[RequirementLevel] = []
        for use in self.uses:
            if use.root is root:
                levels += self.levels(use)
        required = [level for level in levels if not level.skipped]
        if self._chosen_exchanges is not None and levels and not required:
            return RequirementLevel(None, skipped="no concept of its root is required in this exchange")
        concepts_only_warn = bool(required) and all(level.requirement in WARNING_LEVELS for level in required)
        states = {message.state for message in applicability.messages}
        message_only_warns = "warning" in states and "failure" not in states
        exchanges: list[str] = []
        for level in required:
            exchanges += level.exchanges
        requirement = "recommended" if concepts_only_warn or message_only_warns else "mandatory"
        return RequirementLevel(requirement, tuple(dict.fromkeys(exchanges)))


def check_choice(noun: str, value: str, choices: Sequence[str]) -> None:
    """Raise a `UsageError` that lists the choices of an option, unless `value` is one of them."""
    if value not in choices:
        raise UsageError(f"unknown {noun} {value!r}; choose from {', '.join(choices)}")


def _states_a_requirement(use: ConceptUse) -> bool:
    """Whether a concept has a Requirement that says anything. Some generators write an empty one."""
    return any(requirement.level or requirement.exchange for requirement in use.requirements)


def _spellings(element: Identified) -> set[str]:
    """What a user may call an exchange, a root or a concept, in lower case."""
    texts = [element.name, element.uuid, element.code]
    if isinstance(element, ConceptRoot):
        texts.append(element.applicable_root_entity)
    return {text.strip().casefold() for text in texts if text}


def _hint(unknown_name: str, elements: Sequence[Identified]) -> str:
    """The end of the error for a name that none of the elements has: the nearest name, or else the first ten."""
    names = [element.label if isinstance(element, ConceptRoot) else element.name for element in elements]
    return did_you_mean(unknown_name, names) or f"; it has {listing(map(repr, names), 10) or 'none'}"
