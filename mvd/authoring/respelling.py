"""Respell what real views hold and the mvdXML XSD refuses, wherever that changes no verdict."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mvd.view import (
    LEVELS,
    Applicability,
    AttributeRule,
    Concept,
    ConceptRoot,
    Element,
    EntityRule,
    ExchangeRequirement,
    Identified,
    ModelView,
    Requirement,
    Statement,
    TemplateRule,
    TemplateRules,
    View,
)
from mvd.view.traversal import parts_of, rebuilt, root_pointers
from mvd.view.uuids import UUID, stable_uuid

_STATUSES = ("sample", "proposal", "draft", "candidate", "final", "deprecated")
_ANY_NUMBER = ("", "_asschema", "zerotomany")
_RULE_ID = re.compile("[A-Za-z_][A-Za-z0-9_]*")


def conforming(view: View, version: str) -> View:
    """A view in the spelling that the mvdXML XSD asks for, with the same verdicts.

    :param view: as it was read, in any dialect.
    :param version: ``1.1`` or ``1.2``.
    """
    view = rebuilt(view, _IdentityMender(view).mend)
    view = _with_exchanges(view)
    view = rebuilt(view, partial(_respelt, version=version))
    if view.definitions and view.model_views:
        # The mvdXML element may have no Definitions, so the first ModelView takes them.
        first, *others = view.model_views
        first = replace(first, definitions=first.definitions + view.definitions)
        view = replace(view, definitions=(), model_views=(first, *others))
    # The writer keeps the groups of a view that was read as 1.2, even those that the XSD refuses.
    return replace(view, mvdxml_version=None)


class _IdentityMender:
    """Gives a uuid to what has none, or has one that an earlier element has too."""

    def __init__(self, view: View) -> None:
        self._seed = view.uuid or view.name
        self._taken: set[str] = set()
        self._pointers = root_pointers(view)

    def mend(self, part: Element) -> Element:
        """An element with a uuid of its own and a status that the XSD knows. An Applicability loses its identity."""
        if isinstance(part, Applicability):
            bare = Identified(definitions=part.definitions, line=part.line)
            return replace(part, **vars(bare))
        if not isinstance(part, Identified) or id(part) in self._pointers:
            return part
        identity = part.uuid or stable_uuid(self._seed, type(part).__name__, part.name)
        # References lead to the first element with a uuid, so a later one can take another.
        while identity in self._taken and not isinstance(part, View | ExchangeRequirement):
            identity = stable_uuid(identity)
        self._taken.add(identity)
        status = (part.status or "").lower()
        return replace(part, uuid=identity, status=status if status in _STATUSES else None)


def _with_exchanges(view: View) -> View:
    """A view whose first ModelView also declares the exchanges that Requirements name and the view lacks.

    Requirements that name no exchange are given one, which is called like the view.
    """
    default_uuid = stable_uuid(view.uuid, "ExchangeRequirement")
    view = rebuilt(view, partial(_with_default_exchange, uuid=default_uuid))
    named = dict.fromkeys(part.exchange for part in parts_of(view) if isinstance(part, Requirement))
    declared = {exchange.uuid for exchange in view.iter_exchanges()}
    missing = []
    for uuid in named:
        if uuid not in declared:
            name = view.name if uuid == default_uuid else uuid
            missing.append(ExchangeRequirement(uuid=uuid, name=name))
    if not missing:
        return view
    first, *others = view.model_views
    first = replace(first, exchanges=(*first.exchanges, *missing))
    return replace(view, model_views=(first, *others))


def _with_default_exchange(part: Element, uuid: str) -> Element:
    """Give that exchange to a Requirement that names none. Any other element stays as it is."""
    if isinstance(part, Requirement) and not part.exchange:
        return replace(part, exchange=uuid)
    return part


def _respelt(part: Element, version: str) -> Element:
    """One element without what says nothing and the XSD refuses: an idle Cardinality, empty groups, SubConcepts."""
    if isinstance(part, AttributeRule | EntityRule) and part.cardinality is not None:
        return replace(part, cardinality=None) if part.cardinality.lower() in _ANY_NUMBER else part
    if isinstance(part, TemplateRules) and not all(map(_is_filled, part.rules)):
        return replace(part, rules=tuple(filter(_is_filled, part.rules)))
    if isinstance(part, Concept) and version == "1.1" and part.templates and not _is_filled(part.rules):
        # 1.1 demands a rule, and one with empty Parameters asks for nothing.
        return replace(part, rules=TemplateRules(rules=(TemplateRule(),)))
    if isinstance(part, ConceptRoot):
        selects_all = part.applicability == Applicability()
        applicability = None if selects_all else part.applicability
        return replace(part, applicability=applicability, concepts=tuple(_flattened(part.concepts)))
    return part


def _is_filled(rule: TemplateRule | TemplateRules | None) -> bool:
    """Whether there is a rule that is not an empty group."""
    if isinstance(rule, TemplateRules):
        return bool(rule.rules or rule.applicability)
    return rule is not None


def _flattened(concepts: Sequence[Concept], inherited: tuple[Requirement, ...] = ()) -> Iterator[Concept]:
    """The SubConcepts of mvdXML 1.0 as concepts, with their parent's Requirements if they have none."""
    for concept in concepts:
        requirements = concept.requirements or inherited
        asks_something = concept.templates or concept.rules or concept.base_concept
        if asks_something or not concept.sub_concepts:
            yield replace(concept, requirements=requirements, sub_concepts=())
        yield from _flattened(concept.sub_concepts, requirements)


def departures(view: View) -> Iterator[str]:
    """Yield a note on each way in which a view still departs from the XSD, since no other spelling means the same."""
    first_lines: dict[str, int | None] = {}
    for part in parts_of(view):
        for note in _departures_of(part, view):
            first_lines.setdefault(note, part.line)
    for note, line in first_lines.items():
        yield f"line {line}: {note}" if line else note


def _departures_of(part: Element, view: View) -> Iterator[str]:
    """Yield, in words, what the XSD would refuse or a check would miss in one element of `view`."""
    kept = "is kept, although the XSD does not allow it"
    if isinstance(part, Statement) and part.error:
        yield f"a rule cannot be evaluated: {part.error}"
    if isinstance(part, AttributeRule | EntityRule):
        if part.cardinality is not None:
            yield f"the Cardinality of mvdXML 1.0 {kept}"
        if part.rule_id is not None and not _RULE_ID.fullmatch(part.rule_id):
            yield f"a RuleID with other characters than letters, digits and _ {kept}"
    if isinstance(part, EntityRule) and (part.entity_rules or part.references[1:]):
        yield f"an EntityRule with EntityRules or several templates in it {kept}"
    if isinstance(part, TemplateRule) and part.concepts:
        yield f"a Concept inside a TemplateRule {kept}"
    if isinstance(part, Concept) and not part.templates:
        yield f"a Concept without a Template {kept}"
    if isinstance(part, Requirement) and part.level and part.level not in LEVELS:
        yield f"the unknown level {part.level!r} {kept}"
    if isinstance(part, Identified) and part.uuid and not UUID.fullmatch(part.uuid):
        yield f"a uuid of another form {kept}"
    base = part.base_view if isinstance(part, ModelView) else None
    if base and (base.ref or base.href) and all(each.uuid != base.ref for each in view.iter_model_views()):
        yield f"the BaseView {base.ref or base.href} is not included; name its file with --templates"
