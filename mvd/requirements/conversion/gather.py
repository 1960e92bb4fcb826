"""Gathers the requirements of a view, with its inheritance and its levels worked out as the engine does."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from mvd._base.errors import ViewError
from mvd._base.text import listing
from mvd.engine.compilation.plan import ConceptCheck, OccurrenceCheck, Plan, RootSelection
from mvd.engine.compilation.requirement_levels import PlanOptions
from mvd.engine.rules.concept import Rule
from mvd.model.scales import ViewUnits
from mvd.requirements.conversion.draft import CannotSay, Draft, DraftConcept, DraftRoot, LossAccount
from mvd.requirements.conversion.rule_facets import RuleFacets
from mvd.requirements.conversion.template_paths import PathFinder
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.facets.units import SYMBOLS, unit_element
from mvd.results import WARNING_LEVELS
from mvd.schema import Release
from mvd.view import Applicability, Concept, Identified, View
from mvd.view.exact import exact_form
from mvd.view.releases import USUAL, known_releases, schema_names
from mvd.view.traversal import parts_of

_IDENTITY = ("code", "version", "author", "owner", "copyright")
_TAG = re.compile(r"<[^<>]*>")


def gather(view: View, templates: Sequence[View] = (), *, nearest: bool = False) -> tuple[Draft, LossAccount]:
    """The requirements of `view` as facets, and an account of those that none can stand for.

    With `nearest`, mvdXML rules on properties, materials and the like become those facets, and the account says how
    they differ. Without, they become paths and raw rules, which mean just the same.
    """
    names = [name for model_view in view.iter_model_views() for name in schema_names(model_view)]
    named = known_releases(names) or known_releases(USUAL)
    draft, account = _Gatherer(view, templates, named, nearest=nearest).gather()
    families = {release.family for release in named}
    widened = (*named, *known_releases(name for name in USUAL if name not in families))
    if account.losses and widened != named and view.mvdxml_version:
        # Many templates have branches for releases that their view does not name.
        wider_draft, wider_account = _Gatherer(view, templates, widened, nearest=nearest).gather()
        if _concept_count(wider_draft) > _concept_count(draft):
            return wider_draft, wider_account
    return draft, account


def _concept_count(draft: Draft) -> int:
    return sum(len(root.concepts) for root in draft.roots)


class _Gatherer:
    """Gathers the requirements of one view, for these releases."""

    def __init__(self, view: View, templates: Sequence[View], releases: Sequence[Release], *, nearest: bool) -> None:
        self._view = view
        self._account = LossAccount()
        self._releases = ViewReleases(releases)
        options = PlanOptions(templates=tuple(templates))
        self._plans = [Plan(view, release, options, everything=True) for release in releases[:1]]
        self._more_plans = (Plan(view, release, options, everything=True) for release in releases[1:])
        self._nearest = nearest
        self._finders: dict[Plan, PathFinder] = {}
        self._name = _one_line(view.name) or next((_one_line(each.name) for each in view.model_views), "") or "View"
        exchanges = view.iter_exchanges()
        self._exchanges = {_one_line(each.name or each.code or each.uuid): _text(each) for each in exchanges}
        self._exchanges.pop("", None)
        self._names_taken: set[tuple[str, str]] = set()

    def gather(self) -> tuple[Draft, LossAccount]:
        """The draft and its account."""
        view = self._view
        plan = self._plans[0]
        for diagnostic in plan.missing_base_views:
            self._account.leave_out(diagnostic.line, diagnostic.message)
        positions_by_root: dict[int, list[int]] = {}
        for position, check in enumerate(plan.checks):
            positions_by_root.setdefault(id(check.selection.root), []).append(position)
            for level in check.levels if isinstance(check, ConceptCheck) else ():
                for name in level.exchanges:
                    self._exchanges.setdefault(_one_line(name), None)
        self._exchanges = self._exchanges or {self._name: None}
        roots = [root for positions in positions_by_root.values() for root in self._root(positions)]
        self._note_messages()
        draft = Draft(
            name=self._name,
            uuid=view.uuid,
            description=next(filter(None, map(_text, (*view.model_views, view))), None),
            identity={key: text for key in _IDENTITY if (text := _one_line(getattr(view, key) or ""))},
            releases=self._releases,
            units=tuple(self._units()),
            exchanges=self._exchanges,
            roots=tuple(roots),
        )
        return draft, self._account

    def _plan_with(self, position: int) -> Plan:
        """The plan of the first release that has the entity of the check at `position`."""
        for plan in self._plans:
            if plan.checks[position].selection.entity:
                return plan
        self._plans += self._more_plans
        return next((plan for plan in self._plans if plan.checks[position].selection.entity), self._plans[0])

    def _root(self, positions: list[int]) -> Iterator[DraftRoot]:
        """Yield the root whose checks are at these positions of a plan, unless nothing of it can be kept."""
        plan = self._plan_with(positions[0])
        checks = [plan.checks[position] for position in positions]
        selection = checks[0].selection
        root = selection.root
        try:
            where = self._where(selection, plan)
        except CannotSay as cause:
            self._account.leave_out(root.line, cause)
            return
        assert selection.entity is not None
        name = _one_line(root.name) or selection.entity
        concepts: list[DraftConcept] = []
        for check in checks:
            if isinstance(check, ConceptCheck) and check.use.parts:
                concepts += self._concepts(check, plan, name)
        bounds = root.applicability or Applicability()
        draft = DraftRoot(
            entity=selection.entity,
            name=name,
            code=_one_line(root.code or "") or None,
            description=_text(root),
            where=where,
            least=bounds.min_occurrence or 0,
            most=bounds.max_occurrence,
            concepts=tuple(concepts),
            line=root.line,
        )
        if isinstance(checks[0], OccurrenceCheck) and checks[0].level.requirement != count_level(draft):
            self._account.change(bounds.line, f"the number of instances is {count_level(draft)}")
        if concepts or draft.has_count:
            yield draft

    def _where(self, selection: RootSelection, plan: Plan) -> tuple[Facet, ...]:
        """The facets by which a root selects its instances."""
        root = selection.root
        if selection.applicability.error:
            raise CannotSay(f"it cannot be evaluated: {selection.applicability.error.message}")
        if selection.entity is None:
            raise CannotSay(f"{self._releases.label} has no entity {root.applicable_root_entity}")
        if selection.other_entities:
            others = listing(selection.other_entities, 3)
            self._account.change(root.line, f"only an {selection.entity} is checked, and no {others}")
        if root.applicability is None or selection.applicability.rule is None:
            return ()
        return self._facets([root.applicability], selection.applicability.rule, selection.entity, plan)

    def _concepts(self, check: ConceptCheck, plan: Plan, root_name: str) -> Iterator[DraftConcept]:
        """Yield a concept, and again if one exchange has it at two levels. Nothing if it has to be left out."""
        concept = check.use.concept
        try:
            if check.error:
                raise CannotSay(f"it cannot be evaluated: {check.error.message}")
            if check.overridden_by:
                raise CannotSay("another root overrides it for some instances")
            assert check.requirement.rule is not None and check.selection.entity is not None
            facets = self._facets(check.use.parts, check.requirement.rule, check.selection.entity, plan)
        except CannotSay as cause:
            self._account.leave_out(concept.line, cause)
            return
        for levels in self._levels(check):
            yield DraftConcept(
                name=self._unused_name(root_name, _one_line(concept.name) or "Concept"),
                uuid=concept.uuid,
                code=_one_line(concept.code or "") or None,
                description=_text(concept) or _instructions(concept),
                levels=levels,
                facets=facets,
                line=concept.line,
            )

    def _facets(
        self, holders: Sequence[Concept | Applicability], rule: Rule, entity: str, plan: Plan
    ) -> tuple[Facet, ...]:
        """The facets that the rules of the `holders` were translated from, or else those for their compiled `rule`."""
        forms = [exact_form(holder, plan.templates.index) for holder in holders]
        if all(forms):
            return tuple(cast(Facet, facet) for form in forms if form for facet in form.facets)
        line = holders[-1].line
        if plan not in self._finders:
            self._finders[plan] = PathFinder(self._releases, plan.types)
        reader = RuleFacets(entity, self._releases, self._finders[plan], nearest=self._nearest)
        facet = reader.facet(rule, line)
        for difference in reader.differences:
            self._account.change(line, difference)
        return (facet,)

    def _levels(self, check: ConceptCheck) -> list[dict[str, str]]:
        """The level of a concept in each exchange: one mapping, unless an exchange has several."""
        mappings: list[dict[str, str]] = []
        for level in sorted(check.levels, key=lambda level: bool(level.skipped)):
            if not level.exchanges and not level.skipped and check.use.requirements and len(self._exchanges) > 1:
                self._account.change(check.use.concept.line, "a Requirement without an exchange holds in all of them")
            for exchange in map(_one_line, level.exchanges or self._exchanges):
                free = next((mapping for mapping in mappings if exchange not in mapping), None)
                if free is not None:
                    free[exchange] = level.requirement or "not-relevant"
                elif not mappings or not level.skipped:
                    mappings.append({exchange: level.requirement or "not-relevant"})
        return mappings

    def _unused_name(self, root_name: str, name: str) -> str:
        """`name`, with a number if a concept under a root of this name already has it."""
        numbered, number = name, 1
        while (root_name, numbered) in self._names_taken:
            number += 1
            numbered = f"{name} ({number})"
        self._names_taken.add((root_name, numbered))
        return numbered

    def _units(self) -> Iterator[str]:
        """Yield the symbol of each of the view's units."""
        settings = self._view.settings
        if settings is None:
            return
        if settings.precision is not None:
            self._account.change(settings.line, "reals are compared within a millionth, not by the view's precision")
        symbols = {}
        for symbol in SYMBOLS:
            [scale] = ViewUnits([unit_element(symbol)], self._view.path).scales.values()
            symbols[scale.kind, f"{scale.factor:.9g}", f"{scale.offset:.9g}"] = symbol
        for kind, scale in ViewUnits(settings.units, self._view.path).scales.items():
            if symbol := symbols.get((kind, f"{scale.factor:.9g}", f"{scale.offset:.9g}"), ""):
                yield symbol
            elif scale.factor != 1 or scale.offset or len(settings.units) == 1:
                cause = f"only mvdXML can name the view's {kind.lower()}, and its numbers mean nothing without it"
                raise ViewError(cause, self._view.path, settings.line)

    def _note_messages(self) -> None:
        """Note the authors' messages of an mvdXML file, which no other form has."""
        for part in parts_of(self._view) if self._view.mvdxml_version else ():
            if getattr(part, "messages", ()):
                self._account.note(part.line, "a RuleMessage is not carried over")


def count_level(root: DraftRoot) -> str:
    """The level of a root's count, which follows from those of its concepts."""
    levels: Iterable[str] = (level for concept in root.concepts for level in concept.levels.values())
    required = set(levels) - {"not-relevant"}
    return "recommended" if required and required <= set(WARNING_LEVELS) else "mandatory"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _instructions(concept: Concept) -> str | None:
    """What the author says to whoever fails a concept; None if nothing."""
    return " ".join(message.text for message in concept.rules.messages) or None if concept.rules else None


def _text(element: Identified) -> str | None:
    """The Definitions of an element as plain text; None if it has none."""
    bodies = [definition.body.text for definition in element.definitions if definition.body]
    return html.unescape(_TAG.sub("", "\n".join(bodies))).strip() or None
