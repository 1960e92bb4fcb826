"""Each rule on a sound model, and on the same model with one fault.

A case is a function that is named after its rule. It builds either model, and returns the instance that is at fault.
"""

import re

import pytest

from mvd.model.protocol import Typed, Unreadable
from mvd.validation.agreements.breaches import CheckedModel
from mvd.validation.agreements.catalogue import AGREEMENTS
from mvd.validation.agreements.functions import FUNCTIONS, run_function
from tests.validation.agreements.samples import TETRAHEDRON, Sample, findings_of, length

CASES = []
INDUSTRY_PRACTICES = {"IFC106", "PJS101", "SPS008", "BLT003", "PSE002", "GEM051", "GEM052", "GRF003", "ALB010"}


def case(says, *releases):
    """Register a case for some releases, or else for IFC4, with words that its message has."""

    def register(build):
        for release in releases or ("IFC4",):
            CASES.append(pytest.param(build, release, says, id=f"{build.__name__}-{release}"))

    return register


ALL = ("IFC2X3", "IFC4", "IFC4X3")


@case("schema is IFC4X2")
def ifc101(model, faulty):
    model.release = Sample("IFC4X2" if faulty else "IFC4").release


@case("export it as IfcWall", "IFC4", "IFC4X3")
def ifc102_entity(model, faulty):
    return model.add("IfcWallStandardCase" if faulty else "IfcWall")


@case("IfcFlowSegment is deprecated")
def ifc102_but_not_its_subtypes(model, faulty):
    return model.add("IfcFlowSegment" if faulty else "IfcPipeSegment")


@case("Elevation is deprecated", "IFC4X3")
def ifc102_attribute(model, faulty):
    return model.add("IfcBuildingStorey", Elevation=0.0 if faulty else None)


@case("PredefinedType is 'STANDARD'")
def ifc102_value(model, faulty):
    return model.add("IfcWall", PredefinedType="STANDARD" if faulty else "SHEAR")


@case("nor the 3 further instances", *ALL)
def ifc106(model, faulty):
    line = model.polyline((0.0, 0.0), (1.0, 0.0))
    model.add("IfcStyledItem", Item=line)
    shape = model.shape("Axis", "Curve2D")
    model.shaped("IfcWall", shape)
    if not faulty:
        shape.values["Items"] = [line]
    return line


@case("Nothing in the model uses it")
def ifc106_other_end_of_a_relationship(model, faulty):
    used, other = model.add("IfcMaterial"), model.add("IfcMaterial")
    model.add("IfcMaterialRelationship", RelatingMaterial=used, RelatedMaterials=[other])
    for material in [used] if faulty else [used, other]:
        model.add("IfcRelAssociatesMaterial", RelatingMaterial=material)
    return other


@case("One foot must be 304.8 millimetre; found 305 millimetre", *ALL)
def pjs001_factor(model, faulty):
    return model.unit("FOOT", 305.0 if faulty else 304.8)


@case("'feet' is not a listed unit of length")
def pjs001_name(model, faulty):
    return model.unit("feet" if faulty else "foot", 304.8)


@case("must be defined by the SI unit SQUARE_METRE; found the SI unit METRE")
def pjs001_base(model, faulty):
    base = None if faulty else model.add("IfcSIUnit", UnitType="AREAUNIT", Prefix="MILLI", Name="SQUARE_METRE")
    return model.unit("square inch", 645.16, "AREAUNIT", base)


@case("is an IfcWall")
def pjs002(model, faulty):
    project, declared = model.add("IfcProject"), model.add("IfcWall" if faulty else "IfcWallType")
    model.add("IfcRelDeclares", RelatingContext=project, RelatedDefinitions=[declared])
    return project


@case("starting with 0, 1, 2 or 3", *ALL)
def pjs003(model, faulty):
    return model.add("IfcWall", GlobalId=("4" if faulty else "3") + "$" * 21)


@case("has 2 projects", *ALL)
def pjs101(model, faulty):
    for _ in range(2 if faulty else 1):
        model.add("IfcProject")


