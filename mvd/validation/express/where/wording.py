"""Plain words for the WHERE rules that real models break most often."""

_ONE_MATERIAL = "it may have only one material association"
_DISTINCT_PROPERTIES = "its properties must have different names"
_DISTINCT_SETS = "its property sets must have different names"
_PLACEMENT = "a product with a shape representation needs an ObjectPlacement"
_ITEMS = "its Items must all be of the kind that its RepresentationType stands for"
_LAYERS = "it needs exactly one material association with an IfcMaterialLayerSetUsage"
_AXES = "Axis and RefDirection must both be set, or both be unset"
_NOT_PARALLEL = "Axis and RefDirection must not be parallel"
_EXTRUSION = "ExtrudedDirection must not lie in the plane of the profile"
_NOT_ZERO = "at least one of its DirectionRatios must differ from zero"
_ONE_OUTER = "at most one of its Bounds may be an IfcFaceOuterBound"
_IN_ENUMERATION = "its EnumerationValues must all be values of its EnumerationReference"
_CONTINUOUS = "only the last segment of an open curve may be DISCONTINUOUS"
_BOUNDARY = "a PHYSICAL boundary needs a real element, and a VIRTUAL one an IfcVirtualElement or an opening"
_BOUNDARY_2X3 = "a PHYSICAL boundary needs a real element, and a VIRTUAL one an IfcVirtualElement or no element"
_CLOSED_LOOP = "its last edge must end at the very vertex at which its first starts"
_PARTS = "it may be decomposed by one relationship at most, and then must have no Representation of its own"

BY_CODE = {
    "IfcAxis2Placement3D.AxisAndRefDirProvision": _AXES,
    "IfcAxis2Placement3D.AxisToRefDirPosition": _NOT_PARALLEL,
    "IfcAxis2Placement3D.WR4": _NOT_PARALLEL,
    "IfcAxis2Placement3D.WR5": _AXES,
    "IfcBuildingElement.MaxOneMaterialAssociation": _ONE_MATERIAL,
    "IfcBuiltElement.MaxOneMaterialAssociation": _ONE_MATERIAL,
    "IfcComplexProperty.WR22": _DISTINCT_PROPERTIES,
    "IfcCompositeCurve.CurveContinuous": _CONTINUOUS,
    "IfcCompositeCurve.WR41": _CONTINUOUS,
    "IfcDirection.MagnitudeGreaterZero": _NOT_ZERO,
    "IfcEdgeLoop.IsClosed": _CLOSED_LOOP,
    "IfcEdgeLoop.WR1": _CLOSED_LOOP,
    "IfcElementQuantity.UniqueQuantityNames": "its quantities must have different names",
    "IfcExtrudedAreaSolid.ValidExtrusionDirection": _EXTRUSION,
    "IfcExtrudedAreaSolid.WR31": _EXTRUSION,
    "IfcFace.HasOuterBound": _ONE_OUTER,
    "IfcFace.WR1": _ONE_OUTER,
    "IfcFeatureElement.NotContained": "it belongs to its host, and must not be contained in a spatial structure",
    "IfcGeometricRepresentationContext.North2D": "TrueNorth must be a direction in two dimensions",
    "IfcIndexedPolyCurve.Consecutive": "each segment must start at the point where the one before it ends",
    "IfcLocalPlacement.WR21": "a placement in three dimensions cannot be relative to one in two",
    "IfcNamedUnit.WR1": "its Dimensions must be those of its UnitType",
    "IfcObject.UniquePropertySetNames": _DISTINCT_SETS,
    "IfcObject.WR1": "it may have only one type object",
    "IfcOwnerHistory.CorrectChangeAction": "a ChangeAction other than NOCHANGE or NOTDEFINED needs a LastModifiedDate",
    "IfcProduct.PlacementForShapeRepresentation": _PLACEMENT,
    "IfcProduct.WR1": _PLACEMENT,
    "IfcPropertyEnumeratedValue.WR1": _IN_ENUMERATION,
    "IfcPropertyEnumeratedValue.WR21": _IN_ENUMERATION,
    "IfcPropertySet.UniquePropertyNames": _DISTINCT_PROPERTIES,
    "IfcPropertySet.WR32": _DISTINCT_PROPERTIES,
    "IfcPropertySetTemplate.UniquePropertyNames": "its property templates must have different names",
    "IfcRamp.WR1": _PARTS,
    "IfcRelAssociatesMaterial.NoVoidElement": "an opening or a virtual element cannot have a material",
    "IfcRelContainedInSpatialStructure.WR31": "sites, buildings, storeys and spaces are aggregated, not contained",
    "IfcRelDefinesByProperties.NoRelatedTypeObject": "a type object holds its property sets in HasPropertySets instead",
    "IfcRelSpaceBoundary.CorrectPhysOrVirt": _BOUNDARY,
    "IfcRelSpaceBoundary.WR1": _BOUNDARY_2X3,
    "IfcRepresentationContextSameWCS.WR1": "all geometric contexts must have the same WorldCoordinateSystem",
    "IfcRoof.WR1": _PARTS,
    "IfcShapeModel.WR11": "it must belong to exactly one product representation, representation map or shape aspect",
    "IfcShapeRepresentation.CorrectItemsForType": _ITEMS,
    "IfcShapeRepresentation.WR24": _ITEMS,
    "IfcSingleProjectInstance.WR1": "a model may have only one IfcProject",
    "IfcSpatialStructureElement.WR41": "it must be aggregated into the project or another spatial structure element",
    "IfcStair.WR1": _PARTS,
    "IfcTypeObject.UniquePropertySetNames": _DISTINCT_SETS,
    "IfcUnitAssignment.WR01": "it may have only one unit of each type, and one currency",
    "IfcWall.WR1": _ONE_MATERIAL,
    "IfcWallStandardCase.HasMaterialLayerSetUsage": _LAYERS,
    "IfcWallStandardCase.WR1": _LAYERS,
}

# By the shape of the formula, whatever the rule is called: a pattern, and the words with its groups.
BY_FORMULA = (
    (r"EXISTS\((\w+)\)", r"\1 must be set"),
    (r"EXISTS\((\w+)\) OR EXISTS\((\w+)\)", r"\1 or \2 must be set"),
    (r"EXISTS\((\w+)\) OR EXISTS\((\w+)\) OR EXISTS\((\w+)\)", r"\1, \2 or \3 must be set"),
    (r"(?:NOT EXISTS\(\w+\) OR )?([\w.]+)\.Dim = (\d)", r"\1 must have \2 dimensions"),
    (r"'(\w+)' IN TYPEOF\((\w+)\)", r"\2 must be an \1"),
    (r"NOT '(\w+)' IN TYPEOF\((\w+)\)", r"\2 must not be an \1"),
    (r"SIZEOF\(QUERY\(\w+ <\* (\w+) \| (\w+) = temp\)\) = 0", r"\2 must not be among its own \1"),
    (r"SIZEOF\(QUERY\(\w+ <\* (\w+) \| temp\.Dim <> \1\[1\]\.Dim\)\) = 0", r"its \1 must all have the same dimensions"),
    (r"SELF > 0(?:\.0)?", "must be greater than zero"),
    (r"SELF >= 0(?:\.0)?", "must not be negative"),
    (r"([\d.]+) <= SELF <= ([\d.]+)", r"must lie between \1 and \2"),
    (r"SELF IN \[(.*)\]", r"must be one of \1"),
    (r"(\w+) > 0(?:\.0)?", r"\1 must be greater than zero"),
    (r"(\w+) >= 0(?:\.0)?", r"\1 must not be negative"),
)
