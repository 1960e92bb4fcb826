format: 1
cases:
  - model: handover-sound.ifc
    expect: pass
    concept: &concepts
      - Project name
      - Length unit
      - Storey in a building
      - Storey name
      - Room in the spatial structure
      - Room number
      - Floor area
      - Placement
      - Location
      - Inside or outside
      - Wall material
      - Thermal transmittance
      - Door size
      - Door in an external wall
      - Fire exit rating
      - Door manufacturer
      - Window size
      - Window manufacturer
      - Bolt size
  - {model: handover-faulty.ifc, expect: fail, concept: *concepts}
  - {model: handover-faulty.ifc, expect: fail, concept: Placement, failing: External wall}
  - {model: handover-faulty.ifc, expect: warning, concept: Location, failing: Nail}
  - {model: handover-faulty.ifc, expect: warning, concept: Inside or outside, failing: Bare wall}
  - {model: handover-faulty.ifc, expect: warning, concept: Thermal transmittance, failing: External wall}
  - {model: handover-faulty.ifc, expect: warning, concept: Bolt size, exchange: Handover, failing: Bolt}
