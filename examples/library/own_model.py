"""A Model of one's own: check records from a database or a design tool without writing an IFC file."""

from collections.abc import Iterable
from pathlib import Path

import mvd

RELEASE = mvd.load_release("IFC4")


class Record(mvd.Instance):
    def __init__(self, entity: str, **values: mvd.Value) -> None:
        declaration = RELEASE.entity(entity)
        if declaration is None:
            raise ValueError(f"{RELEASE.name} has no {entity}")
        self.entity = declaration
        self.values = values

    def get(self, name: str) -> mvd.Value:
        return self.values.get(name)  # An inverse attribute is a list, like any aggregate.


class Records(mvd.Model):
    name = "design database"
    release = RELEASE

    def __init__(self, records: list[Record]) -> None:
        self.records = records

    def instances(self, entity: str | None = None) -> Iterable[Record]:
        return [each for each in self.records if entity is None or entity in each.entity.lineage]


storey = Record("IfcBuildingStorey", Name="Ground floor")
containment = Record("IfcRelContainedInSpatialStructure", RelatingStructure=storey)
placed = Record("IfcWall", Name="North wall", ContainedInStructure=[containment])
stray = Record("IfcWall", Name="South wall")

view = Path(__file__).parents[1] / "walls.mvdxml"
for finding in mvd.check(view, Records([storey, containment, placed, stray])).iter_findings():
    print(f"{finding.name}: {finding.concept}: {finding.message}")
