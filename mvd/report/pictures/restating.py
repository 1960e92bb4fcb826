"""Restate what the mesher gets wrong, in terms that it gets right.

Left alone, it puts at the origin what is placed on a grid or along a curve with cant. It gives no shape to a rail that
is swept along an alignment, nor to a cylinder, a cone or a pyramid.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count

from mvd.model.computed.related import members
from mvd.model.protocol import Instance, Model, Typed
from mvd.model.writers.step import StepWriter

_CANT_CURVE = "IfcSegmentedReferenceCurve"
_ALIGNMENT_CURVES = ("IfcCompositeCurve",)
"""With its subtypes: the curves with gradient and with cant."""
_PLACING_CURVES = (*_ALIGNMENT_CURVES, "IfcPolyline", "IfcIndexedPolyCurve")
_PRIMITIVES = ("IfcRightCircularCylinder", "IfcRightCircularCone", "IfcRectangularPyramid")
_TIP = 1e-3
"""The size of the tip of a cone or a pyramid, as a share of its base."""
_SECTIONS = 64
"""At how many distances a sweep gets a cross section. It is straight between them."""


def needs_restating(model: Model) -> bool:
    """Whether `model` has an instance that the mesher may get wrong."""
    return any(True for entity in _RESTATEMENTS for _ in _instances_of(model, entity))


def _instances_of(model: Model, entity: str) -> Iterator[Instance]:
    """Yield the instances of an entity that the model's release may not have."""
    if model.release.entity(entity) is not None:
        yield from model.instances(entity)


def misplaced_products(model: Model) -> set[Instance]:
    """The products that the mesher would put at the origin, because it cannot follow the curve that places them."""
    lost = {each for each in _instances_of(model, "IfcLinearPlacement") if not _can_be_followed(each)}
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


class Restater:
    """Writes STEP records in place of those of `writer`. The instances that they add get numbers after its own."""

    def __init__(self, writer: StepWriter) -> None:
        self._writer = writer
        self._free_numbers = count(max(writer.numbers.values(), default=0) + 1)
        self._added: list[str] = []

    def restate(self, instance: Instance, record: str) -> str:
        """The records that the mesher gets for `instance`, whose own is `record`."""
        restatement = _RESTATEMENTS.get(instance.entity.name)
        if restatement is None:
            return record
        self._added = []
        text = restatement(self, instance, record)
        return record if text is None else f"{''.join(self._added)}{self.reference([instance])}={text};\n"

    def add(self, text: str) -> str:
        """Add an instance, and return a reference to it."""
        reference = f"#{next(self._free_numbers)}"
        self._added.append(f"{reference}={text};\n")
        return reference

    def reference(self, instances: list[Instance]) -> str:
        """A reference to the first of `instances`, or the unset value if there is none."""
        return f"#{self._writer.number(instances[0])}" if instances else "$"


def _point_without_cant(restater: Restater, point: Instance, record: str) -> str | None:
    """An IfcPointByDistanceExpression on a curve with cant, moved to the curve beneath that."""
    curves = members(point, "BasisCurve", _CANT_CURVE)
    up_to_curve = record.partition("=")[2].rpartition(",")[0]
    return f"{up_to_curve},{restater.reference(_without_cant(curves[0]))})" if curves else None


def _without_cant(curve: Instance) -> list[Instance]:
    """The curve beneath one with cant, or else `curve` itself."""
    return members(curve, "BaseCurve", "IfcCurve") if _CANT_CURVE in curve.entity.lineage else [curve]


