"""What a modeller usually does about an entity that a view does not allow."""

from __future__ import annotations

from mvd.conformance.outside import plain_entity
from mvd.conformance.scope import ViewScope
from mvd.schema import Entity

# For an entity and its subtypes: what can say the same, the best first.
_REPLACEMENTS = {
    "IfcManifoldSolidBrep": ("IfcPolygonalFaceSet", "IfcTriangulatedFaceSet"),
    "IfcBooleanResult": ("IfcPolygonalFaceSet", "IfcTriangulatedFaceSet"),
    "IfcCsgSolid": ("IfcPolygonalFaceSet", "IfcTriangulatedFaceSet"),
    "IfcFaceBasedSurfaceModel": ("IfcPolygonalFaceSet", "IfcTriangulatedFaceSet"),
    "IfcShellBasedSurfaceModel": ("IfcPolygonalFaceSet", "IfcTriangulatedFaceSet"),
    "IfcPolyline": ("IfcIndexedPolyCurve",),
    "IfcCompositeCurve": ("IfcIndexedPolyCurve",),
    "IfcTrimmedCurve": ("IfcIndexedPolyCurve",),
    "IfcParameterizedProfileDef": ("IfcArbitraryClosedProfileDef",),
    "IfcMaterialUsageDefinition": ("IfcMaterialConstituentSet",),
    "IfcMaterialLayerSet": ("IfcMaterialConstituentSet",),
    "IfcMaterialProfileSet": ("IfcMaterialConstituentSet",),
    "IfcMaterialList": ("IfcMaterialConstituentSet",),
    "IfcPresentationStyleAssignment": ("IfcSurfaceStyle",),
    "IfcMaterialDefinitionRepresentation": ("IfcStyledItem",),
    "IfcGridPlacement": ("IfcLocalPlacement",),
    "IfcDoorStyle": ("IfcDoorType",),
    "IfcWindowStyle": ("IfcWindowType",),
    "IfcProxy": ("IfcBuildingElementProxy",),
}


def replacement_for(entity: Entity, scope: ViewScope) -> str | None:
    """The entity in scope that is usually written in place of `entity`, if there is one."""
    plain = plain_entity(scope, entity.name)
    if plain is not None:
        return plain
    candidates = [candidate for name in entity.lineage for candidate in _REPLACEMENTS.get(name, ())]
    return next((candidate for candidate in candidates if candidate in scope.entities), None)
