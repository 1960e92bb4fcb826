"""Arranges a draft as the specifications of an IDS.

Each concept becomes one, or several where it has conditions of its own or forbids what no single facet can.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mvd.requirements.conversion.draft import CannotSay, Draft, DraftConcept, DraftRoot, LossAccount
from mvd.requirements.conversion.gather import count_level
from mvd.requirements.conversion.ids_facets import IdsFacetMaker
from mvd.requirements.conversion.ids_values import BLANK
from mvd.requirements.facets import conditions as facets
from mvd.requirements.facets import ids
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.facets.ids import Cardinality, IdsFacet
from mvd.results import NEGATIVE_LEVELS, WARNING_LEVELS

_MOST_ALTERNATIVES = 32


class DraftSpecification(NamedTuple):
    """A specification that is ready to be written."""

    name: str
    identifier: str | None
    description: str | None
    cardinality: Cardinality
    applicability: Sequence[IdsFacet]
    requirements: Sequence[IdsFacet]
    line: int | None


def specifications_of(root: DraftRoot, draft: Draft, account: LossAccount) -> Iterator[DraftSpecification]:
    """Yield the specifications for one root of `draft`."""
    if root.where and isinstance(root.where[0], IdsFacet):
        yield _as_it_was(root)
        return
    if root.has_count:
        try:
            yield from _SpecificationMaker(root, draft, account).counts()
        except CannotSay as cause:
            account.leave_out(root.line, cause)
    for concept in root.concepts:
        own_account = LossAccount()
        try:
            yield from _SpecificationMaker(root, draft, own_account).of_concept(concept)
        except CannotSay as cause:
            account.leave_out(concept.line, cause)
        else:
            account.losses += own_account.losses
            account.notes += own_account.notes


def _as_it_was(root: DraftRoot) -> DraftSpecification:
    """The specification that a root was read from."""
    cardinality: Cardinality = "prohibited" if root.most == 0 else "required" if root.least else "optional"
    requirements = []
    for concept in root.concepts if cardinality != "prohibited" else ():
        for facet in concept.facets:
            assert isinstance(facet, IdsFacet)
            requirements.append(replace(facet, instructions=concept.description))
    applicability = [facet for facet in root.where if isinstance(facet, IdsFacet)]
    return _of_root(root, cardinality, applicability)._replace(requirements=requirements)


def _of_root(root: DraftRoot, cardinality: Cardinality, applicability: Sequence[IdsFacet]) -> DraftSpecification:
    """A specification with the name of a root, and without requirements."""
    return DraftSpecification(root.name, root.code, root.description, cardinality, applicability, (), root.line)


class _SpecificationMaker:
    """Makes specifications for one root. Its methods raise `CannotSay`."""

    def __init__(self, root: DraftRoot, draft: Draft, account: LossAccount) -> None:
        self._root = root
        self._draft = draft
        self._account = account
        self._maker = IdsFacetMaker(root.entity, draft.releases, draft.units, account)

    def counts(self) -> list[DraftSpecification]:
        """The specification that there is at least one instance, or none."""
        root = self._root
        if (root.least, root.most) not in ((1, None), (0, 0)):
            raise CannotSay("IDS counts instances only as none, or as at least one")
        applicability = self._applicability(root.where)
        is_in_all = any(self._exchanges_of(each) == self._draft.exchanges.keys() for each in root.concepts)
        if count_level(root) != "mandatory" or (root.concepts and not is_in_all):
            self._account.change(root.line, "the number of instances is mandatory in every exchange")
        cardinality: Cardinality = "required" if root.least else "prohibited"
        return [_of_root(root, cardinality, applicability)]

    def _exchanges_of(self, concept: DraftConcept) -> set[str]:
        return {exchange for exchange, level in concept.levels.items() if level != "not-relevant"}

    def of_concept(self, concept: DraftConcept) -> list[DraftSpecification]:
        """The specifications that an instance fails if it fails the concept."""
        levels = set(concept.levels.values()) - {"not-relevant"}
        signs = {level in NEGATIVE_LEVELS for level in levels}
        if not levels:
            self._account.note(concept.line, "what is not relevant in any exchange is not written")
            return []
        if len(signs) > 1:
            raise CannotSay("one exchange forbids what another asks for")
        if not levels.isdisjoint(WARNING_LEVELS):
            self._account.change(concept.line, "IDS has no warnings, so what fails it is an error")
        if self._exchanges_of(concept) != self._draft.exchanges.keys():
            self._account.change(concept.line, "IDS has no exchanges, so it holds in all of them")
        condition: Facet = facets.AllOf(concept.facets, line=concept.line)
        if signs.pop():
            condition = facets.NotFacet(condition, line=concept.line)
        name = f"{self._root.name}: {concept.name}"
        blank = DraftSpecification(name, concept.code, concept.description, "optional", (), (), concept.line)
        made = self._requiring(condition, self._root.where, blank)
        return [each for specification in made for each in _with_user_defined_apart(specification)]

    def _requiring(
        self, condition: Facet, where: Sequence[Facet], blank: DraftSpecification
    ) -> Iterator[DraftSpecification]:
        """Yield the specifications that the instances which meet `where` meet `condition` too."""
        if alternatives := _alternatives(where):
            for alternative in alternatives:
                yield from self._requiring(condition, alternative, blank)
            return
        requirements: list[IdsFacet] = []
        for part in _conjuncts([condition]):
            if implication := _as_implication(part):
                yield from self._requiring(implication.consequence, [*where, implication.condition], blank)
            elif not isinstance(part, facets.NotFacet):
                requirements += [replace(each, instructions=part.description) for each in self._maker.make(part)]
            elif prohibited := self._prohibited(part.member):
                requirements.append(replace(prohibited, instructions=part.description))
            else:
                applicability = self._applicability([*where, part.member])
                yield blank._replace(cardinality="prohibited", applicability=applicability)
        if requirements:
            yield blank._replace(applicability=self._applicability(where), requirements=requirements)

    def _prohibited(self, condition: Facet) -> IdsFacet | None:
        """The one facet which says that `condition` does not hold; None if there is none."""
        if any(isinstance(part, facets.NotFacet) for part in _conjuncts([condition])):
            return None
        [facet, *others] = self._maker.make(condition)
        # A prohibited property without a value must not even be there unset.
        is_bare_property = isinstance(facet, ids.IdsProperty) and not (facet.value or facet.data_type)
        if others or is_bare_property or isinstance(facet, ids.IdsEntity):
            return None
        return replace(facet, cardinality="prohibited")

    def _applicability(self, where: Sequence[Facet]) -> list[IdsFacet]:
        """The one entity facet, and the other facets, that select the root's instances which meet `where`."""
        maker = self._maker
        entities = maker.entities([self._root.entity])
        predefined_types: list[ids.IdsValue] = []
        selecting: list[IdsFacet] = []
        for part in _conjuncts(where):
            if isinstance(part, facets.EntityFacet):
                entities &= maker.entities(part.entities)
            elif isinstance(part, facets.NotFacet) and isinstance(part.member, facets.EntityFacet):
                entities -= maker.entities(part.member.entities)
            else:
                for facet in maker.make(part):
                    if isinstance(facet, ids.IdsEntity) and facet.predefined_type:
                        predefined_types.append(facet.predefined_type)
                    elif self._can_select(facet, part.line):
                        selecting.append(facet)
        if len(predefined_types) > 1:
            raise CannotSay("IDS selects by one predefined type")
        entity = replace(maker.entity_facet(entities), predefined_type=next(iter(predefined_types), None))
        return [entity, *selecting]

    def _can_select(self, facet: IdsFacet, line: int | None) -> bool:
        """Whether a facet can stand in an applicability. If not, it only keeps out blank text, and is accounted for."""
        if facet.cardinality == "required":
            return True
        if not (isinstance(facet, ids.IdsProperty) and facet.value and facet.value.patterns == (BLANK,)):
            raise CannotSay("IDS cannot select instances by what a value is not")
        self._account.change(line, "a property whose text is nothing but spaces has a value")
        return False