def _sweep_as_sections(restater: Restater, sweep: Instance, _: str) -> str | None:
    """An upright sweep along a stretch of an alignment, as an IfcSectionedSolidHorizontal. None for any other."""
    curves = members(sweep, "Directrix", *_ALIGNMENT_CURVES)
    start, end = _length(sweep, "StartParam"), _length(sweep, "EndParam")
    if not curves or start is None or end is None or not _is_upright_in_place(sweep):
        return None
    add = restater.add
    # The x of a sweep's profile points up and its y to the right. In a cross section it is the other way round.
    axes = [add("IFCDIRECTION((0.,1.))"), add("IFCDIRECTION((1.,0.))"), add("IFCCARTESIANPOINT((0.,0.))")]
    swap = add(f"IFCCARTESIANTRANSFORMATIONOPERATOR2D({','.join(axes)},$)")
    profile = restater.reference(members(sweep, "SweptArea", "IfcProfileDef"))
    section = add(f"IFCDERIVEDPROFILEDEF(.AREA.,$,{profile},{swap},$)")
    curve = restater.reference(_without_cant(curves[0]))
    positions = []
    for step in range(_SECTIONS):
        distance = start + (end - start) * step / (_SECTIONS - 1)
        point = add(f"IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({distance:f}),$,$,$,{curve})")
        positions.append(add(f"IFCAXIS2PLACEMENTLINEAR({point},$,$)"))
    return f"IFCSECTIONEDSOLIDHORIZONTAL({curve},({','.join([section] * _SECTIONS)}),({','.join(positions)}))"


def _placement_relative_to_grid(restater: Restater, placement: Instance, _: str) -> str:
    """An IfcGridPlacement as IFC4.3 has it, which names the placement of its grid."""
    locations = members(placement, "PlacementLocation", "IfcVirtualGridIntersection")
    axes = [axis for location in locations for axis in members(location, "IntersectingAxes", "IfcGridAxis")]
    grids = [grid for axis in axes for way in "UVW" for grid in members(axis, f"PartOf{way}", "IfcGrid")]
    parents = members(placement, "PlacementRelTo", "IfcObjectPlacement")
    parents += [each for grid in grids for each in members(grid, "ObjectPlacement", "IfcObjectPlacement")]
    directions = members(placement, "PlacementRefDirection", "IfcVirtualGridIntersection", "IfcDirection")
    return f"IFCGRIDPLACEMENT({','.join(map(restater.reference, (parents, locations, directions)))})"


def _primitive_as_extrusion(restater: Restater, primitive: Instance, _: str) -> str | None:
    """A cylinder as an extrusion, and a cone or a pyramid as one that tapers. None if it lacks a size."""
    sizes = {name: primitive.get(name) for name in primitive.entity.attributes if name != "Position"}
    numbers = {name: size for name, size in sizes.items() if isinstance(size, int | float)}
    if len(numbers) < len(sizes):
        return None
    add = restater.add

    def profile(scale: float) -> str:
        if "XLength" not in numbers:
            radius = numbers.get("Radius") or numbers.get("BottomRadius", 0)
            return add(f"IFCCIRCLEPROFILEDEF(.AREA.,$,$,{radius * scale:.9f})")
        x, y = numbers["XLength"], numbers["YLength"]
        middle = add(f"IFCCARTESIANPOINT(({x / 2:.9f},{y / 2:.9f}))")  # its Position is at a corner
        position = add(f"IFCAXIS2PLACEMENT2D({middle},$)")
        return add(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{position},{x * scale:.9f},{y * scale:.9f})")

    position = restater.reference(members(primitive, "Position", "IfcAxis2Placement3D"))
    extrusion = f"{profile(1)},{position},{add('IFCDIRECTION((0.,0.,1.))')},{numbers['Height']:.9f}"
    if "Radius" in numbers:
        return f"IFCEXTRUDEDAREASOLID({extrusion})"
    return f"IFCEXTRUDEDAREASOLIDTAPERED({extrusion},{profile(_TIP)})"


def _tree_as_extrusion(restater: Restater, solid: Instance, record: str) -> str | None:
    """An IfcCsgSolid that is only such a primitive, as its extrusion. The mesher takes none for the root of a tree."""
    primitives = members(solid, "TreeRootExpression", *_PRIMITIVES)
    return _primitive_as_extrusion(restater, primitives[0], record) if primitives else None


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


_RESTATEMENTS: dict[str, Callable[[Restater, Instance, str], str | None]] = {
    "IfcPointByDistanceExpression": _point_without_cant,
    "IfcFixedReferenceSweptAreaSolid": _sweep_as_sections,
    "IfcDirectrixDerivedReferenceSweptAreaSolid": _sweep_as_sections,
    "IfcGridPlacement": _placement_relative_to_grid,
    "IfcCsgSolid": _tree_as_extrusion,
    **dict.fromkeys(_PRIMITIVES, _primitive_as_extrusion),
}
"""For each entity, what gives the text of a better record from an instance and its own record, or else None."""
