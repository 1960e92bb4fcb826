"""Plain words for WHERE rules, as tables: by a rule's code, and by the shape of its formula."""

from typing import NamedTuple

# Each sentence, with the codes of the rules that want it. Releases often call one rule by different names.
_CODES_BY_SENTENCE = {
    "the curve must be closed": ("Ifc2DCompositeCurve.WR1", "IfcBoundaryCurve.IsClosed"),
    "the faces of its outer shell must all be an IfcAdvancedFace": ("IfcAdvancedBrep.HasAdvancedFaces",),
    "as the rule is written, each of its voids needs a face that is not an IfcAdvancedFace": (
        "IfcAdvancedBrepWithVoids.VoidsHaveAdvancedFaces",
    ),
    "each edge of its bounds must follow a line, a conic, a polyline or a B-spline": (
        "IfcAdvancedFace.ApplicableEdgeCurves",
    ),
    "each edge of its bounds must be an IfcEdgeCurve": ("IfcAdvancedFace.RequiresEdgeCurve",),
    "the ProfileType of an open profile must be CURVE": ("IfcArbitraryOpenProfileDef.WR11",),
    "its InnerCurves must all have 2 dimensions": ("IfcArbitraryProfileDefWithVoids.WR2",),
    "an asset may group only elements": ("IfcAsset.WR1",),
    "Axis and RefDirection must be given together, or both be left out": (
        "IfcAxis2Placement3D.AxisAndRefDirProvision",
        "IfcAxis2Placement3D.WR5",
    ),
    "Axis and RefDirection must not be parallel": (
        "IfcAxis2Placement3D.AxisToRefDirPosition",
        "IfcAxis2Placement3D.WR4",
        "IfcAxis2PlacementLinear.WR2",
    ),
    "its degree, knots and multiplicities must fit its number of control points": (
        "IfcBSplineCurveWithKnots.ConsistentBSpline",
    ),
    "it needs one multiplicity for each knot": (
        "IfcBSplineCurveWithKnots.CorrespondingKnotLists",
        "IfcBSplineSurfaceWithKnots.CorrespondingULists",
        "IfcBSplineSurfaceWithKnots.CorrespondingVLists",
    ),
    "its degree, knots and multiplicities in U must fit its number of control points": (
        "IfcBSplineSurfaceWithKnots.UDirectionConstraints",
    ),
    "its degree, knots and multiplicities in V must fit its number of control points": (
        "IfcBSplineSurfaceWithKnots.VDirectionConstraints",
    ),
    "it needs material profiles, given as one IfcMaterialProfileSetUsage": (
        "IfcBeamStandardCase.HasMaterialProfileSetUsage",
        "IfcColumnStandardCase.HasMaterialProfileSetUsage",
        "IfcMemberStandardCase.HasMaterialProfileSetUsage",
    ),
    "RasterCode must be a whole number of bytes": ("IfcBlobTexture.RasterCodeByteStream",),
    "what is clipped must be a swept solid or the result of another clipping": (
        "IfcBooleanClippingResult.FirstOperandType",
        "IfcBooleanClippingResult.WR1",
    ),
    "a mesh that is its first operand must be marked as Closed": ("IfcBooleanResult.FirstOperandClosed",),
    "a mesh that is its second operand must be marked as Closed": ("IfcBooleanResult.SecondOperandClosed",),
    "it may have only one material, or one set of layers, profiles or constituents": (
        "IfcBuildingElement.MaxOneMaterialAssociation",
        "IfcBuiltElement.MaxOneMaterialAssociation",
        "IfcWall.WR1",
    ),
    "its day must be one that its month has": ("IfcCalendarDate.WR21",),
    "Thickness must be less than both Depth and Width": ("IfcLShapeProfileDef.ValidThickness",),
    "a point needs at least 2 coordinates": ("IfcCartesianPoint.CP2Dor3D", "IfcCartesianPoint.WR1"),
    "its properties must have different names": (
        "IfcComplexProperty.WR22",
        "IfcPropertySet.UniquePropertyNames",
        "IfcPropertySet.WR32",
    ),
    "its property templates must have different names": (
        "IfcComplexPropertyTemplate.UniquePropertyNames",
        "IfcPropertySetTemplate.UniquePropertyNames",
    ),
    "each segment of a curve must join the next, so only the last may be DISCONTINUOUS": (
        "IfcCompositeCurve.CurveContinuous",
        "IfcCompositeCurve.WR41",
    ),
    "its segments must all lie on one surface": ("IfcCompositeCurveOnSurface.SameSurface",),
    "must have the same sign in its degrees, minutes and seconds": (
        "IfcCompoundPlaneAngleMeasure.ConsistentSign",
        "IfcCompoundPlaneAngleMeasure.WR4",
    ),
    "must have fewer than a million millionths of a second": ("IfcCompoundPlaneAngleMeasure.MicrosecondsInRange",),
    "must have fewer than 60 minutes": (
        "IfcCompoundPlaneAngleMeasure.MinutesInRange",
        "IfcCompoundPlaneAngleMeasure.WR2",
    ),
    "must have fewer than 60 seconds": (
        "IfcCompoundPlaneAngleMeasure.SecondsInRange",
        "IfcCompoundPlaneAngleMeasure.WR3",
    ),
    "must have fewer than 360 degrees": ("IfcCompoundPlaneAngleMeasure.WR1",),
    "only products can be assigned to it": (
        "IfcConstructionMaterialResource.WR2",
        "IfcConstructionProductResource.WR2",
    ),
    "it needs a Name or a well-known text": ("IfcCoordinateReferenceSystem.NameOrWKT",),
    "CurveWidth must be a positive length, or 'by layer'": ("IfcCurveStyle.MeasureOfWidth", "IfcCurveStyle.WR11"),
    "a derived unit needs several elements, or one with an exponent other than 1": ("IfcDerivedUnit.WR1",),
    "a dimension curve must belong to a callout": ("IfcDimensionCurve.WR51",),
    "a dimension curve may have one terminator at its origin and one at its target": ("IfcDimensionCurve.WR52",),
    "at least one of its DirectionRatios must differ from zero": ("IfcDirection.MagnitudeGreaterZero",),
    "its Directrix must be bounded, or else it needs a StartParam and an EndParam": (
        "IfcDirectrixCurveSweptAreaSolid.DirectrixBounded",
        "IfcFixedReferenceSweptAreaSolid.DirectrixBounded",
        "IfcSurfaceCurveSweptAreaSolid.DirectrixBounded",
        "IfcSweptDiskSolid.DirectrixBounded",
    ),
    "it needs either a Name or a document that it refers to, and not both": ("IfcDocumentReference.WR1",),
    "it must belong to a door type": (
        "IfcDoorLiningProperties.WR35",
        "IfcDoorPanelProperties.ApplicableToType",
        "IfcDoorPanelProperties.WR31",
    ),
    "its last edge must end at the very vertex at which its first starts": ("IfcEdgeLoop.IsClosed", "IfcEdgeLoop.WR1"),
    "each edge must start at the very vertex at which the one before it ends": (
        "IfcEdgeLoop.IsContinuous",
        "IfcEdgeLoop.WR2",
        "IfcPath.IsContinuous",
        "IfcPath.WR1",
    ),
    "its quantities must have different names": (
        "IfcElementQuantity.UniqueQuantityNames",
        "IfcPhysicalComplexQuantity.UniqueQuantityNames",
    ),
    "ExtrudedDirection must not lie in the plane of the profile": (
        "IfcExtrudedAreaSolid.ValidExtrusionDirection",
        "IfcExtrudedAreaSolid.WR31",
    ),
    "its end profile must be derived from its start profile, or be a parameterised profile of the same kind": (
        "IfcExtrudedAreaSolidTapered.CorrectProfileAssignment",
        "IfcRevolvedAreaSolidTapered.CorrectProfileAssignment",
    ),
    "at most one of its Bounds may be an IfcFaceOuterBound": ("IfcFace.HasOuterBound", "IfcFace.WR1"),
    "an opening or other feature belongs to its host, and must not be placed in a storey or other container": (
        "IfcFeatureElement.NotContained",
    ),
    "an opening cannot have openings of its own": ("IfcFeatureElementSubtraction.HasNoSubtraction",),
    "an opening cannot fill another opening": ("IfcFeatureElementSubtraction.IsNotFilling",),
    "it may have one colour, and hatching or tiles but not both; an external hatch style must stand alone": (
        "IfcFillAreaStyle.ConsistentHatchStyleDef",
        "IfcFillAreaStyle.WR13",
    ),
    "TrueNorth must be a direction in two dimensions": ("IfcGeometricRepresentationContext.North2D",),
    "a map conversion belongs to the parent context, and not to a subcontext": (
        "IfcGeometricRepresentationSubContext.NoCoordOperation",
    ),
    "an axis must be in exactly one of a grid's lists of U, V and W axes": ("IfcGridAxis.WR2",),
    "each segment must start at the point where the one before it ends": ("IfcIndexedPolyCurve.Consecutive",),
    "its two curves must lie on different surfaces": ("IfcIntersectionCurve.DistinctSurfaces",),
    "an inventory may group only spaces, assets and furnishing elements": ("IfcInventory.WR41",),
    "a placement in three dimensions cannot be relative to one in two": ("IfcLocalPlacement.WR21",),
    "a time with seconds needs minutes too": ("IfcLocalTime.WR21",),
    "a move must operate on an actor, equipment or furniture": ("IfcMove.WR2",),
    "a unit must measure what its UnitType says": ("IfcNamedUnit.WR1",),
    "its property sets must have different names": (
        "IfcObject.UniquePropertySetNames",
        "IfcTypeObject.UniquePropertySetNames",
    ),
    "it may have only one type": ("IfcObject.WR1",),
    "it needs one more tag than it has slopes": ("IfcOpenCrossProfileDef.CorrespondingTags",),
    "a ChangeAction other than NOCHANGE or NOTDEFINED needs a LastModifiedDate": (
        "IfcOwnerHistory.CorrectChangeAction",
    ),
    "a person with MiddleNames needs a FamilyName or a GivenName": ("IfcPerson.ValidSetOfNames",),
    "its pixels must all have the same whole number of bytes": ("IfcPixelTexture.PixelAsByteAndSameLength",),
    "its number of pixels must be Width times Height": ("IfcPixelTexture.SizeOfPixelList", "IfcPixelTexture.WR24"),
    "it needs material layers, given as one IfcMaterialLayerSetUsage": (
        "IfcPlateStandardCase.HasMaterialLayerSetUsage",
        "IfcSlabStandardCase.HasMaterialLayerSetusage",
        "IfcWallStandardCase.HasMaterialLayerSetUsage",
        "IfcWallStandardCase.WR1",
    ),
    "a curve with CoefficientsZ needs a Position in three dimensions": ("IfcPolynomialCurve.CorrectPositionDim",),
    "it needs coefficients for at least two of X, Y and Z": ("IfcPolynomialCurve.ValidCoefficients",),
    "only shapes, geometry and mapped items can be on a layer": ("IfcPresentationLayerAssignment.ApplicableItems",),
    "only geometry and mapped items can be on a layer with a style": (
        "IfcPresentationLayerWithStyle.ApplicableOnlyToItems",
    ),
    "an element with a shape needs a placement": ("IfcProduct.PlacementForShapeRepresentation", "IfcProduct.WR1"),
    "a project lists only its main contexts, and no subcontext": ("IfcProject.CorrectContext", "IfcProject.WR32"),
    "a project cannot be part of anything": ("IfcProject.NoDecomposition", "IfcProject.WR33"),
    "its values must all be in its list of allowed values": (
        "IfcPropertyEnumeratedValue.WR1",
        "IfcPropertyEnumeratedValue.WR21",
    ),
    "DefiningValues and DefinedValues must have the same number of members": ("IfcPropertyTableValue.WR21",),
    "it may be decomposed by one relationship at most, and then must have no Representation of its own": (
        "IfcRamp.WR1",
        "IfcRoof.WR1",
        "IfcStair.WR1",
    ),
    "its weights must all be greater than zero": (
        "IfcRationalBSplineCurveWithKnots.WeightsGreaterZero",
        "IfcRationalBSplineSurfaceWithKnots.WeightValuesGreaterZero",
        "IfcRationalBezierCurve.WR2",
    ),
    "it needs one weight for each control point": ("IfcRationalBSplineSurfaceWithKnots.CorrespondingWeightsDataLists",),
    "Usense must be TRUE if U2 is greater than U1, and otherwise FALSE": (
        "IfcRectangularTrimmedSurface.UsenseCompatible",
        "IfcRectangularTrimmedSurface.WR3",
    ),
    "Vsense must be TRUE if V2 is greater than V1, and otherwise FALSE": (
        "IfcRectangularTrimmedSurface.VsenseCompatible",
        "IfcRectangularTrimmedSurface.WR4",
    ),
    "its RelatedObjects must all be of the kind that RelatedObjectsType names": ("IfcRelAssigns.WR1",),
    "what it assigns must be an IfcTask": ("IfcRelAssignsTasks.WR2",),
    "only objects, types and property definitions can have an association": ("IfcRelAssociates.WR21",),
    "a material can be assigned only to elements, their types, structural members and ports": (
        "IfcRelAssociatesMaterial.AllowedElements",
    ),
    "an opening or a virtual element cannot have a material": (
        "IfcRelAssociatesMaterial.NoVoidElement",
        "IfcRelAssociatesMaterial.WR21",
    ),
    "a material can be assigned only to products and their types": ("IfcRelAssociatesMaterial.WR22",),
    "its priorities must all lie between 0 and 100": (
        "IfcRelConnectsPathElements.NormalizedRelatedPriorities",
        "IfcRelConnectsPathElements.NormalizedRelatingPriorities",
    ),
    "a site, building, storey or space must be a part of its parent, and not contained in it": (
        "IfcRelContainedInSpatialStructure.WR31",
    ),
    "a type must hold its property sets itself, in HasPropertySets": ("IfcRelDefinesByProperties.NoRelatedTypeObject",),
    "what is nested must be of the same entity as what it is nested in": ("IfcRelNests.WR1",),
    "a site, building or storey cannot be referenced in another": (
        "IfcRelReferencedInSpatialStructure.AllowedRelatedElements",
    ),
    "a PHYSICAL boundary needs a real element, and a VIRTUAL one an IfcVirtualElement or an opening": (
        "IfcRelSpaceBoundary.CorrectPhysOrVirt",
    ),
    "a PHYSICAL boundary needs a real element, and a VIRTUAL one an IfcVirtualElement or no element": (
        "IfcRelSpaceBoundary.WR1",
    ),
    "all geometric contexts must have the same WorldCoordinateSystem": ("IfcRepresentationContextSameWCS.WR1",),
    "its Axis must be parallel to the plane of the profile": (
        "IfcRevolvedAreaSolid.AxisDirectionInXY",
        "IfcRevolvedAreaSolid.WR32",
    ),
    "its Axis must start in the plane of the profile": (
        "IfcRevolvedAreaSolid.AxisStartInXY",
        "IfcRevolvedAreaSolid.WR31",
    ),
    "its two coordinates must both be lengths, or both be angles": ("IfcRigidOperation.SameCoordinateType",),
    "its two curves must lie on the same surface": ("IfcSeamCurve.SameSurface",),
    "the positions of its cross sections must have no longitudinal offset": (
        "IfcSectionedSolidHorizontal.NoLongitudinalOffsets",
    ),
    "its cross sections must have the ProfileType CURVE": ("IfcSectionedSurface.AreaProfileTypes",),
    "the positions of its cross sections must have no offset": ("IfcSectionedSurface.NoOffsets",),
    "a shape must be used in exactly one place: by an element, a type's map or a shape aspect": ("IfcShapeModel.WR11",),
    "its items must all be of the kind that its RepresentationType names": (
        "IfcShapeRepresentation.CorrectItemsForType",
        "IfcShapeRepresentation.WR24",
        "IfcTopologyRepresentation.WR23",
    ),
    "of topological items, a shape may hold only vertex points, edge curves and face surfaces": (
        "IfcShapeRepresentation.NoTopologicalItem",
        "IfcShapeRepresentation.WR22",
    ),
    "a model may have only one IfcProject": ("IfcSingleProjectInstance.WR1",),
    "it must be made up of parts": ("IfcSlabElementedCase.HasDecomposition", "IfcWallElementedCase.HasDecomposition"),
    "it must be part of the project or of a site, building, storey or the like": ("IfcSpatialStructureElement.WR41",),
    "a load by projected length must be given in global coordinates": (
        "IfcStructuralCurveAction.ProjectedIsGlobal",
        "IfcStructuralSurfaceAction.ProjectedIsGlobal",
    ),
    "each shape of its VaryingThicknessLocation must have exactly one item": (
        "IfcStructuralSurfaceMemberVarying.WR62",
    ),
    "each shape of its VaryingThicknessLocation must be a point": ("IfcStructuralSurfaceMemberVarying.WR63",),
    "its texts must be named as a dimension value, tolerance value, unit text, prefix text or suffix text": (
        "IfcStructuredDimensionCallout.WR31",
    ),
    "its areas of reinforcement must not be negative": (
        "IfcSurfaceReinforcementArea.NonnegativeArea1",
        "IfcSurfaceReinforcementArea.NonnegativeArea2",
    ),
    "its Directrix must be a polyline, or an indexed curve without segments": (
        "IfcSweptDiskSolidPolygonal.DirectrixIsPolyline",
    ),
    "FontSize must be a length greater than zero": (
        "IfcTextStyleFontModel.MeasureOfFontSize",
        "IfcTextStyleFontModel.WR31",
    ),
    "a texture can be mapped only onto a surface model or a faceted B-rep": ("IfcTextureMap.WR11",),
    "a trim may have one point and one parameter, and not two of either": (
        "IfcTrimmedCurve.Trim1ValuesConsistent",
        "IfcTrimmedCurve.Trim2ValuesConsistent",
        "IfcTrimmedCurve.WR41",
        "IfcTrimmedCurve.WR42",
    ),
    "only products can have this type": ("IfcTypeProduct.ApplicableOccurrence", "IfcTypeProduct.WR41"),
    "the project may have only one unit of each kind, and one currency": ("IfcUnitAssignment.WR01",),
    "it must belong to a window type": ("IfcWindowLiningProperties.WR34", "IfcWindowPanelProperties.ApplicableToType"),
    "a zone may group only spaces and other zones": ("IfcZone.WR1",),
}


