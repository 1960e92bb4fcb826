"""Small models and one-concept views for the tests of the short form."""

from mvd import build_view
from mvd.authoring.build import build_mvdxml
from mvd.checking.checker import Checker
from mvd.model import open_model
from mvd.schema import load_release
from mvd.view import read_view
from tools.write_view_cases import StepText, listed


class Model(StepText):
    def __init__(self, release="IFC4"):
        super().__init__(load_release(release))

    def named(self, entity, name, **values):
        return self.add(entity, Name=f"'{name}'", **values)

    def single(self, name, value):
        return self.named("IfcPropertySingleValue", name, NominalValue=value)

    def pset(self, name, *properties):
        return self.named("IfcPropertySet", name, HasProperties=listed(properties))

    def define(self, instance, *sets):
        for each in sets:
            self.add("IfcRelDefinesByProperties", RelatedObjects=listed([instance]), RelatingPropertyDefinition=each)
        return instance

    def type(self, instance, *sets, entity="IfcWallType", name="type", **values):
        made = self.named(entity, name, HasPropertySets=listed(sets) if sets else "$", **values)
        self.add("IfcRelDefinesByType", RelatedObjects=listed([instance]), RelatingType=made)
        return made

    def associate(self, kind, instance, target):
        self.add(f"IfcRelAssociates{kind}", RelatedObjects=listed([instance]), **{f"Relating{kind}": target})
        return instance

    def fill(self, wall, door):
        opening = self.add("IfcOpeningElement")
        self.add("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=opening)
        self.add("IfcRelFillsElement", RelatingOpeningElement=opening, RelatedBuildingElement=door)

    def aggregate(self, whole, *parts):
        self.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=listed(parts))

    def units(self, *units):
        self.add("IfcProject", UnitsInContext=self.add("IfcUnitAssignment", Units=listed(units)))

    def si(self, kind, name, prefix=None):
        return self.add(
            "IfcSIUnit", UnitType=f".{kind}UNIT.", Name=f".{name}.", Prefix=f".{prefix}." if prefix else "$"
        )


def outline(require, entity="IfcWall", **keys):
    roots = [{"entity": entity, "concepts": [{"name": "c", "require": require}]}]
    return {"format": 1, "name": "v", "release": "IFC4", "roots": roots, **keys}


def failing(view, model, **options):
    """For each concept, the names of the instances that fail it."""
    [file] = Checker(view, **options).check(model.text().encode()).files
    assert file.error is None
    return [{finding.name for finding in concept.findings} for concept in file.concepts]


def passing(require, model, entity="IfcWall", **keys):
    """The names of the instances that meet a condition. The built mvdXML agrees, or says that it may not."""
    view = build_view(outline(require, entity, **keys))
    [names] = failing(view, model)
    built = build_mvdxml(view)
    if failing(read_view(built.data), model, reading="table") != [names]:
        assert any("the mvdXML differs" in note for note in built.notes)
    return {instance.get("Name") for instance in open_model(model.text().encode()).instances(entity)} - names