def _with_user_defined_apart(specification: DraftSpecification) -> Iterator[DraftSpecification]:
    """Yield the specification, twice if it selects by USERDEFINED and other types: ifctester would drop the others."""
    [entity, *others] = specification.applicability
    assert isinstance(entity, ids.IdsEntity)
    listed = entity.predefined_type
    if listed is None or listed.only or "USERDEFINED" not in listed.one_of:
        yield specification
        return
    for items in (tuple(item for item in listed.one_of if item != "USERDEFINED"), ("USERDEFINED",)):
        narrower = replace(entity, predefined_type=replace(listed, one_of=items))
        yield specification._replace(applicability=[narrower, *others])


def _alternatives(where: Sequence[Facet]) -> list[list[Facet]]:
    """`where` once for each member of its first choice, which an applicability cannot have; none if it has none."""
    parts = list(_conjuncts(where))
    choices = [part for part in parts if isinstance(part, facets.AnyOf)]
    if not choices:
        return []
    if math.prod(len(choice.members) for choice in choices) > _MOST_ALTERNATIVES:
        raise CannotSay(f"its conditions would take more than {_MOST_ALTERNATIVES} specifications")
    others = [part for part in parts if part is not choices[0]]
    return [[*others, member] for member in choices[0].members]


def _conjuncts(conditions: Iterable[Facet]) -> Iterator[Facet]:
    """Yield the conditions that all have to hold. Each that asks for something to be absent is a negation."""
    for condition in conditions:
        if isinstance(condition, facets.AllOf) or (isinstance(condition, facets.AnyOf) and len(condition.members) == 1):
            yield from _conjuncts(condition.members)
        elif isinstance(condition, facets.NotFacet):
            yield from _negated(condition)
        else:
            yield _with_absence_negated(condition)


