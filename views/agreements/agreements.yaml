# yaml-language-server: $schema=../mvd-view.schema.json
# The check `agreements` runs these concepts, and reports each under its `code`. Lists with an anchor (&) are filled by
# tools/write_agreement_tables.py. The other rules are functions in mvd/validation/agreements/rules/.
format: 1
name: Implementer agreements
release: [IFC4X3, IFC4, IFC2X3]
description: Those of buildingSMART's implementer agreements that are concept rules. Each exchange is a release.
exchanges: [IFC2X3, IFC4, IFC4X3]

roots:
  # Project

  - entity: IfcProject
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: Declared objects
        code: PJS002
        require:
          path: Declares.RelatedDefinitions
          every:
            is: &declared
              [IfcActor, IfcControl, IfcGroup, IfcProcess, IfcProjectLibrary, IfcPropertySetTemplate, IfcResource,
               IfcTypeObject]

  - entity: IfcProject
    name: Project contexts
    level: recommended
    concepts:
      - name: Geometric context
        code: GEM051
        require: {attribute: RepresentationContexts}
      - name: Context types
        code: GEM051
        require: &typed-contexts
          path: RepresentationContexts
          every:
            - is: IfcGeometricRepresentationContext
            - {attribute: ContextType, one-of: [Model, Plan, NotDefined]}

  - entity: IfcProjectLibrary
    level: {IFC4: recommended, IFC4X3: recommended}
    concepts:
      - name: Geometric context
        code: GEM051
        where: {attribute: HasContext, exists: false}
        require: {attribute: RepresentationContexts}
      - name: Context types
        code: GEM051
        require: *typed-contexts

  - entity: IfcGeometricRepresentationContext
    where: {not: {is: IfcGeometricRepresentationSubContext}}
    level: {IFC4: recommended, IFC4X3: recommended}
    concepts:
      - name: Subcontexts
        code: GEM052
        require: {attribute: HasSubContexts}

  - entity: IfcGeometricRepresentationSubContext
    concepts:
      - name: Context identifier of IFC4
        code: GEM052
        level: {IFC4: recommended}
        require:
          attribute: ContextIdentifier
          one-of: &ifc4-contexts
            [Annotation, Axis, Body, Box, Clearance, CoG, FootPrint, Lighting, Profile, Reference, Surface]
      - name: Context identifier of IFC4.3
        code: GEM052
        level: {IFC4X3: recommended}
        require:
          attribute: ContextIdentifier
          one-of: &ifc4x3-contexts
            [Annotation, Axis, Body, Body-Fallback, Box, Clearance, CoG, FootPrint, Lighting, Profile, Reference,
             Surface]

  # Spatial structure

  - entity: IfcElement
    concepts:
      - name: No container for a part
        code: SPS003
        where: {attribute: Decomposes}
        require:
          path: ContainedInStructure.RelatingStructure
          exists: false
          description: a part is contained only through its whole
      - name: No container for a part of an element
        code: SPS007
        where: {part-of: IfcElement}
        require:
          path: ContainedInStructure.RelatingStructure
          exists: false
          description: a part is contained only through its whole
      - name: Container
        code: SPS007
        where: [{not: {is: IfcFeatureElement}}, {attribute: Decomposes, exists: false}]
        require: &contained {path: ContainedInStructure.RelatingStructure.IfcSpatialStructureElement}

  - entity: IfcGrid
    concepts:
      - {name: Container, code: SPS007, require: *contained}

  - entity: IfcAnnotation
    concepts:
      - name: Container in IFC2X3
        code: SPS007
        level: {IFC2X3: mandatory}
        where: {not: {path: Decomposes.IfcRelNests.RelatingObject.IfcAnnotation}}
        require: *contained
      - name: Container
        code: SPS007
        level: {IFC4: mandatory, IFC4X3: mandatory}
        where: {not: {path: Nests.RelatingObject.IfcAnnotation}}
        require: *contained

  - entity: IfcPositioningElement
    where: {not: {is: IfcGrid}}
    level: {IFC4X3: mandatory}
    concepts:
      - name: No container
        code: SPS007
        require:
          path: ContainedInStructure.RelatingStructure
          exists: false
          description: only elements, grids and annotations are contained

  - entity: IfcBuildingStorey
    level: recommended
    concepts:
      - name: No shape
        code: SPS008
        require: &shapeless
          path: Representation
          exists: false
          description: only the elements in it have shapes

  - entity: IfcSite
    level: {IFC4: recommended, IFC4X3: recommended}
    concepts:
      - {name: No shape, code: SPS008, require: *shapeless}

  - entity: IfcFacility
    where: {is: [IfcBridge, IfcMarineFacility, IfcRailway, IfcRoad]}
    level: {IFC4X3: recommended}
    concepts:
      - {name: No shape, code: SPS008, require: *shapeless}

  # Elements

  - entity: IfcObject
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined type
        code: OJT001
        where: [{attribute: PredefinedType, equals: USERDEFINED}, {attribute: IsTypedBy, exists: false}]
        require:
          attribute: ObjectType
          description: a name for what is USERDEFINED
      - name: Predefined type left to the type
        code: OJT001
        where: {path: IsTypedBy.RelatingType.PredefinedType, none-of: [NOTDEFINED]}
        require:
          attribute: PredefinedType
          exists: false
          description: only its type may give the PredefinedType

  - entity: IfcTypeProduct
    where: {attribute: PredefinedType, equals: USERDEFINED}
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined type
        code: OJT001
        require: {attribute: ElementType, description: a name for what is USERDEFINED}

  - entity: IfcTypeProcess
    where: {attribute: PredefinedType, equals: USERDEFINED}
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined type
        code: OJT001
        require: {attribute: ProcessType, description: a name for what is USERDEFINED}

  - entity: IfcTypeResource
    where: {attribute: PredefinedType, equals: USERDEFINED}
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined type
        code: OJT001
        require: {attribute: ResourceType, description: a name for what is USERDEFINED}

  - entity: IfcDoor
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined operation
        code: BLT001
        where: [{attribute: UserDefinedOperationType}, {attribute: IsTypedBy, exists: false}]
        require:
          attribute: OperationType
          equals: USERDEFINED
          description: USERDEFINED beside a UserDefinedOperationType
      - name: Operation left to the type
        code: BLT001
        where: {type: IfcDoorType}
        require:
          attribute: OperationType
          exists: false
          description: only its type may give the OperationType

  - entity: IfcDoorType
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined operation
        code: BLT001
        where: {attribute: UserDefinedOperationType}
        require:
          attribute: OperationType
          equals: USERDEFINED
          description: USERDEFINED beside a UserDefinedOperationType

  - entity: IfcWindow
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined partitioning
        code: BLT002
        where: [{attribute: UserDefinedPartitioningType}, {attribute: IsTypedBy, exists: false}]
        require:
          attribute: PartitioningType
          equals: USERDEFINED
          description: USERDEFINED beside a UserDefinedPartitioningType
      - name: Partitioning left to the type
        code: BLT002
        where: {type: IfcWindowType}
        require:
          attribute: PartitioningType
          exists: false
          description: only its type may give the PartitioningType

  - entity: IfcWindowType
    level: {IFC4: mandatory, IFC4X3: mandatory}
    concepts:
      - name: User-defined partitioning
        code: BLT002
        where: {attribute: UserDefinedPartitioningType}
        require:
          attribute: PartitioningType
          equals: USERDEFINED
          description: USERDEFINED beside a UserDefinedPartitioningType

  - entity: IfcStair
    level: recommended
    concepts:
      - name: Parts of a stair
        code: BLT003
        require:
          path: IsDecomposedBy.IfcRelAggregates.RelatedObjects
          every:
            is: &stair-parts
              [IfcRailing, IfcSlab, IfcStairFlight]

  # Shapes

  - entity: IfcSpace
    concepts:
      - name: Body of a space
        code: GEM002
        require:
          path: Representation.Representations
          some:
            - {attribute: RepresentationIdentifier, equals: Body}
            - {attribute: RepresentationType, one-of: [SweptSolid, Clipping, Brep, Tessellation]}
      - name: Footprint beside a Brep
        code: GEM002
        where:
          path: Representation.Representations
          some:
            - {attribute: RepresentationIdentifier, equals: Body}
            - {attribute: RepresentationType, equals: Brep}
        require:
          path: Representation.Representations.RepresentationIdentifier
          equals: FootPrint
          description: a FootPrint beside a Body that is a Brep

  - entity: IfcRepresentation
    name: Shapes with an identifier
    where: [{attribute: RepresentationIdentifier}, &of-a-product {path: OfProductRepresentation.ShapeOfProduct}]
    concepts:
      - name: Identifier of IFC4
        code: GEM004
        level: {IFC4: mandatory}
        require:
          attribute: RepresentationIdentifier
          one-of: &ifc4-identifiers
            [Annotation, Axis, Body, Box, Clearance, CoG, FootPrint, Lighting, Profile, Reference, Surface]
      - name: Identifier of IFC4.3
        code: GEM004
        level: {IFC4X3: mandatory}
        require:
          attribute: RepresentationIdentifier
          one-of: &ifc4x3-identifiers
            [Annotation, Axis, Body, Body-Fallback, Box, Clearance, CoG, FootPrint, Lighting, Profile, Reference,
             Surface]

  - entity: IfcShapeRepresentation
    where: [{attribute: RepresentationType}, *of-a-product]
    concepts:
      - name: Type of IFC2X3
        code: GEM004
        level: {IFC2X3: mandatory}
        require:
          attribute: RepresentationType
          one-of: &ifc2x3-types
            [AdvancedSweptSolid, Annotation2D, BoundingBox, Brep, CSG, Clipping, Curve2D, GeometricCurveSet,
             GeometricSet, MappedRepresentation, SectionedSpine, SolidModel, SurfaceModel, SweptSolid]
      - name: Type of IFC4
        code: GEM004
        level: {IFC4: mandatory}
        require:
          attribute: RepresentationType
          one-of: &ifc4-types
            [AdvancedBrep, AdvancedSurface, AdvancedSweptSolid, Annotation2D, BoundingBox, Brep, CSG, Clipping, Curve,
             Curve2D, Curve3D, FillArea, GeometricCurveSet, GeometricSet, LightSource, MappedRepresentation, Point,
             PointCloud, SectionedSpine, SolidModel, Surface, Surface2D, Surface3D, SurfaceModel, SweptSolid,
             Tessellation, Text]
      - name: Type of IFC4.3
        code: GEM004
        level: {IFC4X3: mandatory}
        require:
          attribute: RepresentationType
          one-of: &ifc4x3-types
            [AdvancedBrep, AdvancedSurface, AdvancedSweptSolid, Annotation2D, BoundingBox, Brep, CSG, Clipping, Curve,
             Curve2D, Curve3D, FillArea, GeometricCurveSet, GeometricSet, LightSource, MappedRepresentation, Point,
             PointCloud, SectionedSpine, SectionedSurface, Segment, SolidModel, Surface, Surface2D, Surface3D,
             SurfaceModel, SweptSolid, Tessellation, Text]

  - entity: IfcTopologyRepresentation
    where: [{attribute: RepresentationType}, *of-a-product]
    concepts:
      - name: Topology type
        code: GEM004
        require:
          attribute: RepresentationType
          one-of: &topology-types
            [Edge, Face, Path, Shell, Undefined, Vertex]

  - entity: IfcRepresentation
    name: Boxes
    where: *of-a-product
    concepts:
      - name: Type of a box
        code: BBX001
        require:
          if: &box {attribute: RepresentationIdentifier, equals: Box}
          then: &bounding-box {attribute: RepresentationType, equals: BoundingBox}
      - name: Identifier of a box
        code: BBX001
        require: {if: *bounding-box, then: *box}

  - entity: IfcCompositeCurve
    level: {IFC4X3: mandatory}
    concepts:
      - name: Segments of one entity
        code: GEM011
        where:
          any:
            - is: [IfcGradientCurve, IfcSegmentedReferenceCurve]
            - path: Segments.IfcCurveSegment
        require: {path: Segments, every: {is: IfcCurveSegment}, description: segments of one entity}
      - name: Segments reparametrised alike
        code: GEM011
        where: {path: Segments.IfcReparametrisedCompositeCurveSegment}
        require: {path: Segments.IfcCompositeCurveSegment, every: {is: IfcReparametrisedCompositeCurveSegment}}

  # Georeferencing

  - entity: IfcCoordinateReferenceSystem
    level: {IFC4X3: mandatory}
    concepts:
      - name: Well-known text
        code: GRF006
        where: {not: {attribute: Name, pattern: 'EPSG:.*'}}
        require: [{attribute: Name, equals: WKT}, {attribute: WellKnownText}]
      - name: No well-known text beside a code
        code: GRF006
        where: {attribute: Name, pattern: 'EPSG:.*'}
        require: {attribute: WellKnownText, exists: false}

  - entity: IfcRigidOperation
    level: {IFC4X3: mandatory}
    concepts:
      - name: First coordinate
        code: GRF008
        require:
          - any:
              - {attribute: FirstCoordinate, data-type: IfcLengthMeasure}
              - {attribute: FirstCoordinate, data-type: IfcPlaneAngleMeasure}
          - not: {attribute: FirstCoordinate, data-type: IfcPositiveLengthMeasure}
          - not: {attribute: FirstCoordinate, data-type: IfcNonNegativeLengthMeasure}
          - not: {attribute: FirstCoordinate, data-type: IfcPositivePlaneAngleMeasure}
      - name: Second coordinate
        code: GRF008
        require:
          - any:
              - {attribute: SecondCoordinate, data-type: IfcLengthMeasure}
              - {attribute: SecondCoordinate, data-type: IfcPlaneAngleMeasure}
          - not: {attribute: SecondCoordinate, data-type: IfcPositiveLengthMeasure}
          - not: {attribute: SecondCoordinate, data-type: IfcNonNegativeLengthMeasure}
          - not: {attribute: SecondCoordinate, data-type: IfcPositivePlaneAngleMeasure}

  # Alignments

  - entity: IfcAlignment
    level: {IFC4X3: mandatory}
    concepts:
      - name: Parts of an alignment
        code: ALB002
        require: {path: IsDecomposedBy.RelatedObjects, every: {is: IfcAlignment}}
      - name: Nested in an alignment
        code: ALB003
        require:
          path: IsNestedBy.RelatedObjects
          every: {is: [IfcAlignmentHorizontal, IfcAlignmentVertical, IfcAlignmentCant, IfcReferent]}
      - name: Referent
        code: ALB010
        level: {IFC4X3: recommended}
        where: {path: IsNestedBy.RelatedObjects.IfcAlignmentHorizontal}
        require:
          path: IsNestedBy.RelatedObjects.IfcReferent
          description: a referent, such as a station, beside its horizontal layout
      - name: Local placement
        code: ALB030
        require: {path: ObjectPlacement.IfcLocalPlacement}

  - entity: IfcAlignment
    name: Alignments with layouts
    where:
      path: IsNestedBy.RelatedObjects
      some: {is: [IfcAlignmentHorizontal, IfcAlignmentVertical, IfcAlignmentCant]}
    level: {IFC4X3: mandatory}
    concepts:
      - name: Cant for its curve
        code: ALB021
        where: {path: Representation.Representations.Items.IfcSegmentedReferenceCurve}
        require:
          path: IsNestedBy.RelatedObjects.IfcAlignmentCant
          description: a cant layout among them, as its curve is an IfcSegmentedReferenceCurve
      - name: Vertical for its curve
        code: ALB021
        where:
          path: Representation.Representations.Items
          some: {is: [IfcGradientCurve, IfcSegmentedReferenceCurve]}
        require:
          path: IsNestedBy.RelatedObjects.IfcAlignmentVertical
          description: a vertical layout among them, as its curve has heights
      - name: No cant beside a gradient curve
        code: ALB021
        where: {path: Representation.Representations.Items.IfcGradientCurve}
        require:
          path: IsNestedBy.RelatedObjects.IfcAlignmentCant
          exists: false
          description: no cant layout, as its curve is an IfcGradientCurve
      - name: Only a horizontal beside a flat axis
        code: ALB021
        where:
          path: Representation.Representations
          some:
            - {attribute: RepresentationIdentifier, equals: Axis}
            - path: Items.IfcCompositeCurve
              some: {not: {is: [IfcGradientCurve, IfcSegmentedReferenceCurve]}}
        require:
          description: only a horizontal layout, as its Axis is flat
          all:
            - {path: IsNestedBy.RelatedObjects.IfcAlignmentVertical, exists: false}
            - {path: IsNestedBy.RelatedObjects.IfcAlignmentCant, exists: false}

  - entity: IfcAlignmentHorizontal
    level: {IFC4X3: mandatory}
    concepts:
      - name: Only segments
        code: ALB002
        require: &only-segments {path: IsNestedBy.RelatedObjects, every: {is: IfcAlignmentSegment}}
      - name: Segments of its kind
        code: ALB002
        require: {path: IsNestedBy.RelatedObjects.DesignParameters, every: {is: IfcAlignmentHorizontalSegment}}

  - entity: IfcAlignmentVertical
    level: {IFC4X3: mandatory}
    concepts:
      - {name: Only segments, code: ALB002, require: *only-segments}
      - name: Segments of its kind
        code: ALB002
        require: {path: IsNestedBy.RelatedObjects.DesignParameters, every: {is: IfcAlignmentVerticalSegment}}

  - entity: IfcAlignmentCant
    level: {IFC4X3: mandatory}
    concepts:
      - {name: Only segments, code: ALB002, require: *only-segments}
      - name: Segments of its kind
        code: ALB002
        require: {path: IsNestedBy.RelatedObjects.DesignParameters, every: {is: IfcAlignmentCantSegment}}

  # The shapes of alignments. A finding on a shape names the element that has it.

  - entity: IfcRepresentation
    name: Shapes of alignments
    where: {path: OfProductRepresentation.ShapeOfProduct.IfcAlignment}
    level: {IFC4X3: mandatory}
    concepts:
      - name: Identifier
        code: ALS005
        require: {attribute: RepresentationIdentifier, one-of: [Axis, FootPrint]}
      - name: Type of a footprint
        code: ALS005
        where: {attribute: RepresentationIdentifier, equals: FootPrint}
        require: &flat {attribute: RepresentationType, equals: Curve2D}
      - name: Type of an axis
        code: ALS005
        where: &axis {attribute: RepresentationIdentifier, equals: Axis}
        require: {attribute: RepresentationType, one-of: [Curve2D, Curve3D]}
      - name: Items
        code: ALS005
        require:
          path: Items
          every: {is: [IfcCompositeCurve, IfcIndexedPolyCurve, IfcPolyline, IfcOffsetCurveByDistances]}
      - name: Flat axis
        code: ALS005
        where: [*axis, *flat]
        require: &no-heights {path: Items, every: {not: {is: [IfcGradientCurve, IfcSegmentedReferenceCurve]}}}
      - name: Axis in space
        code: ALS005
        where: [*axis, &in-space {attribute: RepresentationType, equals: Curve3D}]
        require: {path: Items.IfcCompositeCurve, every: {is: [IfcGradientCurve, IfcSegmentedReferenceCurve]}}

  - entity: IfcRepresentation
    name: Shapes of layouts
    level: {IFC4X3: mandatory}
    concepts:
      - name: Horizontal
        code: ALS006
        where: {path: OfProductRepresentation.ShapeOfProduct.IfcAlignmentHorizontal}
        require:
          - *axis
          - *flat
          - {path: Items, every: {is: [IfcCompositeCurve, IfcIndexedPolyCurve, IfcPolyline]}}
          - *no-heights
      - name: Vertical
        code: ALS007
        where: {path: OfProductRepresentation.ShapeOfProduct.IfcAlignmentVertical}
        require: [*axis, *in-space, {path: Items, every: {is: IfcGradientCurve}}]
      - name: Cant
        code: ALS008
        where: {path: OfProductRepresentation.ShapeOfProduct.IfcAlignmentCant}
        require: [*axis, *in-space, {path: Items, every: {is: IfcSegmentedReferenceCurve}}]

  - entity: IfcRepresentation
    name: Shapes of segments
    where: {path: OfProductRepresentation.ShapeOfProduct.IfcAlignmentSegment}
    level: {IFC4X3: mandatory}
    concepts:
      - name: Segment
        code: ALS004
        require: [*axis, {attribute: RepresentationType, equals: Segment}, {path: Items, every: {is: IfcCurveSegment}}]
      - name: Two items for a Helmert curve
        code: ALS010
        where: &helmert
          path: OfProductRepresentation.ShapeOfProduct.IfcAlignmentSegment.DesignParameters.PredefinedType
          equals: HELMERTCURVE
        require: {attribute: Items, count: 2, description: one item for each half of a Helmert curve}
      - name: One item
        code: ALS010
        where: {not: *helmert}
        require: {attribute: Items, count: 1, description: exactly one item}
