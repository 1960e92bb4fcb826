"""Random models and random YAML conditions, from a vocabulary so small that they often meet."""

from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed

RELEASES = ("IFC4", "IFC2X3", "IFC4X3")
LEVELS = ("mandatory", "mandatory", "mandatory", "excluded", "recommended", "not-recommended")
TEXTS = ("a", "b", "ab")
SET_NAMES = ("P", "Q")
ITEM_NAMES = ("R", "S")
SYSTEMS = ("U", "V")
KINDS = ("STANDARD", "SHEAR", "USERDEFINED")
LABELS = ("IFCLABEL('a')", "IFCLABEL('b')", "IFCTEXT('ab')", "IFCLABEL('A')", "IFCLABEL('2')", "IFCLABEL(' ')")
NUMBERS = ("IFCINTEGER(2)", "IFCREAL(2.)", "IFCREAL(0.)", "IFCINTEGER(200)", "IFCBOOLEAN(.T.)", "IFCBOOLEAN(.F.)")
LENGTHS = ("IFCLENGTHMEASURE(2.)", "IFCLENGTHMEASURE(200.)", "IFCPOSITIVELENGTHMEASURE(2000.)", "IFCAREAMEASURE(2.)")
WHOLES = "Decomposes.RelatingObject"
PARTS = "IsDecomposedBy.RelatedObjects"
PATHS = (f"{PARTS}.IfcWall", f"{PARTS}.IfcElement", f"{WHOLES}.IfcElement", f"{WHOLES}.{PARTS}.IfcElement", PARTS)