def _sentences_by_code() -> dict[str, str]:
    sentences = {}
    for sentence, codes in _CODES_BY_SENTENCE.items():
        for code in codes:
            sentences[code] = sentence
    return sentences


BY_CODE = _sentences_by_code()


class MemberRule(NamedTuple):
    """A rule about each member of an aggregate, with a message that names the members that break it."""

    attribute: str
    message: str
    """It has ``{members}`` for those members, and may have ``{kind}`` for a shape's RepresentationType."""


_MATERIAL = MemberRule("RelatedObjects", "A material cannot be assigned to {members}")
_ITEMS = MemberRule("Items", "A shape with the RepresentationType {kind} cannot hold {members}")
_LISTED = MemberRule("EnumerationValues", "Its list of allowed values does not have {members}")

ABOUT_MEMBERS = {
    "IfcPropertyEnumeratedValue.WR1": _LISTED,
    "IfcPropertyEnumeratedValue.WR21": _LISTED,
    "IfcRelAssociatesMaterial.AllowedElements": _MATERIAL,
    "IfcRelAssociatesMaterial.NoVoidElement": _MATERIAL,
    "IfcRelAssociatesMaterial.WR21": _MATERIAL,
    "IfcRelAssociatesMaterial.WR22": _MATERIAL,
    "IfcRelContainedInSpatialStructure.WR31": MemberRule(
        "RelatedElements", "{members} must be a part of its parent (IfcRelAggregates), and not contained in it"
    ),
    "IfcRelDefinesByProperties.NoRelatedTypeObject": MemberRule(
        "RelatedObjects", "{members} is a type, and must hold its property sets itself, in HasPropertySets"
    ),
    "IfcShapeRepresentation.CorrectItemsForType": _ITEMS,
    "IfcShapeRepresentation.WR24": _ITEMS,
    "IfcTopologyRepresentation.WR23": _ITEMS,
}

