# yaml-language-server: $schema=mvd-view.schema.json
format: 1
name: Handover
release: [IFC4, IFC4X3, IFC2X3]
description: What a building's model needs for the coordination of its design, and for the handover to its operator.
exchanges:
  Coordination: The designers' models are put together, so every element needs a place and a name.
  Handover: The operator takes over, and needs to know what was built and what to maintain.

roots:
  - entity: IfcProject
    name: Project
    concepts:
      - name: Project name
        require: {attribute: Name}
      - name: Length unit
        description: Without one, no dimension in the model has a meaning.
        where: {attribute: RepresentationContexts}
        require:
          path: UnitsInContext.Units.IfcNamedUnit.UnitType
          equals: LENGTHUNIT
          description: the project has a length unit

  - entity: IfcBuildingStorey
    name: Storeys
    concepts:
      - name: Storey in a building
        require: {part-of: [IfcBuilding, IfcBuildingStorey]}
      - name: Storey name
        level: recommended
        description: Models are matched storey by storey, by name.
        require: {attribute: Name}

  - entity: IfcSpace
    name: Rooms
    concepts:
      - name: Room in the spatial structure
        require: {part-of: IfcSpatialStructureElement}
      - name: Room number
        description: The operator finds a room by its number, which IFC keeps in Name.
        level: {Handover: mandatory}
        require: {attribute: Name}
      - name: Floor area
        description: Cleaning and rent are reckoned by the square metre.
        level: {Handover: recommended}
        require:
          quantity: {name: [NetFloorArea, GrossFloorArea]}
          above: 0
          description: it has a NetFloorArea or a GrossFloorArea

  - entity: IfcElement
    name: Elements
    where: {not: {is: [IfcFeatureElement, IfcVirtualElement]}}
    concepts:
      - name: Placement
        where: {path: Representation.Representations.IfcShapeRepresentation}
        require: {attribute: ObjectPlacement}
      - name: Location
        description: An element that is in no storey or room is missing from every plan and list.
        level: {Coordination: recommended}
        require:
          any: [{container: true}, {part-of: true}]
          description: it is in a storey or a room, or is a part of another element

  - entity: IfcWall
    name: Walls
    concepts:
      - name: Inside or outside
        description: The envelope is found by this property.
        level: {Coordination: recommended}
        require: {property: Pset_WallCommon.IsExternal}
      - name: Wall material
        level: {Handover: recommended}
        require: {material: true}
      - name: Thermal transmittance
        description: The energy certificate needs the U-value of every external wall.
        level: {Handover: recommended}
        where: &external {property: Pset_WallCommon.IsExternal, equals: true}
        require: {property: Pset_WallCommon.ThermalTransmittance}

  - entity: IfcDoor
    name: Doors
    concepts:
      - name: Door size
        level: {Coordination: recommended}
        require: &sized
          - {attribute: OverallWidth}
          - {attribute: OverallHeight}
      - name: Door in an external wall
        description: A door in an external wall is a part of the envelope.
        level: {Coordination: recommended}
        where:
          path: FillsVoids.RelatingOpeningElement.VoidsElements.RelatingBuildingElement.IfcWall
          some: *external
        require: {property: Pset_DoorCommon.IsExternal, equals: true}
      - name: Fire exit rating
        description: Fire exits are inspected against their rating.
        level: {Handover: mandatory}
        where: {property: Pset_DoorCommon.FireExit, equals: true}
        require: {property: Pset_DoorCommon.FireRating}
      - name: Door manufacturer
        description: The operator orders spare parts from the manufacturer.
        level: {Handover: recommended}
        require: &made {property: Pset_ManufacturerTypeInformation.Manufacturer}

  - entity: IfcWindow
    name: Windows
    concepts:
      - name: Window size
        level: {Coordination: recommended}
        require: *sized
      - name: Window manufacturer
        description: The operator orders spare parts from the manufacturer.
        level: {Handover: recommended}
        require: *made

  - entity: IfcMechanicalFastener
    name: Bolts
    where: {predefined-type: BOLT}
    concepts:
      - name: Bolt size
        description: A bolt that is replaced has to have the same thread.
        level: {Handover: recommended}
        require: {property: Pset_MechanicalFastenerBolt.ThreadDiameter}