class RandomModel(Model):
    """Walls with types, sets, materials and classifications, in wholes and storeys.

    Half of the models are `is_plain`: all their units are usable, and their properties have no parts.
    """

    def __init__(self, rng, release, walls=10):
        super().__init__(release)
        self.rng = rng
        self.is_old = release == "IFC2X3"
        self.is_plain = rng.random() < 0.5
        self.units(*self.project_units())
        self.systems = [self.named("IfcClassification", name) for name in (*SYSTEMS, SYSTEMS[0])]
        storeys = [self.furnished(self.named("IfcBuildingStorey", name)) for name in TEXTS[:2]]
        places = [*storeys, self.named("IfcBuilding", "ab")]
        self.aggregate(places[-1], *storeys)
        types = [self.wall_type(f"type {number}") for number in range(4)]
        elements = []
        for number in range(walls):
            wall = self.wall(f"wall {number}")
            if self.chance(0.7):
                self.add("IfcRelDefinesByType", RelatedObjects=listed([wall]), RelatingType=rng.choice(types))
            is_part = elements and self.chance(0.6)
            if is_part:
                self.aggregate(rng.choice(elements[-3:]), wall)
            if self.chance(0.15 if is_part else 0.8):
                contents = {"RelatedElements": listed([wall]), "RelatingStructure": rng.choice(places)}
                self.add("IfcRelContainedInSpatialStructure", **contents)
            elements.append(wall)

    def chance(self, probability):
        return self.rng.random() < probability

    def several(self, make, least=1, most=2):
        return [make() for _ in range(self.rng.randint(least, most))]

    def label(self):
        return self.rng.choice(["'a'", "'b'", "'ab'", "'a'", "'b'", "' '", "$"])

    def length_unit(self):
        if not self.is_plain and self.chance(0.1):
            return self.named("IfcContextDependentUnit", "brick", UnitType=".LENGTHUNIT.")
        if self.chance(0.2):
            metre = self.si("LENGTH", "METRE")
            factor = self.add("IfcMeasureWithUnit", ValueComponent="IFCLENGTHMEASURE(0.3048)", UnitComponent=metre)
            return self.named("IfcConversionBasedUnit", "foot", UnitType=".LENGTHUNIT.", ConversionFactor=factor)
        return self.si("LENGTH", "METRE", self.rng.choice([None, "MILLI", "CENTI"]))

    def project_units(self):
        lengths = self.several(self.length_unit, most=1 if self.is_plain or self.chance(0.7) else 2)
        return [*lengths, self.si("AREA", "SQUARE_METRE", self.rng.choice([None, "CENTI"]))]

    def values(self, most):
        """Some values of one sort, and the unit that their property gives them."""
        pool = self.rng.choice([LABELS, LABELS, NUMBERS, LENGTHS])
        values = self.several(lambda: self.rng.choice(pool), most=most)
        fits = "AREA" not in "".join(values) or not self.is_plain
        return values, self.length_unit() if pool is LENGTHS and fits and self.chance(0.3) else "$"

    def property(self, name):
        kinds = ["single", "single", "single", "unset", "list", "enumerated"]
        kind = self.rng.choice(kinds if self.is_plain else [*kinds, "bounded", "table", "reference", "complex"])
        values, unit = self.values(3 if kind in ("list", "enumerated") else 1)
        if kind == "list":
            return self.named("IfcPropertyListValue", name, ListValues=listed(values), Unit=unit)
        if kind == "enumerated":
            choices = self.named("IfcPropertyEnumeration", "choices", EnumerationValues=listed(values), Unit=unit)
            chosen = {"EnumerationValues": listed(values), "EnumerationReference": choices}
            return self.named("IfcPropertyEnumeratedValue", name, **chosen)
        if kind == "bounded":
            bound = self.rng.choice(["UpperBoundValue", "LowerBoundValue"])
            return self.named("IfcPropertyBoundedValue", name, **{bound: self.rng.choice([*values, "$"])})
        if kind == "table":
            table = {"DefiningValues": listed(values), "DefinedValues": listed(values)}
            return self.named("IfcPropertyTableValue", name, **table)
        if kind == "reference":
            target = self.rng.choice([self.named("IfcMaterial", "a"), "$"])
            return self.named("IfcPropertyReferenceValue", name, PropertyReference=target)
        if kind == "complex":
            inner = self.property(self.rng.choice(ITEM_NAMES))
            return self.named("IfcComplexProperty", name, HasProperties=listed([inner]))
        return self.named("IfcPropertySingleValue", name, NominalValue="$" if kind == "unset" else values[0], Unit=unit)

    def quantity(self, name):
        if not self.is_plain and self.chance(0.15):
            inner = self.quantity(self.rng.choice(ITEM_NAMES))
            return self.named("IfcPhysicalComplexQuantity", name, HasQuantities=listed([inner]))
        kind = self.rng.choice(["Length", "Length", "Area"])
        unit = self.length_unit() if kind == "Length" and self.chance(0.3) else "$"
        value = self.rng.choice(["2.", "200.", "2000."])
        return self.named(f"IfcQuantity{kind}", name, Unit=unit, **{f"{kind}Value": value})

    def items(self, make):
        return [make(name) for name in self.rng.sample(ITEM_NAMES, self.rng.randint(1, 2))]

    def sets(self):
        found = []
        for name in SET_NAMES:
            if self.chance(0.6):
                found.append(self.pset(name, *self.items(self.property)))
            if self.chance(0.35):
                found.append(self.named("IfcElementQuantity", name, Quantities=listed(self.items(self.quantity))))
        return found

    def material(self):
        material = self.named("IfcMaterial", self.rng.choice(TEXTS), Category=self.label())
        if self.chance(0.3) and self.is_old:
            links = {"MaterialClassifications": listed([self.reference()]), "ClassifiedMaterial": material}
            self.add("IfcMaterialClassificationRelationship", **links)
        elif self.chance(0.3) and not self.is_old:
            links = {"RelatingReference": self.reference(), "RelatedResourceObjects": listed([material])}
            self.add("IfcExternalReferenceRelationship", **links)
        return material

    def carrier(self, kind=None):
        """Anything that can be associated as a material. Its own name, if it has one, is like a material's."""
        kinds = ["", "List", "Layer", "LayerSet", "LayerSetUsage"]
        if not self.is_old:
            kinds += ["Profile", "ProfileSet", "ProfileSetUsage", "ProfileSetUsageTapering"]
            kinds += ["Constituent", "ConstituentSet", "LayerWithOffsets"]
        kind = kind or self.rng.choice(kinds)
        entity, part = f"IfcMaterial{kind}", kind.partition("Set")[0]
        if not kind:
            return self.material()
        if kind == "List":
            return self.add(entity, Materials=listed(self.several(self.material)))
        if "Usage" in kind:
            sets = {name: self.carrier(f"{part}Set") for name in (f"For{part}Set", "ForProfileEndSet")}
            return self.add(entity, **sets)
        if kind.endswith("Set"):
            parts = self.several(lambda: self.carrier(part), least=0 if part == "Constituent" else 1)
            return self.add(entity, Name=self.label(), **{f"Material{part}s": listed(parts) if parts else "$"})
        material = self.material() if kind == "Constituent" or self.chance(0.8) else "$"
        return self.add(entity, Name=self.label(), Category=self.label(), Material=material)

    def reference(self):
        source = self.rng.choice([*self.systems, "$"])
        for _ in range(1 if self.is_old else self.rng.choice([1, 1, 1, 2, 7])):
            code = self.label()
            values = {"Identification": code, "ItemReference": code, "Name": self.label()}
            source = self.add("IfcClassificationReference", ReferencedSource=source, **values)
        return source

    def associated(self, instance):
        if self.chance(0.55):
            self.associate("Material", instance, self.carrier())
        for reference in self.several(self.reference, least=0):
            self.associate("Classification", instance, reference)
        return instance

    def furnished(self, instance):
        sets = self.sets()
        if sets and not self.is_old and self.chance(0.2):
            sets = [f"IFCPROPERTYSETDEFINITIONSET({listed(sets)})"]
        self.define(instance, *sets)
        if self.is_old and self.chance(0.3):
            overridden = self.pset(self.rng.choice(SET_NAMES), *map(self.property, ITEM_NAMES))
            links = {"RelatedObjects": listed([instance]), "RelatingPropertyDefinition": overridden}
            self.add("IfcRelOverridesProperties", OverridingProperties=listed(self.items(self.property)), **links)
        return instance

    def kind(self):
        return self.rng.choice(["$", ".NOTDEFINED.", *(f".{each}." for each in KINDS)])

    def wall_type(self, name):
        sets = self.sets()
        values = {"HasPropertySets": listed(sets) if sets else "$", "PredefinedType": self.kind()}
        return self.associated(self.named("IfcWallType", name, Description=self.label(), **values))

    def wall(self, name):
        entity = self.rng.choice(["IfcWall", "IfcWallStandardCase"])
        tag = self.rng.choice([self.label(), f"'{name}'"])
        wall = self.named(entity, name, Description=self.label(), Tag=tag, PredefinedType=self.kind())
        return self.associated(self.furnished(wall))


