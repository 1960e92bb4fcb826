"""Reads the conditions under `where` and `require`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd.requirements.yaml import logic
from mvd.requirements.yaml.document import Item
from mvd.requirements.yaml.facets import QUANTITIES, Facets
from mvd.requirements.yaml.logic import TRUE, Formula, Node, Not, Row, all_of, any_of, bound, joined, negated, worded
from mvd.requirements.yaml.names import LONGEST_PATH, Holds, Names
from mvd.requirements.yaml.raw import read_raw
from mvd.requirements.yaml.templates import Templates
from mvd.requirements.yaml.values import VALUE_KEYS, Test, Values
from mvd.view.parameters.expression import Literal

Fields = Mapping[str, Item]
_OF_ATTRIBUTES = (*VALUE_KEYS, "unique", "count")

SUBJECTS: dict[str, tuple[str, ...]] = {
    "attribute": _OF_ATTRIBUTES,
    "path": (*_OF_ATTRIBUTES, "some", "every"),
    "property": VALUE_KEYS,
    "quantity": VALUE_KEYS,
    "property-set": (),
    "quantity-set": (),
    "predefined-type": (),
    "is": (),
    "type": (),
    "classification": (),
    "material": (),
    "container": (),
    "part-of": (),
    "all": (),
    "any": (),
    "not": (),
    "if": ("then",),
    "rule": ("template", "bind"),
}
"""The key that says what a condition is about, and those that may stand beside it, besides ``description``."""

_KEYS = dict.fromkeys((*SUBJECTS, *(key for keys in SUBJECTS.values() for key in keys), "description"))
_MEASURES = Holds(frozenset(QUANTITIES), frozenset({"REAL"}), frozenset())


def read_count(item: Item) -> tuple[int, int | None]:
    """The least and the most of ``count: 2`` or ``count: {min: 1, max: 3}``."""
    fields = item.fields(("min", "max")) if isinstance(item.value, dict) else {"min": item, "max": item}
    least, most = (fields[key].whole() if key in fields else None for key in ("min", "max"))
    if most is None and not least:
        item.fail("this count allows any number")
    if most is not None and (least or 0) > most:
        item.fail("the range is empty")
    return least or 0, most


class Conditions:
    """Reads the conditions of one view."""

    def __init__(self, names: Names, values: Values, templates: Templates, limits: Limits) -> None:
        self._names = names
        self._values = values
        self._templates = templates
        self._limits = limits
        self._count = 0
        self._shape: set[Node] = set()

    def compile(self, item: Item, entity: str) -> tuple[Formula, frozenset[Node]]:
        """The formula for instances of `entity`, and the nodes that its facets add to the template."""
        self._shape = set()
        return self._read(item, Node.root(entity)), frozenset(self._shape)

    def _read(self, item: Item, scope: Node) -> Formula:
        # A condition on a type or a container is read once for each way there.
        self._count += 1
        if self._count > self._limits.template_rules:
            raise LimitError(
                f"has more than the limit of {self._limits.template_rules:,} conditions", item.path, item.line
            )
        if len(scope.below()) > LONGEST_PATH:
            item.fail(f"a condition can lie at most {LONGEST_PATH} steps from the root's instances")
        if isinstance(item.value, list):
            formula = self._all(item, {}, scope)
            return formula if formula.line else replace(formula, line=item.line)
        if not isinstance(item.value, dict):
            item.expected("a condition, such as {attribute: Name}, or a list of them")
        subject, fields = _subject(item)
        reader: Callable[[Item, Fields, Node], Formula] = getattr(self, "_" + subject.replace("-", "_"))
        formula = reader(fields[subject], fields, scope)
        if "description" in fields:
            formula = replace(formula, text=fields["description"].name(), is_authors=True, is_whole=True)
        return formula if formula.line else replace(formula, line=item.line)

    def _facets(self, item: Item, scope: Node, owner: str, noun: str) -> Facets:
        facets = Facets(self._names, scope, self._shape)
        if not (facets.can_be(owner) or (noun == "properties" and facets.has_own_sets())):
            item.fail(f"an {scope.entity} cannot have {noun}")
        return facets

    def _all(self, item: Item, _: Fields, scope: Node) -> Formula:
        return all_of(self._read(each, scope) for each in item.items())

    def _any(self, item: Item, _: Fields, scope: Node) -> Formula:
        return any_of(self._read(each, scope) for each in item.items())

    def _not(self, item: Item, _: Fields, scope: Node) -> Formula:
        if isinstance(item.value, list):
            item.fail("not takes one condition; put a list under any or all")
        return negated(self._read(item, scope))

    def _if(self, item: Item, fields: Fields, scope: Node) -> Formula:
        if "then" not in fields:
            item.at_key().fail("the key 'then' is missing")
        condition, demand = self._read(item, scope), self._read(fields["then"], scope)
        return worded(any_of([demand, negated(condition)]), f"if {condition.text}, then {demand.text}")

    def _rule(self, item: Item, fields: Fields, scope: Node) -> Formula:
        if scope.parent is not None:
            item.fail("a raw rule starts at the root's instances, so it cannot stand under another condition's path")
        return read_raw(fields, scope, self._names, self._templates, self._limits)

    def _attribute(self, item: Item, fields: Fields, scope: Node) -> Formula:
        if "." in item.text():
            item.fail("attribute takes one name; use path for a dotted path")
        return self._path(item, fields, scope)

    def _path(self, item: Item, fields: Fields, scope: Node) -> Formula:
        given = [key for key in SUBJECTS["path"] if key in fields]
        alone = next((key for key in ("some", "every", "count") if key in fields), None)
        if alone and len(given) > 1:
            other = next(key for key in given if key != alone)
            fields[other].at_key().fail(f"{alone} and {other} cannot share a condition; put two conditions in a list")
        node = self._names.follow(item, scope, to_entity=alone in ("some", "every"))
        label = item.text() if item.text().count(".") < 3 else "..." + ".".join(item.text().split(".")[-2:])
        if alone == "count":
            return _counted(fields["count"], node, label)
        if alone:
            inner = self._read(fields[alone], node)
            formula = (logic.some if alone == "some" else logic.every)(scope, node, inner)
            return worded(formula, f"for {alone} {label}, {inner.text}")
        test = self._values.read(fields, self._names.holds_at(node))
        if "unique" in fields:
            if not fields["unique"].flag() or test.is_negative:
                fields["unique"].fail("unique can only be true, and needs a value")
            test.parts = test.parts or [[("Exists", "=", TRUE)]]
            test.add("Unique", "=", [TRUE], "is unique")
        return _tested(Row(test.on(node), frozenset({node})), label, test)

    def _property(self, item: Item, fields: Fields, scope: Node) -> Formula:
        facets = self._facets(item, scope, "IfcObjectDefinition", "properties")
        return self._member(item, facets, "IfcPropertySet", self._values.read(fields))

    def _quantity(self, item: Item, fields: Fields, scope: Node) -> Formula:
        facets = self._facets(item, scope, "IfcObjectDefinition", "quantities")
        return self._member(item, facets, "IfcElementQuantity", self._values.read(fields, _MEASURES))

    def _member(self, item: Item, facets: Facets, entity: str, test: Test) -> Formula:
        if isinstance(item.value, dict):
            parts = item.fields(("set", "name"), ("name",))
        else:
            words = item.text().split(".", 1)
            if not all(word and word == word.strip() for word in words):
                item.expected("Set.Name, with no spaces around either")
            parts = {
                key: replace(item, value=word, unquoted=False)
                for key, word in zip(("name", "set"), words[::-1], strict=False)
            }
        set_name, name = self._optional(parts, "set"), self._values.short(parts["name"])
        label = f"{set_name.name}.{name.name}" if set_name else name.name
        return _tested(facets.member(entity, set_name, name, test), label, test)

    def _optional(self, fields: Fields, key: str) -> Test | None:
        return self._values.short(fields[key]) if key in fields else None

    def _property_set(self, item: Item, _: Fields, scope: Node) -> Formula:
        facets, name = self._facets(item, scope, "IfcObjectDefinition", "properties"), self._values.short(item)
        return worded(facets.named_set("IfcPropertySet", name), _has_set("property set", name))

    def _quantity_set(self, item: Item, _: Fields, scope: Node) -> Formula:
        facets, name = self._facets(item, scope, "IfcObjectDefinition", "quantities"), self._values.short(item)
        return worded(facets.named_set("IfcElementQuantity", name), _has_set("quantity set", name))

    def _predefined_type(self, item: Item, _: Fields, scope: Node) -> Formula:
        # In IFC2X3 most occurrences leave the attribute to their type.
        owners = {scope.entity, *(f"{name}Type" for name in self._names.subtypes(scope.entity))}
        items = frozenset[str]().union(*(self._names.holds(each, "PredefinedType").items for each in owners))
        if not items:
            item.fail(f"{scope.entity} has no PredefinedType in {self._names.label}")
        if isinstance(item.value, bool):
            test = Test(is_negative=not item.value)
        else:
            test = self._values.short(item, Holds(frozenset(), frozenset({"ENUMERATION"}), items))
        if any((sign, each.text) == ("=", "NOTDEFINED") for part in test.parts for _, sign, each in part):
            item.fail("NOTDEFINED counts as no predefined type; write 'predefined-type: false'")
        return _tested(Facets(self._names, scope, self._shape).predefined_type(test), "the predefined type", test)

    def _is(self, item: Item, _: Fields, scope: Node) -> Formula:
        entities = [self._names.subtype(each, each.text(), scope.entity) for each in item.one_or_more()]
        terms = [
            scope.term("=" if len(self._names.subtypes(name)) == 1 else ">=", Literal(name), "Type")
            for name in entities
        ]
        return Row(joined("or", terms), frozenset({scope}), text=f"is an {' or '.join(entities)}")

    def _type(self, item: Item, _: Fields, scope: Node) -> Formula:
        nodes = self._facets(item, scope, "IfcObject", "a type").type_objects()
        return self._related(item, scope, nodes, "type")

    def _container(self, item: Item, _: Fields, scope: Node) -> Formula:
        facets = self._facets(item, scope, "IfcProduct", "a container")
        if not self._names.has(scope.entity, "ContainedInStructure"):
            item.fail(f"an {scope.entity} cannot have a container; use part-of")
        return self._related(item, scope, facets.containers(), "container")

    def _part_of(self, item: Item, _: Fields, scope: Node) -> Formula:
        return self._related(
            item, scope, [self._facets(item, scope, "IfcObjectDefinition", "a whole").whole()], "whole"
        )

    def _related(self, item: Item, scope: Node, nodes: list[Node], noun: str) -> Formula:
        """true or false, one or more entities, or a condition on the instance at any of the nodes."""
        self._shape.update(nodes)
        if isinstance(item.value, bool):
            return _present(any_of(map(bound, nodes)), item.value, noun)
        are_entities = all(isinstance(each.value, str) for each in item.one_or_more())
        inner = [self._is(item, {}, node) if are_entities else self._read(item, node) for node in nodes]
        formula = any_of(logic.some(scope, node, each) for node, each in zip(nodes, inner, strict=True))
        return worded(formula, f"its {noun} {inner[0].text}" if are_entities else f"for its {noun}, {inner[0].text}")

    def _classification(self, item: Item, _: Fields, scope: Node) -> Formula:
        facets = self._facets(item, scope, "IfcObjectDefinition", "a classification")
        if isinstance(item.value, bool):
            return _present(facets.classification(None, None, None), item.value, "classification")
        if not isinstance(item.value, dict):
            item.expected("true, false, or a mapping with system, code or name")
        keys = ("system", "code", "name")
        tests = {key: self._optional(item.fields(keys), key) for key in keys}
        return worded(facets.classification(*tests.values()), _whose("classification", tests))

    def _material(self, item: Item, _: Fields, scope: Node) -> Formula:
        facets = self._facets(item, scope, "IfcObjectDefinition", "a material")
        if isinstance(item.value, bool):
            return _present(facets.material(None, None), item.value, "material")
        keys = ("name", "category")
        fields = item.fields(keys) if isinstance(item.value, dict) else {"name": item}
        if "category" in fields and not self._names.has("IfcMaterial", "Category"):
            fields["category"].fail(f"a material has no category in {self._names.label}")
        tests = {key: self._optional(fields, key) for key in keys}
        return worded(facets.material(*tests.values()), _whose("material", tests))


def _subject(item: Item) -> tuple[str, Fields]:
    fields = item.fields(_KEYS)
    subjects = [key for key in fields if key in SUBJECTS]
    if not subjects:
        item.fail(f"a condition needs one of {', '.join(SUBJECTS)}")
    if subjects[1:]:
        cause = f"{subjects[0]} and {subjects[1]} cannot share a condition; put two conditions in a list"
        fields[subjects[1]].at_key().fail(cause)
    for key, each in fields.items():
        if key not in (*subjects, *SUBJECTS[subjects[0]], "description"):
            owners = " or ".join(subject for subject, keys in SUBJECTS.items() if key in keys)
            each.at_key().fail(f"{key} goes with {owners}, not with {subjects[0]}")
    return subjects[0], fields


def _has_set(noun: str, name: Test) -> str:
    return f"has a {noun} whose name {name.text}" if name.name.startswith("(") else f"has {name.name}"


def _tested(formula: Formula, label: str, test: Test) -> Formula:
    return worded(Not(formula) if test.is_negative else formula, f"{label} {test.text}")


def _present(formula: Formula, wanted: bool, noun: str) -> Formula:
    return worded(formula, f"has a {noun}") if wanted else worded(Not(formula), f"has no {noun}")


def _whose(noun: str, tests: Mapping[str, Test | None]) -> str:
    return f"has a {noun} whose " + " and whose ".join(f"{key} {test.text}" for key, test in tests.items() if test)


def _counted(item: Item, node: Node, label: str) -> Formula:
    if not node.many:
        item.at_key().fail(f"{node.attribute} has at most one member; use exists")
    least, most = read_count(item)

    def at_least(number: int) -> Row:
        return Row(node.term(">=", Literal(str(number), "number"), "Size"), frozenset({node}))

    # A size of 0 is also true of rows in which the node is unbound, so an upper bound is a negation.
    parts: list[Formula] = [at_least(least)] if least else []
    parts += [] if most is None else [Not(at_least(most + 1))]
    size = f"at least {least}" if most is None else str(most) if least == most else f"{least} to {most}"
    return worded(all_of(parts), f"{label} has {size} members")