# The start of a count of the members of an aggregate, which is group 1, that meet a condition.
_COUNT = r"SIZEOF\(QUERY\(\w+ <\* (\w+) \| "
_NAMES = r"(\['[^\]]*'\])"

# By the shape of the formula, whatever the rule is called: a pattern, and the words with its groups.
BY_FORMULA = (
    # What must be set
    (r"NOT EXISTS\((\w+)\) OR EXISTS\((\w+)\)", r"with \1, it needs \2 too"),
    (r"NOT \(EXISTS\((\w+)\) AND \(NOT EXISTS\((\w+)\)\)\)", r"with \1, it needs \2 too"),
    (r"NOT \(NOT EXISTS\((\w+)\) AND EXISTS\((\w+)\)\)", r"with \2, it needs \1 too"),
    (
        r"\(EXISTS\((\w+)\) AND EXISTS\((\w+)\)\) XOR \(NOT EXISTS\(\1\) AND \(NOT EXISTS\(\2\)\)\)",
        r"\1 and \2 must be given together, or both be left out",
    ),
    # Dimensions
    (r"(?:NOT EXISTS\(\w+\) OR )?([\w.]+)\.Dim = (\d)", r"\1 must have \2 dimensions"),
    (r"Dim = (\d)", r"it must have \1 dimensions"),
    (r"(\w+)\.Dim = (\w+)\.Dim", r"\1 and \2 must have the same dimensions"),
    (_COUNT + r"temp\.Dim <> \1\[1\]\.Dim\)\) = 0", r"its \1 must all have the same dimensions"),
    # Entities and types
    (r"'(\w+)' IN TYPEOF\((\w+)\)", r"\2 must be an \1"),
    (r"NOT '(\w+)' IN TYPEOF\((\w+)\)", r"\2 must not be an \1"),
    (rf"SIZEOF\({_NAMES} \* TYPEOF\((\w+)\)\) (?:>?= 1|> 0)", r"\2 must be an \1"),
    (rf"SIZEOF\(TYPEOF\((\w+)\) \* {_NAMES}\) = 1", r"\1 must be an \2"),
    (r"TYPEOF\((\w+)\) = TYPEOF\((\w+)\)", r"\1 and \2 must be of the same type"),
    (r"(\w+)\.UnitType = '(\w+)'", r"\1 must be a unit of the kind \2"),
    (r"(\w+)\.ProfileType = '(\w+)'", r"the ProfileType of its \1 must be \2"),
    (r"ProfileType = (\w+)\.ProfileType", r"its ProfileType must be that of its \1"),
    # The members of an aggregate
    (_COUNT + r"NOT '(\w+)' IN TYPEOF\(\w+\)\)\) = 0", r"each of its \1 must be an \2"),
    (_COUNT + r"'(\w+)' IN TYPEOF\(\w+\)\)\) = 0", r"none of its \1 may be an \2"),
    (_COUNT + r"'(\w+)' IN TYPEOF\(\w+\)\)\) <= (\d)", r"at most \3 of its \1 may be an \2"),
    (_COUNT + r"'(\w+)' IN TYPEOF\(\w+\)\)\) = 1", r"exactly one of its \1 must be an \2"),
    (_COUNT + r"SELF = temp\)\) = 0", r"it must not be among its own \1"),
    (_COUNT + r"(\w+) = temp\)\) = 0", r"its \2 must not be among its own \1"),
    (_COUNT + r"temp = (\w+)\)\) = 0", r"its \2 must not be among its own \1"),
    (_COUNT + r"NOT TYPEOF\(\1\[1\]\) = TYPEOF\(temp\)\)\) = 0", r"its \1 must all be of the same type"),
    (_COUNT + r"TYPEOF\(temp\) <> TYPEOF\(\1\[1\]\)\)\) = 0", r"its \1 must all be of the same type"),
    (_COUNT + r"TYPEOF\(\1\[1\]\) <> TYPEOF\(temp\)\)\) = 0", r"its \1 must all be of the same type"),
    (_COUNT + r"temp\.(\w+) <> \1\[1\]\.\2\)\) = 0", r"its \1 must all have the same \2"),
    (_COUNT + r"\1\[1\]\.(\w+) <> temp\.\2\)\) = 0", r"its \1 must all have the same \2"),
    (_COUNT + r"HIINDEX\(temp\.RowCells\) <> .*\)\) = 0", r"its \1 must all have the same number of cells"),
    # Sizes
    (r"SIZEOF\((\w+)\) = SIZEOF\((\w+)\)", r"\1 and \2 must have the same number of members"),
    (r"(?:SIZEOF|HIINDEX)\((\w+)\) = (\d)", r"the number of its \1 must be \2"),
    (r"SIZEOF\((\w+)\) <= 1", r"\1 may have only one member"),
    (r"SIZEOF\((\w+)\) >= 1", r"\1 must not be empty"),
    (r"0 <= NumberOfHeadings <= 1", "only one of its rows may be a heading"),
    # The value of a defined type
    (r"SELF > 0(?:\.0)?", "must be greater than zero"),
    (r"SELF >= 0(?:\.0)?", "must not be negative"),
    (r"([\d.]+) <= SELF <= ([\d.]+)", r"must lie between \1 and \2"),
    (r"([\d.]+) < SELF <= ([\d.]+)", r"must be greater than \1 and at most \2"),
    (r"([\d.]+) <= SELF < ([\d.]+)", r"must be at least \1 and less than \2"),
    (rf"SELF IN {_NAMES}", r"must be \1"),
    # The value of an attribute
    (r"Scl(\d?) > 0\.0", r"Scale\1 must be greater than zero"),
    (r"(\w+) > 0(?:\.0)?", r"\1 must be greater than zero"),
    (r"(\w+) >= 0(?:\.0)?", r"\1 must not be negative"),
    (r"([\d.]+) <= (\w+) <= ([\d.]+)", r"\2 must lie between \1 and \3"),
    (rf"(\w+) IN {_NAMES}", r"\1 must be \2"),
    (r"([A-Z]\w*) <> ([A-Z]\w*)", r"\1 and \2 must differ"),
)
