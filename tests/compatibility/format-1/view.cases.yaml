# Cases in format 1, with every key.
format: 1
cases:
  - {model: faulty.ifcxml, concept: Upright, root: IfcDoor, exchange: Handover, expect: fail, failing: Hatch}
  - {model: faulty.ifcxml, concept: Typed, expect: fail, failing: [Hatch, Tür]}
  - {model: faulty.ifcxml, concept: Occurrences, expect: fail}
  - {model: faulty.ifcxml, concept: External, expect: pass}
  - {model: sound.ifcxml, concept: [Rated, Upright], expect: not-applicable}
