"""A model that passes no longer does when one thing that the view requires is broken, however the model holds it."""

import os
import random
from functools import cache

import pytest

import mvd
from tests.requirements.outcomes import as_ifcxml
from tests.requirements.randomized import RELEASES
from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed

SEEDS = range(*map(int, os.environ.get("MVD_SEEDS", "0:6").split(":")))
WALLS = 3
DOORS = "HasOpenings.RelatedOpeningElement.HasFillings.RelatedBuildingElement"

REQUIRED = {
    "rating": {"property": "Fire.Rating", "one-of": ["REI60", "REI90"]},
    "finishes": {"property": {"set": {"pattern": "Look.*"}, "name": "Finishes"}, "none-of": ["Lead"]},
    "width": {"quantity": "Sizes.Width", "min": 100, "max": 400, "unit": "mm"},
    "material": {"material": {"none-of": ["Asbestos"]}},
    "code": {"classification": {"system": "Costs", "code": {"pattern": "3[0-9]+"}}},
    "storey": {"container": [{"is": "IfcBuildingStorey"}, {"attribute": "Name"}]},
    "tag": {"attribute": "Tag", "unique": True},
    "doors": {"path": DOORS, "every": {"material": "Oak"}},
}
FAULTS = {
    "rating": ["missing", "unset", "blank", "other", "case", "other set", "other name", "overridden", "other wall"],
    "finishes": ["missing", "first", "last", "further set", "overridden"],
    "width": ["missing", "narrow", "wide", "other unit", "area", "a property", "overridden"],
    "material": ["missing", "first", "last", "empty", "overridden"],
    "code": ["missing", "unset", "other", "other system", "no system", "overridden"],
    "storey": ["missing", "building", "no name", "loose"],
    "tag": ["missing", "blank"],
    "doors": ["missing", "first", "last"],
}