class RandomConditions:
    """Conditions on walls, their types, their containers and materials, for a view with or without units."""

    def __init__(self, rng, release):
        self.rng = rng
        self.release = release
        self.units = rng.choice([[], ["mm", "m2"], ["m", "cm2"]])

    def view(self, roots):
        units = {"units": self.units} if self.units else {}
        return {"format": 1, "name": "v", "release": self.release, "roots": roots, **units}

    def roots(self):
        """A root for one facet of each kind, and twelve for nested conditions, in any order."""
        facets = self.facets("IfcWall")
        self.rng.shuffle(facets)
        by_kind = {next(iter(each)): each for each in facets}
        required = [("IfcWall", each) for each in by_kind.values()]
        required.append(("IfcWall", {"attribute": "Tag", "unique": True}))
        for on in ["IfcWall"] * 10 + ["IfcWallType"] * 2:
            required.append((on, self.condition(on, self.rng.choice([0, 1, 1, 1, 2, 3]))))
        self.rng.shuffle(required)
        return [self.root(number, *each) for number, each in enumerate(required)]

    def root(self, number, on, required):
        concept = {"name": f"c{number}", "level": self.rng.choice(LEVELS), "require": required}
        root = {"entity": on, "name": f"r{number}", "concepts": [concept]}
        for each in (root, concept):
            if self.rng.random() < 0.12:
                each["where"] = self.condition(on, self.rng.randint(0, 1))
        return root

    def condition(self, on, depth):
        if not depth:
            return self.rng.choice(self.facets(on))
        kinds = ["any", "all", "not", "not", "if", "list"]
        if on == "IfcWall":
            kinds += ["some", "every", "every", "type", "container", "part-of"]
        kind = self.rng.choice(kinds)
        inner_on = {"type": "IfcWallType", "container": "IfcBuildingStorey"}.get(kind, on)
        first, second = (self.condition(inner_on, self.rng.randint(0, depth - 1)) for _ in range(2))
        if kind in ("any", "all"):
            return {kind: [first, second]}
        if kind == "list":
            return {"all": [[first, second]]}
        if kind == "if":
            return {"if": first, "then": second}
        if kind in ("some", "every"):
            return {"path": self.rng.choice(PATHS), kind: first}
        return {kind: first}

    def name(self, texts):
        one, two = self.rng.choice(texts), self.rng.sample(texts, 2)
        pattern = {"pattern": self.rng.choice([f"{one}.*", ".", "|".join(two)])}
        return self.rng.choice([one, one, two, {"equals": one}, {"one-of": two}, {"none-of": [one]}, pattern])

    def names(self, **texts):
        keys = self.rng.sample(list(texts), self.rng.randint(1, min(2, len(texts))))
        return {key: self.name(texts[key]) for key in keys}

    def item(self):
        set_name, name = self.rng.choice(SET_NAMES), self.rng.choice(ITEM_NAMES)
        both = {"set": self.name(SET_NAMES), "name": self.name(ITEM_NAMES)}
        return self.rng.choice([f"{set_name}.{name}", f"{set_name}.{name}", name, both])

    def text_keys(self):
        keys = self.name(TEXTS)
        return self.rng.choice([{}, {"exists": False}, keys if isinstance(keys, dict) else {"equals": "a"}])

    def number_keys(self):
        number = self.rng.choice([2, 200, 2000, 0.2])
        keys = {self.rng.choice(["equals", "min", "max", "above", "below"]): number}
        keys = self.rng.choice([keys, keys, keys, {"min": 1, "max": 200}, {"one-of": [2, 200]}, {"none-of": [number]}])
        if self.units and self.rng.random() < 0.6:
            keys["unit"] = self.rng.choice(["mm", "m", "cm", "ft", "m2"])
        return keys

    def property_keys(self):
        typed = {"data-type": self.rng.choice(["IfcLabel", "IfcLengthMeasure", "IfcInteger"])}
        rare = [typed, {"equals": self.rng.random() < 0.5}, {"pattern": "a.*", "none-of": ["ab"]}]
        return self.rng.choice([self.text_keys(), self.text_keys(), self.number_keys(), self.rng.choice(rare)])

    def facets(self, on):
        rng = self.rng
        truth = rng.random() < 0.5
        material = self.names(name=TEXTS) if self.release == "IFC2X3" else self.names(name=TEXTS, category=TEXTS)
        classified = {"classification": rng.choice([truth, *[self.names(system=SYSTEMS, code=TEXTS, name=TEXTS)] * 4])}
        facets = [
            {"attribute": "Name" if on == "IfcBuildingStorey" else "Description", **self.text_keys()},
            *[{"property": self.item(), **self.property_keys()}] * 7,
            *[{"quantity": self.item(), **rng.choice([{}, {"exists": False}, *[self.number_keys()] * 3])}] * 2,
            {"property-set": self.name(SET_NAMES)},
            {"quantity-set": self.name(SET_NAMES)},
        ]
        if on != "IfcBuildingStorey":
            facets += [{"material": rng.choice([truth, self.name(TEXTS), material])}, classified] * 2
            facets.append({"predefined-type": rng.choice([truth, self.name(KINDS)])})
            facets.append({"path": "HasAssociations.RelatingMaterial.IfcMaterial", "some": classified})
        if on == "IfcWall":
            facets += [
                {"path": f"{rng.choice(PATHS)}.Description", **self.text_keys()},
                {"path": rng.choice(PATHS), **rng.choice([{}, {"exists": False}])},
                {"attribute": "IsDecomposedBy", "count": rng.choice([0, 1, {"min": 2}, {"max": 1}])},
                {"path": rng.choice(PATHS[:2]), "count": rng.choice([1, 2, {"min": 2}, {"max": 1}])},
                {"is": "IfcWallStandardCase"},
                {"type": rng.choice([truth, "IfcWallType"])},
                {"container": rng.choice([truth, "IfcBuildingStorey", ["IfcBuilding", "IfcSite"]])},
                {"part-of": rng.choice([truth, "IfcWallStandardCase"])},
            ]
        return facets
