"""Where IFC keeps properties, quantities, types, classifications and materials, as formulas.

What an occurrence has itself hides what its type object has, even if its own value is wrong or unset.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mvd.requirements.yaml.logic import Formula, Node, Not, Row, all_of, any_of, bound, joined
from mvd.requirements.yaml.names import Names
from mvd.requirements.yaml.values import Test
from mvd.view.parameters.expression import Expression, Literal

# The values of the rarer kinds of property. Only the first can be compared; the others count as a value.
_OTHER_VALUES = {
    "ListValues": "ListValue",
    "LowerBoundValue": "LowerBound",
    "UpperBoundValue": "UpperBound",
    "DefinedValues": "TableValue",
    "PropertyReference": "Reference",
}
QUANTITIES = {
    "IfcLengthMeasure": "Length",
    "IfcAreaMeasure": "Area",
    "IfcVolumeMeasure": "Volume",
    "IfcCountMeasure": "Count",
    "IfcMassMeasure": "Weight",
    "IfcTimeMeasure": "Time",
    "IfcNumericMeasure": "Number",
}
# The ways from an association to its materials.
_LAYERS = (("MaterialLayers", "IfcMaterialLayer"), ("Material", "IfcMaterial"))
_PROFILES = (("MaterialProfiles", "IfcMaterialProfile"), ("Material", "IfcMaterial"))
_MATERIALS: dict[str, tuple[str, tuple[tuple[str, str], ...]]] = {
    "": ("IfcMaterial", ()),
    "Listed": ("IfcMaterialList", (("Materials", "IfcMaterial"),)),
    "Layer": ("IfcMaterialLayerSet", _LAYERS),
    "UsedLayer": ("IfcMaterialLayerSetUsage", (("ForLayerSet", "IfcMaterialLayerSet"), *_LAYERS)),
    "Profile": ("IfcMaterialProfileSet", _PROFILES),
    "UsedProfile": ("IfcMaterialProfileSetUsage", (("ForProfileSet", "IfcMaterialProfileSet"), *_PROFILES)),
    "Constituent": ("IfcMaterialConstituentSet", (("MaterialConstituents", "IfcMaterialConstituent"), _LAYERS[1])),
    "LoneLayer": ("IfcMaterialLayer", _LAYERS[1:]),
    "LoneProfile": ("IfcMaterialProfile", _LAYERS[1:]),
    "LoneConstituent": ("IfcMaterialConstituent", _LAYERS[1:]),
}
_CLASSIFICATION_LEVELS = 6
_WHOLES = 2

Alternatives = Sequence[tuple[Test, Node]]
Lookup = Callable[["Facets"], tuple[list[Formula], list[Formula]]]
"""Gives the rules of which one has to hold at a place, and those that say that the place has the thing at all."""


class Facets:
    """The facets of the instances at one node. It notes in `shape` every node that a facet could use.

    Concepts that use the same facets then get the same template, which a checker walks once for them all.
    """

    def __init__(self, names: Names, scope: Node, shape: set[Node], prefix: str | None = None) -> None:
        self._names = names
        self.scope = scope
        self._shape = shape
        self._prefix = prefix if prefix is not None else scope.entity[3:] if scope.parent else ""

    def can_be(self, entity: str) -> bool:
        return self._names.overlap(self.scope.entity, entity)

    def _leaf(self, parent: Node, attribute: str, declared: str, name: str, *, many: bool = False) -> Node:
        node = parent.leaf(attribute, declared, self._prefix + name, many=many)
        self._shape.add(node)
        return node

    def _types(self) -> list[Facets]:
        """The type object, as IFC4 and as IFC2X3 reach it. An object has at most one."""
        found = []
        for attribute, name in (("IsTypedBy", "Type"), ("IsDefinedBy", "Type2x3")) if self.can_be("IfcObject") else ():
            relation = self.scope.to(attribute, "IfcRelDefinesByType")
            node = relation.to("RelatingType", "IfcTypeObject", f"{self._prefix}{name}Object")
            found.append(Facets(self._names, node, self._shape, self._prefix + name))
        return found

    def type_objects(self) -> list[Node]:
        return [each.scope for each in self._types()]

    def _with_override(self, lookup: Lookup) -> Formula:
        own, hiding = lookup(self)
        inherited = [rule for each in self._types() for rule in lookup(each)[0]]
        if inherited and hiding:
            inherited = [all_of([any_of(inherited), Not(any_of(hiding))])]
        return any_of([*own, *inherited])

    def _sets(self, entity: str) -> Iterator[Node]:
        if self._names.has(self.scope.entity, "IsDefinedBy"):
            relation = self.scope.to("IsDefinedBy", "IfcRelDefinesByProperties", many=True)
            yield relation.to("RelatingPropertyDefinition", entity, many=True)
        if self.can_be("IfcTypeObject"):
            yield self.scope.to("HasPropertySets", entity, many=True)
        if entity == "IfcPropertySet" and self.has_own_sets():
            yield self.scope.to("HasProperties", "IfcExtendedProperties", many=True)

    def has_own_sets(self) -> bool:
        """Whether it is a material or a profile, whose properties are not attached by a relationship."""
        return self.can_be("IfcMaterialDefinition") or self.can_be("IfcProfileDef")

    def named_set(self, entity: str, name: Test) -> Formula:
        """It or its type has a property set or a quantity set of that name."""

        def lookup(place: Facets) -> tuple[list[Formula], list[Formula]]:
            return [_row([(name, place._set_name(each))]) for each in place._sets(entity)], []

        return self._with_override(lookup)

    def _set_name(self, node: Node) -> Node:
        return self._leaf(node, "Name", "IfcLabel", "QsetName" if node.entity == "IfcElementQuantity" else "PsetName")

    def member(self, entity: str, set_name: Test | None, name: Test, test: Test) -> Formula:
        """A property or a quantity has a value that meets the test."""

        def lookup(place: Facets) -> tuple[list[Formula], list[Formula]]:
            meeting: list[Formula] = []
            present: list[Formula] = []
            for node in place._sets(entity):
                kinds = (place._quantities if entity == "IfcElementQuantity" else place._properties)(node, test)
                holder = place._set_name(node)
                inside = [[(set_name, holder)]] if set_name else []
                meeting += [_row(*inside, [(name, label)], [(test, each) for each in nodes]) for label, nodes in kinds]
                present.append(_row(*inside, [(name, kinds[-1][0])]))
            return meeting, present

        return self._with_override(lookup)

    def _properties(self, holder: Node, test: Test) -> list[tuple[Node, list[Node]]]:
        """The name and the values of each kind of property. The last name is that of any kind.

        The usual kinds have rules of their own, so that a failure can be told in terms of the kind that was found.
        """
        attribute = "HasProperties" if holder.entity == "IfcPropertySet" else "Properties"

        def kind(entity: str, label: str, values: dict[str, str]) -> tuple[Node, list[Node]]:
            node = holder.to(attribute, entity, many=True)
            leaves = [self._leaf(node, key, "IfcValue", values[key], many=key.endswith("Values")) for key in values]
            return self._leaf(node, "Name", "IfcIdentifier", label), leaves[:1] if test.parts else leaves

        return [
            kind("IfcPropertySingleValue", "PropertyName", {"NominalValue": "Value"}),
            kind("IfcPropertyEnumeratedValue", "EnumName", {"EnumerationValues": "EnumValue"}),
            kind("IfcProperty", "AnyName", _OTHER_VALUES),
        ]

    def _quantities(self, holder: Node, test: Test) -> list[tuple[Node, list[Node]]]:
        node = holder.to("Quantities", "IfcPhysicalQuantity", many=True)
        values = {kind: self._leaf(node, f"{name}Value", kind, name) for kind, name in QUANTITIES.items()}
        label = self._leaf(node, "Name", "IfcLabel", "QuantityName")
        return [(label, [values[test.kind.measure]] if test.kind else list(values.values()))]

    def predefined_type(self, test: Test) -> Formula:
        """Its own predefined type meets the test or, if that is unset or NOTDEFINED, its type's does."""
        defined = Test([[("Value", "!=", Literal("NOTDEFINED"))]])
        is_list = len(test.parts) == 1 and all(sign == "=" and each.kind != "regex" for _, sign, each in test.parts[0])
        strict = test if is_list else Test([*test.parts, *defined.parts])

        def lookup(place: Facets) -> tuple[list[Formula], list[Formula]]:
            if place is self and not self._names.has(self.scope.entity, "PredefinedType"):
                return [], []
            node = place._leaf(place.scope, "PredefinedType", "", "PredefinedType")
            return [_row([(strict, node)])], [_row([(defined, node)])]

        return self._with_override(lookup)

    def classification(self, system: Test | None, code: Test | None, name: Test | None) -> Formula:
        """It has a classification reference. Its own hide its type's: those of the system, if that is given."""

        def lookup(place: Facets) -> tuple[list[Formula], list[Formula]]:
            relation = place.scope.to("HasAssociations", "IfcRelAssociatesClassification", many=True)
            node = relation.to("RelatingClassification", "IfcClassificationReference", f"{place._prefix}Classification")
            place._shape.add(node)
            codes = [
                place._leaf(node, "Identification", "IfcIdentifier", "Code"),
                place._leaf(node, "ItemReference", "IfcIdentifier", "Code2x3"),
            ]
            labels = [place._leaf(node, "Name", "IfcLabel", "ClassName")]
            tests = [(system, list(place._systems(node))), (code, codes), (name, labels)]
            parts = [[(test, each) for each in nodes] for test, nodes in tests if test]
            present = _row(parts[0]) if system else bound(node)
            return ([_row(*parts)], [present]) if code or name else ([present], [])

        return self._with_override(lookup)

    def _systems(self, reference: Node) -> Iterator[Node]:
        """The name of the system, at each level that a chain of references may end at."""
        for level in range(1, _CLASSIFICATION_LEVELS + 1):
            system = reference.to("ReferencedSource", "IfcClassification")
            yield self._leaf(system, "Name", "IfcLabel", f"System{level if level > 1 else ''}")
            reference = reference.to("ReferencedSource", "IfcClassificationReference")

    def material(self, name: Test | None, category: Test | None) -> Formula:
        """It has a material, alone or in a set. Any association of its own hides its type's."""

        def lookup(place: Facets) -> tuple[list[Formula], list[Formula]]:
            relation = place.scope.to("HasAssociations", "IfcRelAssociatesMaterial", many=True)
            present = bound(place._leaf(relation, "RelatingMaterial", "IfcMaterialSelect", "Material"))
            if not (name or category):
                return [present], []
            rules: list[Formula] = []
            for label, (entity, steps) in _MATERIALS.items():
                node = relation.to("RelatingMaterial", entity)
                for attribute, member in steps:
                    node = node.to(attribute, member, many=attribute.endswith("s"))
                tests = {"Name": name, "Category": category}
                leaves = {key: place._leaf(node, key, "IfcLabel", f"{label}Material{key}") for key in tests}
                rules.append(_row(*([(test, leaves[key])] for key, test in tests.items() if test)))
            return rules, [present]

        return self._with_override(lookup)

    def whole(self, of: Node | None = None, name: str = "Whole") -> Node:
        """What it is a part of."""
        relation = (of or self.scope).to("Decomposes", "IfcRelAggregates")
        return relation.to("RelatingObject", "IfcObjectDefinition", self._prefix + name)

    def containers(self) -> list[Node]:
        """The spatial element that contains it, or a whole that it is a part of."""
        places = [self.scope]
        for _ in range(_WHOLES):
            places.append(self.whole(places[-1]))
        # IfcProduct is the nearest supertype of spatial elements that every release has.
        return [
            place.to("ContainedInStructure", "IfcRelContainedInSpatialStructure").to(
                "RelatingStructure", "IfcProduct", f"{self._prefix}{'Whole' * level}Container"
            )
            for level, place in enumerate(places)
        ]


def _row(*parts: Alternatives) -> Row:
    """A row in which one alternative of each part holds."""
    expressions: list[Expression] = [joined("or", (test.on(node) for test, node in part)) for part in parts]
    return Row(joined("and", expressions), frozenset(node for part in parts for _, node in part))