@case("a member of itself", *ALL)
def grp001(model, faulty):
    system, other = model.add("IfcSystem"), model.add("IfcGroup")
    model.add("IfcRelAssignsToGroup", RelatingGroup=system, RelatedObjects=[system if faulty else other])
    return system


def coordination_view(model):
    model.header = {"documentation": "ViewDefinition [CoordinationView_V2.0, QuantityTakeOffAddOnView]"}
    return model.add("IfcProject"), model.add("IfcSite")


@case("it must be a part of an IfcSite", "IFC2X3")
def sps001_whole(model, faulty):
    project, site = coordination_view(model)
    building = model.add("IfcBuilding")
    model.aggregate(project if faulty else site, building)
    return building


@case("allows one site", "IFC2X3")
def sps001_sites(model, faulty):
    model.aggregate(coordination_view(model)[1], model.add("IfcBuilding"))
    model.add("IfcSite" if faulty else "IfcWall")


@case("needs a building", "IFC2X3")
def sps001_only_in_its_view(model, faulty):
    if faulty:
        coordination_view(model)


@case("it must be a part of an IfcBuilding or IfcBuildingStorey", "IFC4", "IFC4X3")
def sps002_whole(model, faulty):
    project, building, storey = map(model.add, ("IfcProject", "IfcBuilding", "IfcBuildingStorey"))
    model.aggregate(project, building)
    model.aggregate(project if faulty else building, storey)
    return storey


@case("whose parts can only be", "IFC4X3")
def sps002_part(model, faulty):
    part = model.add("IfcWall" if faulty else "IfcAlignment")
    model.aggregate(model.add("IfcProject"), part)
    return part


def contained_part(model, faulty):
    roof, slab = model.add("IfcRoof"), model.add("IfcSlab")
    model.aggregate(roof, slab)
    model.contain(roof, *[slab] * faulty)
    return slab


@case("It has a container", *ALL)
def sps003(model, faulty):
    return contained_part(model, faulty)


@case('contained in IfcBuildingStorey "Ground floor" and a part of IfcRoof', *ALL)
def sps005_two_places(model, faulty):
    return contained_part(model, faulty)


