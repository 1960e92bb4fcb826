"""Builds the small models with which the agreements are tested."""

import mvd
from mvd.model.protocol import Typed
from tests.validation.own_model import OwnModel

TETRAHEDRON = [[1, 3, 2], [1, 2, 4], [2, 3, 4], [3, 1, 4]]
CORNERS = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]


def length(number):
    return Typed("IfcLengthMeasure", number)


class Sample(OwnModel):
    def aggregate(self, whole, *parts):
        return self.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=list(parts))

    def nest(self, host, *nested):
        return self.add("IfcRelNests", RelatingObject=host, RelatedObjects=list(nested))

    def contain(self, *elements):
        storey = self.add("IfcBuildingStorey", Name="Ground floor")
        return self.add("IfcRelContainedInSpatialStructure", RelatingStructure=storey, RelatedElements=list(elements))

    def shape(self, identifier, type, *items, **values):
        values |= {"RepresentationIdentifier": identifier, "RepresentationType": type, "Items": list(items)}
        return self.add("IfcShapeRepresentation", **values)

    def shaped(self, entity, *shapes, **values):
        """A product with these shapes."""
        definition = self.add("IfcProductDefinitionShape", Representations=list(shapes))
        return self.add(entity, Representation=definition, **values)

    def context(self, **values):
        return self.add("IfcGeometricRepresentationContext", **values)

    def polyline(self, *coordinates):
        return self.add("IfcPolyline", Points=[self.point(*each) for each in coordinates])

    def brep(self, faces, orientations=(True,) * 4):
        points = [self.point(*each) for each in CORNERS]
        loops = [self.add("IfcPolyLoop", Polygon=[points[index - 1] for index in face]) for face in faces]
        bounds = [
            self.add("IfcFaceOuterBound", Bound=loop, Orientation=orientation)
            for loop, orientation in zip(loops, orientations, strict=False)
        ]
        shell = self.add("IfcClosedShell", CfsFaces=[self.add("IfcFace", Bounds=[bound]) for bound in bounds])
        return self.add("IfcFacetedBrep", Outer=shell)

    def triangles(self, faces, corners=CORNERS, **values):
        points = self.add("IfcCartesianPointList3D", CoordList=corners)
        return self.add("IfcTriangulatedFaceSet", Coordinates=points, CoordIndex=faces, **{"Closed": True, **values})

    def with_set(self, entity, name, *properties, **values):
        owner = self.add(entity, **values)
        self.define(owner, self.add("IfcPropertySet", Name=name, HasProperties=list(properties)))
        return owner

    def unit(self, name, factor, unit_type="LENGTHUNIT", base=None):
        """A project with one conversion-based unit, which is based on the millimetre by default."""
        base = base or self.add("IfcSIUnit", UnitType="LENGTHUNIT", Prefix="MILLI", Name="METRE")
        measure = self.add("IfcMeasureWithUnit", ValueComponent=Typed("IfcReal", factor), UnitComponent=base)
        unit = self.add("IfcConversionBasedUnit", Name=name, UnitType=unit_type, ConversionFactor=measure)
        self.add("IfcProject", UnitsInContext=self.add("IfcUnitAssignment", Units=[unit]))
        return unit

    def alignment(self, *kinds, shapes=()):
        """An alignment that nests a layout of each kind, such as ``Horizontal``."""
        alignment = self.shaped("IfcAlignment", *shapes) if shapes else self.add("IfcAlignment")
        self.nest(alignment, *(self.add(f"IfcAlignment{kind}") for kind in kinds))
        return alignment

    def segment(self, kind="Horizontal", shapes=(), **parameters):
        design = self.add(f"IfcAlignment{kind}Segment", **parameters)
        return self.shaped("IfcAlignmentSegment", *shapes, DesignParameters=design)

    def curve(self, *lengths, entity="IfcCompositeCurve", transition="DISCONTINUOUS", **values):
        segments = [
            self.add("IfcCurveSegment", Transition=transition, SegmentStart=length(0.0), SegmentLength=each)
            for each in lengths
        ]
        return self.add(entity, Segments=segments, **values)


def findings_of(code, model, **options):
    """The findings of one rule, and those that say that it was not checked."""
    findings = mvd.validate(model, only="agreements", **options).iter_findings()
    return [each for each in findings if each.code == code or each.message.startswith(f"{code} was not checked")]
