# A view in format 1, with every key. Every later release has to read it, so it is never edited.
format: 1
name: Everything
release: [IFC4, IFC4X3]
description: Uses every key, & <markup> stays text.
uuid: 5b0c2a52-7a3e-4f0b-8d1c-2f6e9a4b7c10
code: ALL
version: "1.10"
author: Design office
owner: Client
copyright: Nobody
units: [mm, m2, deg, l/s]
exchanges: {Design: Before building., Handover: After building.}
roots:
  - entity: IfcWall
    name: External walls
    description: The envelope.
    where: &external {property: Pset_WallCommon.IsExternal, equals: true}
    count: {min: 1}
    level: recommended
    concepts:
      - name: Rated
        description: From the list.
        uuid: 0e6f1d34-93b8-4c57-a2d9-61c4b8f3e725
        code: W1
        level: {Design: recommended, Handover: mandatory}
        require: {property: Pset_WallCommon.FireRating, one-of: [REI60, REI90], data-type: IfcLabel}
      - name: Sized
        require:
          - {quantity: Qto_WallBaseQuantities.Width, min: 0.2, max: 0.5, unit: m}
          - {quantity: {set: {pattern: Qto_.*}, name: Height}, above: 2000, below: 4000}
      - name: Described
        where: {predefined-type: SOLIDWALL}
        require:
          all:
            - {attribute: Name, pattern: .* wall, none-of: [Some wall], unique: true}
            - {attribute: Description, exists: false}
            - {property-set: Pset_WallCommon}
            - {quantity-set: [Qto_WallBaseQuantities, BaseQuantities]}
      - name: Related
        require:
          - {type: IfcWallType}
          - {classification: {system: Example cost codes, code: {pattern: 3.*}}}
          - {material: {name: Brick, category: brick}}
          - any: [{container: {attribute: Name, equals: Ground floor}}, {part-of: true}]
          - {not: {is: IfcWallStandardCase}, description: it is a plain wall}
      - name: Openings
        require:
          - {attribute: HasOpenings, count: {max: 1}}
          - {path: HasOpenings.RelatedOpeningElement.HasFillings.RelatedBuildingElement, every: {material: Oak}}
  - entity: IfcDoor
    concepts:
      - name: External
        require:
          if:
            path: FillsVoids.RelatingOpeningElement.VoidsElements.RelatingBuildingElement
            some: *external
          then: {property: Pset_DoorCommon.IsExternal, equals: true}
      - name: Upright
        require: {rule: Height > Width, bind: {Height: OverallHeight, Width: OverallWidth}}
      - name: Typed
        require: {rule: "RelatingType[Type]='IfcDoorType'", template: Object Typing}