class SoundModel(Model):
    """Walls that meet `REQUIRED`, each in its own random way, but for one `fault` of one concept on one wall.

    Each method builds what the concept of its name asks for. The fault has no effect on the random choices.
    """

    def __init__(self, seed, concept=None, fault=None):
        super().__init__(RELEASES[seed % len(RELEASES)])
        self.is_old = self.release.family == "IFC2X3"
        self.in_millimetres = seed % 2 == 0
        self.units(self.si("LENGTH", "METRE", "MILLI" if self.in_millimetres else None))
        self.faulty_wall = f"wall {seed % WALLS}"
        for number in range(WALLS):
            name = f"wall {number}"
            faults = {concept: fault} if name == self.faulty_wall else {}
            tag = {"missing": "$", "blank": "' '"}.get(faults.get("tag"), f"'T{number}'")
            self.wall = self.named("IfcWall", name, Tag=tag)
            self.sets_of_type, self.associations_of_type = [], []
            for each in sorted(REQUIRED.keys() - {"tag"}):
                self.rng = random.Random(f"{seed} {name} {each}")
                self.is_on_type = self.rng.random() < 0.5
                if faults.get(each) != "missing" or each == "doors":
                    getattr(self, each)(faults.get(each))
            wall_type = self.type(self.wall, *self.sets_of_type)
            for kind, target in self.associations_of_type:
                self.associate(kind, wall_type, target)

    def give(self, thing, worse, fault, kind=None):
        """Give a set, or an association of a `kind`, to the wall or its type. The fault ``overridden`` hides it."""
        if fault == "overridden" or self.is_on_type:
            self.associations_of_type.append((kind, thing)) if kind else self.sets_of_type.append(thing)
            if fault != "overridden":
                return
        own = worse if fault == "overridden" else thing
        self.associate(kind, self.wall, own) if kind else self.define(self.wall, own)

    def texts(self, name, *texts):
        values = [f"IFCLABEL('{text}')" for text in texts]
        kind = self.rng.choice(["List", "Enumerated", "Single"])
        if kind == "Single" and len(values) == 1:
            return self.single(name, *values)
        if kind == "Enumerated":
            return self.named("IfcPropertyEnumeratedValue", name, EnumerationValues=listed(values))
        return self.named("IfcPropertyListValue", name, ListValues=listed(values))

    def rating(self, fault):
        text = {"blank": " ", "other": "REI30", "case": "rei60"}.get(fault, self.rng.choice(["REI60", "REI90"]))
        rating = self.texts("Ratings" if fault == "other name" else "Rating", text)
        unset = self.single("Rating", "$")
        sound = self.pset("Smoke" if fault == "other set" else "Fire", unset if fault == "unset" else rating)
        if fault == "other wall":
            self.define(self.add("IfcSlab"), sound)
        else:
            self.give(sound, self.pset("Fire", unset), fault)

    def finishes(self, fault):
        texts = {"first": ["Lead", "Paint"], "last": ["Paint", "Lead"]}.get(fault, ["Paint", "Tile"])
        sound = self.pset("Look", self.texts("Finishes", *texts))
        self.give(sound, self.pset("Look", self.texts("Finishes", "Lead")), fault)
        if fault == "further set":
            self.sets_of_type.append(self.pset("Looks", self.texts("Finishes", "Lead")))

    def width(self, fault):
        millimetres = {"narrow": 99.9, "wide": 400.1}.get(fault, self.rng.choice([100.0, 240.0, 400.0]))
        unit, size = self.rng.choice(
            [("$", 1 if self.in_millimetres else 1000), (self.si("LENGTH", "METRE", "CENTI"), 10)]
        )
        if fault == "other unit":
            unit = self.si("LENGTH", "METRE", "KILO")
        value = repr(millimetres / size)
        width = self.named("IfcQuantityLength", "Width", LengthValue=value, Unit=unit)
        if fault == "area":
            width = self.named("IfcQuantityArea", "Width", AreaValue=value)
        nothing = self.named("IfcQuantityLength", "Width", LengthValue="0.")
        sound, worse = (
            self.named("IfcElementQuantity", "Sizes", Quantities=listed([each])) for each in (width, nothing)
        )
        if fault == "a property":
            sound = self.pset("Sizes", self.single("Width", f"IFCLENGTHMEASURE({value})"))
        self.give(sound, worse, fault)

    def carrier(self, *names):
        materials = [self.named("IfcMaterial", name) if name else "$" for name in names]
        kind = self.rng.choice(["List", "Layer"] if self.is_old else ["List", "Layer", "Profile", "Constituent"])
        is_used = self.rng.random() < 0.5
        if not all(names):
            kind = "Layer"  # The one carrier that may be without a material in every release.
        if kind == "List":
            return self.add("IfcMaterialList", Materials=listed(materials))
        parts = [self.add(f"IfcMaterial{kind}", Material=each) for each in materials]
        whole = self.add(f"IfcMaterial{kind}Set", **{f"Material{kind}s": listed(parts)})
        if is_used and kind != "Constituent":
            return self.add(f"IfcMaterial{kind}SetUsage", **{f"For{kind}Set": whole})
        return whole

    def material(self, fault):
        names = {"first": ["Asbestos", "Brick"], "last": ["Brick", "Asbestos"], "empty": [None]}
        self.give(self.carrier(*names.get(fault, ["Brick", "Wool"])), self.carrier("Asbestos"), fault, "Material")

    def reference(self, source, code):
        return self.add("IfcClassificationReference", ReferencedSource=source, Identification=code, ItemReference=code)

    def code(self, fault):
        system = self.named("IfcClassification", "Uses" if fault == "other system" else "Costs")
        source = "$" if fault == "no system" else system
        for _ in range(0 if self.is_old else self.rng.choice([0, 1, 8])):
            source = self.reference(source, "'300'")
        code = {"unset": "$", "other": "'430'"}.get(fault, "'330'")
        self.give(self.reference(source, code), self.reference(system, "'430'"), fault, "Classification")

    def storey(self, fault):
        part = self.wall
        for _ in range(self.rng.choice([0, 1, 5])):
            whole = self.add("IfcElementAssembly")
            self.aggregate(whole, part)
            part = whole
        entity = "IfcBuilding" if fault == "building" else "IfcBuildingStorey"
        place = self.add(entity, Name="$" if fault == "no name" else "'Ground'")
        contained = self.add("IfcElementAssembly") if fault == "loose" else part
        self.add("IfcRelContainedInSpatialStructure", RelatedElements=listed([contained]), RelatingStructure=place)

    def doors(self, fault):
        for name in {"missing": ["Oak", None], "first": ["Fir", "Oak"], "last": ["Oak", "Fir"]}.get(fault, ["Oak"] * 2):
            door = self.add("IfcDoor")
            self.fill(self.wall, door)
            if name:
                self.associate("Material", door, self.carrier(name))


@cache
def checker():
    concepts = [{"name": name, "require": condition} for name, condition in REQUIRED.items()]
    roots = [{"entity": "IfcWall", "concepts": concepts}]
    return mvd.Checker(mvd.build_view({"format": 1, "name": "v", "release": list(RELEASES), "roots": roots}), xsd="off")


def check(model, seed):
    """Check a model in STEP or, for every other three seeds and since IFC4, in ifcXML."""
    data = model.text().encode()
    if seed // len(RELEASES) % 2 and not model.is_old:
        data = as_ifcxml(data)
    return checker().check(data)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_fault_fails_its_concept_on_its_wall_and_nothing_else(seed):
    sound = check(SoundModel(seed), seed)
    assert sound.exit_status == 0
    assert [(each.status, each.passed) for each in sound.files[0].concepts] == [("pass", WALLS)] * len(REQUIRED)
    for concept in REQUIRED:
        for fault in FAULTS[concept]:
            model = SoundModel(seed, concept, fault)
            report = check(model, seed)
            found = [(each.concept, each.name) for each in report.iter_findings() if each.severity == "error"]
            assert (report.exit_status, found) == (1, [(concept, model.faulty_wall)]), fault
