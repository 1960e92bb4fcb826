"""The agreements on which layouts an alignment nests, alone or as a parent or a child."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mvd.model.computed.related import members, related_by
from mvd.model.protocol import Instance
from mvd.schema.relationships import PART_OF
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, is_a
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe_all

_KINDS = {"IfcAlignmentHorizontal": "horizontal", "IfcAlignmentVertical": "vertical", "IfcAlignmentCant": "cant"}


class _Role(NamedTuple):
    """What an alignment is to others, and the layouts that it may then have."""

    name: str
    counts: tuple[tuple[int, int, int], ...]
    """Each allowed combination: how many layouts of each of `_KINDS`."""
    in_words: str


_LONE = _Role("lone", ((1, 0, 0), (1, 1, 0), (1, 1, 1)), "1 horizontal layout, then optionally 1 vertical, then 1 cant")
_PARENT = _Role("parent", ((1, 0, 0),), "1 horizontal layout and no other")
_CHILD = _Role("child", ((0, 1, 0), (0, 1, 1)), "1 vertical layout, optionally 1 cant, and no horizontal one")


def layouts_of_lone_alignments(checked: CheckedModel) -> Outcomes:
    """ALB031: an alignment without a parent or children has a horizontal layout, on which the others build."""
    for alignment in checked.each("IfcAlignment"):
        if not _children(alignment) and not related_by(alignment, PART_OF, "IfcAlignment"):
            yield from _check_layouts(alignment, _LONE)


def layouts_of_families(checked: CheckedModel) -> Outcomes:
    """ALB032: a parent has only the horizontal layout. Its children have the others, and no children of their own."""
    for alignment in checked.each("IfcAlignment"):
        children = _children(alignment)
        is_child = bool(related_by(alignment, PART_OF, "IfcAlignment"))
        if is_child and children:
            found = describe_all(children)
            message = f"A child alignment must have no children of its own; found {found}"
            yield Breach(alignment, "children", FaultWords(message, "no children", found))
        elif is_child or children:
            yield from _check_layouts(alignment, _CHILD if is_child else _PARENT)


def nested_in(host: Instance, entity: str) -> list[Instance]:
    """The instances of `entity` that `host` nests, in order."""
    relationships = members(host, "IsNestedBy", "IfcRelNests")
    return [nested for each in relationships for nested in members(each, "RelatedObjects", entity)]


def _children(alignment: Instance) -> list[Instance]:
    relationships = members(alignment, "IsDecomposedBy", PART_OF.entity)
    return [child for each in relationships for child in members(each, PART_OF.related, "IfcAlignment")]


def _check_layouts(alignment: Instance, role: _Role) -> Iterator[Breach]:
    """Yield a breach unless an alignment has the layouts of its role. One that nests nothing is only a curve."""
    nested = nested_in(alignment, "IfcObject")
    counts = tuple(sum(is_a(each, entity) for each in nested) for entity in _KINDS)
    if nested and counts not in role.counts:
        present = [f"{count:,} {kind}" for count, kind in zip(counts, _KINDS.values(), strict=True) if count]
        found = " and ".join(present) or "no layout"
        message = f"A {role.name} alignment needs {role.in_words}; found {found}"
        yield Breach(alignment, role.name, FaultWords(message, role.in_words, found))