@case("It has no place", *ALL)
def sps005_no_place(model, faulty):
    wall, opening = model.add("IfcWall"), model.add("IfcOpeningElement")
    model.contain(wall)
    if not faulty:
        model.add("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=opening)
    return opening


@case("It has a container", *ALL)
def sps007_part(model, faulty):
    return contained_part(model, faulty)


@case("It is in no storey", *ALL)
def sps007_element(model, faulty):
    wall = model.add("IfcWall")
    model.add("IfcOpeningElement")
    model.contain(model.add("IfcGrid"), *[wall] * (not faulty))
    return wall


@case("It is in no storey", *ALL)
def sps007_annotation(model, faulty):
    host, note = model.add("IfcWall" if faulty else "IfcAnnotation"), model.add("IfcAnnotation")
    model.contain(host)
    model.nest(host, note)
    return note


@case("It has a container", "IFC4X3")
def sps007_alignment(model, faulty):
    product = model.add("IfcAlignment" if faulty else "IfcGrid")
    model.contain(product)
    return product


@case("It has a shape", *ALL)
def sps008_storey(model, faulty):
    return model.shaped("IfcBuildingStorey" if faulty else "IfcBuilding")


@case("It has a shape")
def sps008_site_from_ifc4_on(model, faulty):
    model.release = Sample("IFC4" if faulty else "IFC2X3").release
    return model.shaped("IfcSite")


@case("It has a shape", "IFC4X3")
def sps008_facility(model, faulty):
    return model.shaped("IfcRoad" if faulty else "IfcFacility")


@case("ObjectType is empty", "IFC4", "IFC4X3")
def ojt001_occurrence(model, faulty):
    return model.add("IfcWall", PredefinedType="USERDEFINED", ObjectType="" if faulty else "Gabion")


@case("ElementType is missing")
def ojt001_type(model, faulty):
    model.add("IfcTaskType", PredefinedType="USERDEFINED", ProcessType="Survey")
    return model.add("IfcWallType", PredefinedType="USERDEFINED", ElementType=None if faulty else "Gabion")


@case("only its type may give the PredefinedType")
def ojt001_typed(model, faulty):
    wall = model.add("IfcWall", PredefinedType="SHEAR")
    model.assign_type(wall, model.add("IfcWallType", PredefinedType="SHEAR" if faulty else "NOTDEFINED"))
    return wall


@case("its placement is relative to nothing", "IFC2X3", "IFC4")
def ojp001(model, faulty):
    parent = model.add("IfcLocalPlacement")
    own = model.add("IfcLocalPlacement", PlacementRelTo=None if faulty else parent)
    slab = model.add("IfcSlab", ObjectPlacement=own)
    model.aggregate(model.add("IfcRoof", ObjectPlacement=parent), slab)
    return slab


@case("it must be 'USERDEFINED'")
def blt001_user_defined(model, faulty):
    operation = "REVOLVING" if faulty else "USERDEFINED"
    return model.add("IfcDoorType", OperationType=operation, UserDefinedOperationType="Portcullis")


@case("only its type may give the OperationType")
def blt001_typed(model, faulty):
    door = model.add("IfcDoor", OperationType="REVOLVING" if faulty else None)
    model.assign_type(door, model.add("IfcDoorType"))
    return door


@case("it must be 'USERDEFINED'")
def blt002_user_defined(model, faulty):
    partitioning = "SINGLE_PANEL" if faulty else "USERDEFINED"
    return model.add("IfcWindow", PartitioningType=partitioning, UserDefinedPartitioningType="Rose")


@case("only its type may give the PartitioningType")
def blt002_typed(model, faulty):
    window = model.add("IfcWindow", PartitioningType="SINGLE_PANEL" if faulty else None)
    model.assign_type(window, model.add("IfcWindowType"))
    return window


@case("Its part is an IfcBeam", *ALL)
def blt003(model, faulty):
    stair = model.add("IfcStair")
    model.aggregate(stair, model.add("IfcStairFlight"), model.add("IfcBeam" if faulty else "IfcSlab"))
    return stair


@case("'Pset_Gabions' is not a standard set", *ALL)
def pse001_name(model, faulty):
    return model.with_set("IfcWall", "Pset_Gabions" if faulty else "Pset_WallCommon")


@case("'Colour' is not defined in the standard set")
def pse001_property(model, faulty):
    member = model.add("IfcPropertySingleValue", Name="Colour" if faulty else "FireRating")
    return model.with_set("IfcWall", "Pset_WallCommon", member)


@case("only for the PredefinedType FAUCET", "IFC2X3")
def pse001_predefined_type(model, faulty):
    return model.with_set("IfcValveType", "Pset_ValveTypeFaucet", PredefinedType="MIXING" if faulty else "FAUCET")


@case("did you mean Pset_WallCommon?", *ALL)
def pse002(model, faulty):
    return model.with_set("IfcWall", "PSET_WallCommon" if faulty else "Our_Pset_WallCommon")


@case("must be 'BaseQuantities'; found nothing", "IFC4", "IFC4X3")
def qty001_method(model, faulty):
    wall, method = model.add("IfcWall"), None if faulty else "BaseQuantities"
    model.define(wall, model.add("IfcElementQuantity", Name="Qto_WallBaseQuantities", MethodOfMeasurement=method))
    return wall


@case("does not belong on an IfcSlab")
def qty001_owner(model, faulty):
    owner = model.add("IfcSlab" if faulty else "IfcWall")
    quantities = model.add("IfcElementQuantity", Name="Qto_WallBaseQuantities", MethodOfMeasurement="BaseQuantities")
    model.define(owner, quantities)
    return owner


@case("does not belong on an IfcWallType")
def qty001_on_a_type_from_ifc4x3_on(model, faulty):
    model.release = Sample("IFC4" if faulty else "IFC4X3").release
    quantities = model.add("IfcElementQuantity", Name="Qto_WallBaseQuantities", MethodOfMeasurement="BaseQuantities")
    return model.add("IfcWallType", HasPropertySets=[quantities])


@case("belongs to only one face, and there are faults at 2 other edges", *ALL)
def gem001_open_brep(model, faulty):
    return model.brep(TETRAHEDRON[: 3 if faulty else 4]).get("Outer")


@case("turned inside out")
def gem001_orientation(model, faulty):
    faces = [TETRAHEDRON[0][::-1], *TETRAHEDRON[1:]]
    return model.brep(faces, (faulty, True, True, True)).get("Outer")


@case("belongs to only one face")
def gem001_only_if_closed(model, faulty):
    return model.triangles(TETRAHEDRON[:3], Closed=faulty)


@case("turned inside out")
def gem001_point_index(model, faulty):
    faces = [[1, 3, 2], [1, 2, 4], [2, 3, 4], [5, 6, 7]]
    return model.triangles(faces, PnIndex=[1, 2, 3, 4, *([1, 3, 4] if faulty else [3, 1, 4])])


@case("exported as 'CSG'", *ALL)
def gem002_body(model, faulty):
    return model.shaped("IfcSpace", model.shape("Body", "CSG" if faulty else "SweptSolid"))


@case("no 'FootPrint' shape")
def gem002_footprint(model, faulty):
    return model.shaped(
        "IfcSpace", model.shape("Body", "Brep"), model.shape("Axis" if faulty else "FootPrint", "Curve")
    )


@case("2 shapes with the identifier 'Body'", *ALL)
def gem003(model, faulty):
    return model.shaped("IfcWall", model.shape("Body", "Brep"), model.shape("Body" if faulty else "Axis", "Curve2D"))


def shape_of(model, entity, *arguments):
    shape = model.shape(*arguments)
    model.shaped(entity, shape)
    return shape


@case("RepresentationType is 'brep'", *ALL)
def gem004_type(model, faulty):
    return shape_of(model, "IfcWall", "Body", "brep" if faulty else "Brep")


@case("RepresentationIdentifier is 'Body-Fallback'")
def gem004_identifier_by_release(model, faulty):
    model.release = Sample("IFC4" if faulty else "IFC4X3").release
    return shape_of(model, "IfcWall", "Body-Fallback", "Brep")


@case("RepresentationType is 'Brep'", *ALL)
def gem004_topology(model, faulty):
    topology = model.add("IfcTopologyRepresentation", RepresentationType="Brep" if faulty else "Edge")
    model.shaped("IfcStructuralCurveMember", topology)
    return topology


@case("segments of one entity", "IFC4X3")
def gem011_mixed(model, faulty):
    second = model.add("IfcCurveSegment" if faulty else "IfcCompositeCurveSegment")
    return model.add("IfcCompositeCurve", Segments=[model.add("IfcCompositeCurveSegment"), second])


@case("must be an IfcCurveSegment", "IFC4X3")
def gem011_gradient(model, faulty):
    segment = model.add("IfcCompositeCurveSegment" if faulty else "IfcCurveSegment")
    return model.add("IfcGradientCurve", Segments=[segment])


@case("no representation context", *ALL)
def gem051_context(model, faulty):
    return model.add("IfcProject", RepresentationContexts=None if faulty else [model.context(ContextType="Plan")])


@case("is 'Design'", *ALL)
def gem051_type(model, faulty):
    contexts = [model.context(ContextType="Model"), model.context(ContextType="Design" if faulty else "Plan")]
    return model.add("IfcProject", RepresentationContexts=contexts)


@case("no subcontext", "IFC4", "IFC4X3")
def gem052_subcontexts(model, faulty):
    context = model.context()
    if not faulty:
        model.add("IfcGeometricRepresentationSubContext", ParentContext=context, ContextIdentifier="Body")
    return context


@case("ContextIdentifier is 'Solid'", "IFC4", "IFC4X3")
def gem052_identifier(model, faulty):
    return model.add("IfcGeometricRepresentationSubContext", ContextIdentifier="Solid" if faulty else "Axis")


@case("points 2 and 4 are both at (1, 0)", *ALL)
def gem111_repeated(model, faulty):
    return model.polyline((0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (1.0 if faulty else 2.0, 0.0), (3.0, 3.0))


@case("must end in the very point")
def gem111_closed(model, faulty):
    line = model.polyline((0.0, 0.0), (1.0, 0.0), (1.0, 1.0))
    line.values["Points"].append(model.point(0.0, 0.0) if faulty else line.values["Points"][0])
    return line


@case("points 1 and 4")
def gem111_loop(model, faulty):
    points = [model.point(0.0, 0.0, 0.0), model.point(1.0, 0.0, 0.0), model.point(1.0, 1.0, 0.0)]
    return model.add("IfcPolyLoop", Polygon=points + points[:1] * faulty)


@case("within the model's precision")
def gem111_by_its_own_context(model, faulty):
    coarse, fine = model.context(Precision=0.01), model.context(Precision=1e-6)
    subcontext = model.add("IfcGeometricRepresentationSubContext", ParentContext=coarse if faulty else fine)
    line = model.polyline((0.0, 0.0), (1.0, 0.0), (1.0, 0.001))
    model.shape("Axis", "Curve2D", model.add("IfcGeometricCurveSet", Elements=[line]), ContextOfItems=subcontext)
    return line


@case("points 2 and 3 are both at (1, 0)", "IFC4", "IFC4X3")
def gem112(model, faulty):
    points = model.add("IfcCartesianPointList2D", CoordList=[[0.0, 0.0], [1.0, 0.0], [1.0, 1e-7], [1.0, 1.0]])
    segments = [Typed("IfcLineIndex", [1, 2]), Typed("IfcLineIndex", [2, 3 if faulty else 4, 1])]
    return model.add("IfcIndexedPolyCurve", Points=points, Segments=segments)


@case("it must be 'BoundingBox'", *ALL)
def bbx001_type(model, faulty):
    return shape_of(model, "IfcWall", "Box", "Brep" if faulty else "BoundingBox")


@case("it must be 'Box'")
def bbx001_identifier(model, faulty):
    return shape_of(model, "IfcWall", "Body" if faulty else "Box", "BoundingBox")


def reusing(model, *shapes):
    sources = [model.add("IfcRepresentationMap", MappedRepresentation=model.shape(*each)) for each in shapes]
    items = [model.add("IfcMappedItem", MappingSource=source) for source in sources]
    return model.shape("Body", "MappedRepresentation", *items)


@case("reuses one whose identifier is 'Axis'", *ALL)
def mpd001_identifier(model, faulty):
    return reusing(model, ("Axis" if faulty else "Body", "Brep"))


@case("found 'Brep' and 'CSG'")
def mpd001_types(model, faulty):
    return reusing(model, ("Body", "Brep"), ("Body", "CSG" if faulty else "Brep"))


@case("2.0 as Eastings where another has 1.0", "IFC4X3")
def grf001_values(model, faulty):
    for eastings in (1.0, 2.0 if faulty else 1.0):
        context, system = model.context(), model.add("IfcProjectedCRS", Name="EPSG:25832")
        model.add("IfcMapConversion", SourceCRS=context, TargetCRS=system, Eastings=eastings)
    return context


@case("this one has none", "IFC4X3")
def grf001_missing(model, faulty):
    first, second = model.context(), model.context()
    if faulty:
        model.add("IfcMapConversion", SourceCRS=second)
    return first


@case("not georeferenced", "IFC4", "IFC4X3")
def grf003(model, faulty):
    if not faulty:
        model.add("IfcProjectedCRS")
    return model.add("IfcBuilding")


@case("it must be 'WKT'", "IFC4X3")
def grf006_name(model, faulty):
    return model.add("IfcProjectedCRS", Name="Local grid" if faulty else "EPSG:25832")


@case("WellKnownText", "IFC4X3")
def grf006_text(model, faulty):
    system = model.add("IfcProjectedCRS", Name="EPSG:25832" if faulty else "WKT")
    model.add("IfcWellKnownText", CoordinateReferenceSystem=system)
    return system


@case("SecondCoordinate", "IFC4X3")
def grf008(model, faulty):
    second = Typed("IfcReal", 2.0) if faulty else length(2.0)
    return model.add("IfcRigidOperation", FirstCoordinate=length(1.0), SecondCoordinate=second)


@case("it must be an IfcAlignment", "IFC4X3")
def alb002_part(model, faulty):
    alignment = model.add("IfcAlignment")
    model.aggregate(alignment, model.add("IfcAlignmentVertical" if faulty else "IfcAlignment"))
    return alignment


@case("it must be an IfcAlignmentCantSegment", "IFC4X3")
def alb002_segment(model, faulty):
    layout = model.add("IfcAlignmentCant")
    model.nest(layout, model.segment("Cant"), model.segment("Vertical" if faulty else "Cant"))
    return layout


@case("is an IfcAlignmentSegment", "IFC4X3")
def alb003(model, faulty):
    return model.alignment("Horizontal", "Segment" if faulty else "Vertical")


@case("a part of the project", "IFC4X3")
def alb004(model, faulty):
    alignment, site = model.add("IfcAlignment"), model.add("IfcSite")
    model.aggregate(site, alignment)
    model.aggregate(site if faulty else model.add("IfcProject"), site)
    return alignment


@case("a referent", "IFC4X3")
def alb010(model, faulty):
    alignment = model.alignment("Horizontal")
    if not faulty:
        model.nest(alignment, model.add("IfcReferent"))
    return alignment


@case("must have the length 0; found 5", "IFC4X3")
def alb015(model, faulty):
    layout = model.add("IfcAlignmentVertical")
    lengths = (0.0, 5.0) if faulty else (5.0, 0.0)
    model.nest(layout, *(model.segment("Vertical", HorizontalLength=each) for each in lengths))
    return layout


def with_axis(model, curve, *kinds):
    return model.alignment(*kinds, shapes=[model.shape("Axis", "Curve3D", curve)])


@case("a cant layout", "IFC4X3")
def alb021_cant(model, faulty):
    curve = model.add("IfcSegmentedReferenceCurve" if faulty else "IfcGradientCurve")
    return with_axis(model, curve, "Horizontal", "Vertical")


@case("no cant layout", "IFC4X3")
def alb021_no_cant(model, faulty):
    curve = model.add("IfcGradientCurve" if faulty else "IfcSegmentedReferenceCurve")
    return with_axis(model, curve, "Horizontal", "Vertical", "Cant")


@case("a vertical layout", "IFC4X3")
def alb021_vertical(model, faulty):
    return with_axis(model, model.add("IfcGradientCurve" if faulty else "IfcCompositeCurve"), "Horizontal")


@case("its Axis is flat", "IFC4X3")
def alb021_flat(model, faulty):
    return with_axis(model, model.add("IfcCompositeCurve" if faulty else "IfcGradientCurve"), "Horizontal", "Vertical")


@case("calls for 2 segments in the IfcCompositeCurve of its alignment; found 1", "IFC4X3")
def alb022(model, faulty):
    with_axis(model, model.curve(length(1.0)), "Horizontal")
    [layout] = model.instances("IfcAlignmentHorizontal")
    model.nest(layout, model.segment(PredefinedType="HELMERTCURVE" if faulty else "LINE"))
    return layout


@case("it must be an IfcLocalPlacement", "IFC4X3")
def alb030(model, faulty):
    return model.add("IfcAlignment", ObjectPlacement=model.add("IfcLinearPlacement" if faulty else "IfcLocalPlacement"))


@case("found 1 horizontal and 1 cant", "IFC4X3")
def alb031(model, faulty):
    return model.alignment("Horizontal", "Cant" if faulty else "Vertical")


@case("A child alignment needs", "IFC4X3")
def alb032_child(model, faulty):
    child = model.alignment("Vertical", "Horizontal" if faulty else "Cant")
    model.aggregate(model.alignment("Horizontal"), child)
    return child


@case("A parent alignment needs", "IFC4X3")
def alb032_parent(model, faulty):
    parent = model.alignment("Horizontal", *["Vertical"] * faulty)
    model.aggregate(parent, model.alignment("Vertical"))
    return parent


@case("it must be an IfcCurveSegment", "IFC4X3")
def als004(model, faulty):
    item = model.add("IfcLine" if faulty else "IfcCurveSegment")
    return shape_of(model, "IfcAlignmentSegment", "Axis", "Segment", item)


@case("it must be 'Curve2D'", "IFC4X3")
def als005_footprint(model, faulty):
    return shape_of(model, "IfcAlignment", "FootPrint", "Curve3D" if faulty else "Curve2D", model.add("IfcPolyline"))


@case("is an IfcCompositeCurve", "IFC4X3")
def als005_axis(model, faulty):
    return shape_of(model, "IfcAlignment", "Axis", "Curve3D" if faulty else "Curve2D", model.add("IfcCompositeCurve"))


@case("is an IfcGradientCurve", "IFC4X3")
def als006(model, faulty):
    item = model.add("IfcGradientCurve" if faulty else "IfcCompositeCurve")
    return shape_of(model, "IfcAlignmentHorizontal", "Axis", "Curve2D", item)


@case("it must be 'Curve3D'", "IFC4X3")
def als007(model, faulty):
    type = "Curve2D" if faulty else "Curve3D"
    return shape_of(model, "IfcAlignmentVertical", "Axis", type, model.add("IfcGradientCurve"))


@case("it must be 'Axis'", "IFC4X3")
def als008(model, faulty):
    identifier = "Body" if faulty else "Axis"
    return shape_of(model, "IfcAlignmentCant", identifier, "Curve3D", model.add("IfcSegmentedReferenceCurve"))


@case("exactly one item", "IFC4X3")
def als010(model, faulty):
    shape = model.shape("Axis", "Segment", model.add("IfcCurveSegment"), model.add("IfcCurveSegment"))
    model.segment(shapes=[shape], PredefinedType="CLOTHOID" if faulty else "HELMERTCURVE")
    return shape


@case("In its IfcCompositeCurve, SegmentLength must be an IfcLengthMeasure", "IFC4X3")
def als012(model, faulty):
    base = model.curve(Typed("IfcParameterValue", 1.0) if faulty else length(1.0))
    return with_axis(model, model.curve(length(1.0), entity="IfcGradientCurve", BaseCurve=base))


@case("must have the length 0; found 2", "IFC4X3")
def als015_length(model, faulty):
    return with_axis(model, model.curve(length(1.0), length(2.0 if faulty else 0.0)))


@case("must be DISCONTINUOUS", "IFC4X3")
def als015_transition(model, faulty):
    return with_axis(model, model.curve(length(0.0), transition="CONTINUOUS" if faulty else "DISCONTINUOUS"))


def code_of(build):
    return build.__name__[:6].upper()


@pytest.mark.parametrize(("build", "release", "says"), CASES)
def test_the_sound_model_passes_and_the_fault_is_one_finding(build, release, says):
    code, sound, faulty = code_of(build), Sample(release), Sample(release)
    build(sound, False)
    at_fault = build(faulty, True)
    assert findings_of(code, sound) == []
    [finding] = findings_of(code, faulty)
    assert (finding.check, finding.code, finding.id) == ("agreements", code, at_fault and at_fault.id)
    assert finding.severity == ("warning" if code in INDUSTRY_PRACTICES else "error")
    assert says in finding.message
    assert finding.key and finding.expected and finding.found
    assert not re.search(r"#\d", finding.key)


def test_every_rule_has_a_case():
    assert {code_of(each.values[0]) for each in CASES} == set(AGREEMENTS)
    assert len(AGREEMENTS) == 55


@pytest.mark.parametrize("junk", [None, Unreadable("?"), [], "itself"], ids=repr)
def test_no_rule_stumbles_over_a_value_that_breaks_the_schema(junk):
    """Each value of each faulty model is spoilt in turn. The view's rules run on the engine, which has such tests."""
    for build, release, _ in (each.values for each in CASES):
        code, model = code_of(build), Sample(release)
        build(model, True)
        for record in model.records if code in FUNCTIONS else ():
            for name, value in list(record.values.items()):
                itself = [record] if isinstance(value, list) else record
                record.values[name] = itself if junk == "itself" else junk
                findings = run_function(code, CheckedModel(model, lambda: None))
                assert {finding.code for finding in findings} <= {code, "not-checked"}
                record.values[name] = value
