# The models hold every product of IFC4, so a concept's name stands for it under every root that has it.
format: 1
cases:
  - model: general-usage-sound.ifc
    expect: pass
    concept: &concepts
      - Software Identity
      - Object User Identity
      - Type Identity
      - Object Predefined Type
      - Type Predefined Type
      - Object Typing
      - Common Properties
      - Property Sets for Objects
      - Property Sets for Types
      - Quantity Sets
      - Product Placement
      - Product Geometric Representation
      - Mapped Geometry
      - Spatial Containment
      - Spatial Composition
  - model: general-usage-faulty.ifc
    expect: fail
    concept: *concepts
