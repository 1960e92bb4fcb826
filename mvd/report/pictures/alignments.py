"""Restate what follows an alignment in the terms that the mesher knows.

Left alone, it puts what is placed along a curve with cant at the origin, and gives a rail no shape.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

from mvd.model.computed.related import members
from mvd.model.protocol import Instance, Model, Typed
from mvd.model.writers.step import StepWriter

_CANT_CURVE = "IfcSegmentedReferenceCurve"
_SWEEP = "IfcFixedReferenceSweptAreaSolid"
_ALIGNMENT_CURVES = ("IfcCompositeCurve",)
"""With its subtypes: the curves with gradient and with cant."""
_PLACING_CURVES = (*_ALIGNMENT_CURVES, "IfcPolyline", "IfcIndexedPolyCurve")
_SECTIONS = 64
"""At how many distances a sweep gets a cross section. It is straight between them."""


def has_alignments(model: Model) -> bool:
    """Whether `model` has a curve that is made of the segments of IFC4.3."""
    return any(True for _ in instances_of(model, "IfcCurveSegment"))


def instances_of(model: Model, entity: str) -> Iterator[Instance]:
    """Yield the instances of an entity that the model's release may not have."""
    if model.release.entity(entity) is not None:
        yield from model.instances(entity)


def misplaced_products(model: Model) -> set[Instance]:
    """The products that the mesher would put at the origin, because it cannot follow the curve that places them."""
    lost = {each for each in instances_of(model, "IfcLinearPlacement") if not _can_be_followed(each)}
    products = set()
    for product in model.instances("IfcProduct") if lost else ():
        chain = members(product, "ObjectPlacement", "IfcObjectPlacement")
        for placement in chain:  # The list grows while it is read.
            chain += [each for each in members(placement, "PlacementRelTo", "IfcObjectPlacement") if each not in chain]
        if not lost.isdisjoint(chain):
            products.add(product)
    return products


def _can_be_followed(placement: Instance) -> bool:
    """Whether an IfcLinearPlacement states its position outright, or lies along a curve that the mesher knows."""
    if placement.get("CartesianPosition") is not None:
        return True
    for axes in members(placement, "RelativePlacement", "IfcAxis2PlacementLinear"):
        for point in members(axes, "Location", "IfcPointByDistanceExpression"):
            return bool(members(point, "BasisCurve", *_PLACING_CURVES))
    return False


class AlignmentRecords:
    """Writes STEP records in place of those of `writer`. The instances that they add get numbers after its own."""

    def __init__(self, writer: StepWriter) -> None:
        self._writer = writer
        self._free_numbers = count(max(writer.numbers.values(), default=0) + 1)

    def restate(self, instance: Instance, record: str) -> str:
        """The records that the mesher gets for `instance`, whose own is `record`."""
        if instance.entity.name == "IfcPointByDistanceExpression":
            for curve in members(instance, "BasisCurve", _CANT_CURVE):
                return f"{record.rpartition(',')[0]},{self._without_cant(curve)});\n"
        if _SWEEP in instance.entity.lineage:
            return self._sweep_as_sections(instance) or record
        return record

    def _without_cant(self, curve: Instance) -> str:
        """A reference to the curve beneath one with cant, or else to `curve` itself."""
        bases = members(curve, "BaseCurve", "IfcCurve") if _CANT_CURVE in curve.entity.lineage else []
        return f"#{self._writer.number(bases[0] if bases else curve)}"

    def _sweep_as_sections(self, sweep: Instance) -> str | None:
        """An upright sweep along a stretch of an alignment, as an IfcSectionedSolidHorizontal. None for any other."""
        curves = members(sweep, "Directrix", *_ALIGNMENT_CURVES)
        profiles = members(sweep, "SweptArea", "IfcProfileDef")
        start, end = _length(sweep, "StartParam"), _length(sweep, "EndParam")
        if not curves or not profiles or start is None or end is None or not _is_upright_in_place(sweep):
            return None
        records: list[str] = []

        def add(record: str) -> str:
            reference = f"#{next(self._free_numbers)}"
            records.append(f"{reference}={record};\n")
            return reference

        # The x of a sweep's profile points up and its y to the right. In a cross section it is the other way round.
        axes = [add("IFCDIRECTION((0.,1.))"), add("IFCDIRECTION((1.,0.))"), add("IFCCARTESIANPOINT((0.,0.))")]
        swap = add(f"IFCCARTESIANTRANSFORMATIONOPERATOR2D({','.join(axes)},$)")
        section = add(f"IFCDERIVEDPROFILEDEF(.AREA.,$,#{self._writer.number(profiles[0])},{swap},$)")
        curve = self._without_cant(curves[0])
        positions = []
        for step in range(_SECTIONS):
            distance = start + (end - start) * step / (_SECTIONS - 1)
            point = add(f"IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({distance:f}),$,$,$,{curve})")
            positions.append(add(f"IFCAXIS2PLACEMENTLINEAR({point},$,$)"))
        solid = f"IFCSECTIONEDSOLIDHORIZONTAL({curve},({','.join([section] * _SECTIONS)}),({','.join(positions)}))"
        return f"{''.join(records)}#{self._writer.number(sweep)}={solid};\n"


def _length(sweep: Instance, attribute: str) -> float | None:
    """The start or the end of a sweep, if it is given as a length and not as a parameter of the curve."""
    value = sweep.get(attribute)
    if isinstance(value, Typed) and value.type.endswith("LengthMeasure") and isinstance(value.value, int | float):
        return value.value if math.isfinite(value.value) else None
    return None


def _is_upright_in_place(sweep: Instance) -> bool:
    """Whether the FixedReference of a sweep points up, and its Position neither moves nor turns it."""
    expected = [(sweep.get("FixedReference"), [0, 0, 1])]
    for position in members(sweep, "Position", "IfcAxis2Placement3D"):
        expected += [(position.get("Location"), [0, 0, 0]), (position.get("Axis"), [0, 0, 1])]
        expected.append((position.get("RefDirection"), [1, 0, 0]))
    for value, numbers in expected:
        if isinstance(value, Instance) and (value.get("DirectionRatios") or value.get("Coordinates")) != numbers:
            return False
    return True