def _negated(negation: facets.NotFacet) -> Iterator[Facet]:
    """Yield the conditions that all hold if a negation does."""
    [member, *others] = _conjuncts([negation.member])
    if others:
        yield negation
    elif isinstance(member, facets.NotFacet):
        yield from _conjuncts([member.member])
    elif isinstance(member, facets.AnyOf):
        yield from _conjuncts(replace(negation, member=each) for each in member.members)
    else:
        yield replace(negation, member=member)


def _with_absence_negated(facet: Facet) -> Facet:
    """The facet itself or, if it asks for something to be absent, the negation of the one that asks for it."""
    present: Facet | None = None
    if isinstance(facet, facets.AttributeFacet | facets.PropertyFacet | facets.PredefinedTypeFacet):
        present = replace(facet, value=replace(facet.value, is_absent=False)) if facet.value.is_absent else None
    elif isinstance(facet, facets.ClassificationFacet | facets.MaterialFacet | facets.RelatedFacet):
        present = replace(facet, is_absent=False) if facet.is_absent else None
    return facets.NotFacet(present, line=facet.line, description=facet.description) if present else facet


def _as_implication(condition: Facet) -> facets.IfThen | None:
    """The condition as ``if`` and ``then``, which a choice with negated members is too; None if it is neither."""
    if isinstance(condition, facets.IfThen):
        return condition
    if not isinstance(condition, facets.AnyOf):
        return None
    premises, others = [], []
    for member in condition.members:
        [part, *more] = _conjuncts([member])
        if isinstance(part, facets.NotFacet) and not more:
            premises.append(part.member)
        else:
            others.append(member)
    return facets.IfThen(facets.AllOf(tuple(premises)), others[0]) if premises and len(others) == 1 else None
