# The models hold all five entities, so a concept's name stands for it under every root that has it.
format: 1
cases:
  - model: element-components-sound.ifc
    expect: pass
    concept: &concepts
      - Software Identity
      - Object User Identity
      - Type Identity
      - Object Predefined Type
      - Type Predefined Type
      - Object Typing
      - Type Object
      - Common Properties
      - Property Sets for Objects
      - Property Sets for Types
      - Quantity Sets
      - Product Placement
      - Product Geometric Representation
      - Mapped Geometry
      - Spatial Containment
      - Classification Association
  - model: element-components-faulty.ifc
    expect: fail
    concept: *concepts
