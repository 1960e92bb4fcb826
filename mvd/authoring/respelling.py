"""Respell what real views hold and the mvdXML XSD refuses, wherever that changes no verdict."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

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
    """`view` in the spelling that the XSD of `version` asks for."""
    view = _with_exchanges(rebuilt(view, _Identities(view).mend))
    view = rebuilt(view, lambda part: _respelt(part, version))
    if view.definitions and view.model_views:
        first, *others = view.model_views
        first = replace(first, definitions=first.definitions + view.definitions)
        view = replace(view, definitions=(), model_views=(first, *others))
    # The writer keeps the groups of a view that was read as 1.2, even those that the XSD refuses.
    return replace(view, mvdxml_version=None)


class _Identities:
    """Gives a uuid to what has none, or has one that an earlier element has too."""

    def __init__(self, view: View) -> None:
        self._seed = view.uuid or view.name
        self._taken: set[str] = set()
        self._pointers = root_pointers(view)

    def mend(self, part: Element) -> Element:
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
    """Declare the exchanges that Requirements name and the view lacks."""
    unnamed = stable_uuid(view.uuid, "ExchangeRequirement")

    def name_exchange(part: Element) -> Element:
        return replace(part, exchange=unnamed) if isinstance(part, Requirement) and not part.exchange else part

    view = rebuilt(view, name_exchange)
    named = dict.fromkeys(each.exchange for each in parts_of(view) if isinstance(each, Requirement))
    declared = {each.uuid for each in view.iter_exchanges()}
    added = [ExchangeRequirement(uuid=each, name=view.name if each == unnamed else each) for each in named]
    if not (added := [each for each in added if each.uuid not in declared]):
        return view
    first, *others = view.model_views
    return replace(view, model_views=(replace(first, exchanges=(*first.exchanges, *added)), *others))


def _respelt(part: Element, version: str) -> Element:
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
    return isinstance(rule, TemplateRule) or (rule is not None and bool(rule.rules or rule.applicability))


def _flattened(concepts: Sequence[Concept], inherited: tuple[Requirement, ...] = ()) -> Iterator[Concept]:
    """The SubConcepts of mvdXML 1.0 as concepts, with their parent's Requirements if they have none."""
    for concept in concepts:
        requirements = concept.requirements or inherited
        if concept.templates or concept.rules or concept.base_concept or not concept.sub_concepts:
            yield replace(concept, requirements=requirements, sub_concepts=())
        yield from _flattened(concept.sub_concepts, requirements)


def departures(view: View) -> Iterator[str]:
    """Yield a note on each kind of fault that is written as it is, since no other spelling means the same."""
    first: dict[str, int | None] = {}
    for part in parts_of(view):
        for fault in _faults(part, view):
            first.setdefault(fault, part.line)
    for fault, line in first.items():
        yield f"{f'line {line}: ' if line else ''}{fault}"


def _faults(part: Element, view: View) -> Iterator[str]:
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
    if isinstance(part, Requirement) and part.level not in LEVELS:
        yield f"the unknown level {part.level!r} {kept}"
    if isinstance(part, Identified) and part.uuid and not UUID.fullmatch(part.uuid):
        yield f"a uuid of another form {kept}"
    base = getattr(part, "base_view", None)
    if base and (base.ref or base.href) and all(each.uuid != base.ref for each in view.iter_model_views()):
        yield f"the BaseView {base.ref or base.href} is not included; name its file with --templates"
