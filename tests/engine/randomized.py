"""Seeded random views and models. They draw on few names and values, so that rules often hold and often do not."""

import math
import random
from dataclasses import fields, is_dataclass, replace

from mvd.model.protocol import Typed, Unreadable
from tests.engine import build
from tests.engine.build import Building

TEXTS = ("a", "a", "b", "b", "A", "ab", " ", "2", None)
VALUES = (
    *(Typed("IfcLabel", text) for text in ("a", "b", "2", "")),
    *(Typed("IfcInteger", number) for number in (0, 2)),
    *(Typed("IfcReal", number) for number in (2.0, 2.0000001, 2.1, -1.0, math.nan)),
    *(Typed("IfcBoolean", truth) for truth in (True, False)),
    Typed("IfcLogical", "UNKNOWN"),
    Typed("IfcPositiveLengthMeasure", 2.0),
    Typed("IfcReal", Unreadable("2,0")),
)
PROPERTIES = (
    "IfcProperty",
    "IfcSimpleProperty",
    "IfcPropertySingleValue",
    "IfcComplexProperty",
    "IfcPropertyListValue",
)
ELEMENTS = ("IfcElement", "IfcWall", "IfcDoor", "IfcWallStandardCase")
VALUE_TYPES = ("IfcValue", "IfcLabel", "IfcReal", "IfcSimpleValue", "IfcLengthMeasure")

# For each family of instances: its entities, and its attributes with the family of their members.
FAMILIES = {
    "element": (
        ELEMENTS,
        {
            "Name": "text",
            "PredefinedType": "item",
            "OverallHeight": "number",
            "IsDefinedBy": "definition",
            "IsDecomposedBy": "aggregation",
        },
    ),
    "definition": (("IfcRelDefinesByProperties",), {"RelatingPropertyDefinition": "set", "RelatedObjects": "element"}),
    "aggregation": (("IfcRelAggregates",), {"RelatedObjects": "element", "Name": "text"}),
    "set": (("IfcPropertySet",), {"Name": "text", "Description": "text", "HasProperties": "property"}),
    "property": (
        PROPERTIES,
        {
            "Name": "text",
            "NominalValue": "value",
            "ListValues": "value",
            "HasProperties": "property",
            "PartOfPset": "set",
        },
    ),
    "text": (("IfcLabel", "IfcText", "IfcIdentifier"), {}),
    "item": (("IfcWallTypeEnum", "IfcDoorTypeEnum"), {}),
    "number": (("IfcPositiveLengthMeasure", "IfcLengthMeasure"), {}),
    "value": (VALUE_TYPES, {}),
}
LITERALS = {
    "text": ("'a'", "'a'", "'b'", "'ab'", "'A'", "2", "reg'a.*'", "reg'[ab]'"),
    "item": ("'NOTDEFINED'", "'userdefined'", "reg'USER.*'"),
    "number": ("2", "2.05", "'2'", "1e1", "'a'"),
    "value": ("'a'", "2", "2.0", "'2'", "0", "TRUE", "false", "UNKNOWN", "2.05", "reg'[ab]'"),
}
COMPARATORS = ("=", "=", "=", "!=", "<", "<=", ">", ">=")
CONNECTIVES = ("and", "and", "and", "or", "or", "xor", "nand", "nor", "nxor")
TEMPLATE_FAMILIES = {1: "element", 2: "set", 3: "property", 4: "property"}


def random_model(seed):
    """Shared sets and properties, unset values, and cycles of parts and of complex properties."""
    chance, model = random.Random(seed), Building()
    pick = chance.choice

    def some(items, most):
        return chance.sample(items, chance.randint(0, most))

    properties = [
        model.add("IfcPropertySingleValue", Name=pick(TEXTS), NominalValue=pick((*VALUES, None))) for _ in range(5)
    ]
    properties.append(model.add("IfcPropertyListValue", Name=pick(TEXTS), ListValues=some(VALUES, 3)))
    complexes = [model.add("IfcComplexProperty", Name=pick(TEXTS)) for _ in range(2)]
    properties += complexes
    for each in complexes:
        each.values["HasProperties"] = some(properties + complexes[:1], 2)
    sets = [
        model.add("IfcPropertySet", Name=pick(TEXTS), Description=pick(TEXTS), HasProperties=some(properties, 3))
        for _ in range(4)
    ]
    elements = []
    for _ in range(5):
        kind = pick(ELEMENTS[1:])
        height = {"OverallHeight": pick((2.0, 2.1, 10.0, None))} if kind == "IfcDoor" else {}
        elements.append(
            model.add(kind, Name=pick(TEXTS), PredefinedType=pick(("NOTDEFINED", "USERDEFINED", None)), **height)
        )
    for each in sets:
        model.add("IfcRelDefinesByProperties", RelatedObjects=some(elements, 3), RelatingPropertyDefinition=each)
    for each in some(elements, 3):
        model.add("IfcRelAggregates", Name=pick(TEXTS), RelatingObject=each, RelatedObjects=some(elements, 2))
    return model


class RandomView:
    """Four templates that refer to each other, and three roots with four concepts each."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.repeats_ids, self.constrains, self.recurses = (chance.random() < share for share in (0.5, 0.5, 0.3))
        self.count = 0
        self.ids = {}
        """For each template, its RuleIDs with the family of what they bind."""
        templates = [self._template(number) for number in reversed(TEMPLATE_FAMILIES)]
        self.content = (*templates, *map(self._root, range(3)))

    def _sometimes(self, share):
        return self.chance.random() < share

    def _template(self, number):
        family = TEMPLATE_FAMILIES[number]
        self.current, self.ids[number], self.may_recurse = number, [], self.recurses
        general, *special = FAMILIES[family][0]
        variants = [
            build.template(10 * number + index, name, *self._attributes(family, 1))
            for index, name in enumerate(self.chance.sample([general, *special], 2 if special else 0))
            if self._sometimes(0.25)
        ]
        return build.template(number, general, *self._attributes(family, 3 if number == 1 else 2), *variants)

    def _rule_id(self, family, share):
        if not self._sometimes(share):
            return None
        self.count += 1
        name = f"{family}{self.chance.randint(1, 2) if self.repeats_ids else self.count}"
        self.ids[self.current].append((name, family))
        return name

    def _attributes(self, family, depth):
        choices = [(name, kind) for name, kind in FAMILIES[family][1].items() if depth or kind in LITERALS]
        chosen = self.chance.sample(choices, min(len(choices), self.chance.randint(1, 3)))
        return [self._attribute(name, kind, depth) for name, kind in chosen]

    def _attribute(self, name, family, depth):
        is_simple = family in LITERALS
        rule_id = self._rule_id(family, 0.9 if is_simple else 0.3)
        count = self.chance.choice((0, 0, 0, 1, 2) if is_simple else (1, 1, 1, 2))
        content = [self._entity(family, depth) for _ in range(count)]
        return build.attribute(name, *content, *self._constraints(family, (rule_id, name), 0.12), id=rule_id)

    def _entity(self, family, depth):
        names = FAMILIES[family][0]
        name = names[0] if self._sometimes(0.4) else self.chance.choice(names)
        rule_id, content = self._rule_id(family, 0.2), self._reference(family)
        if family not in LITERALS and (not content or self._sometimes(0.2)):
            content += self._attributes(family, depth - 1)
        return build.entity(name, *content, *self._constraints(family, (rule_id,), 0.06), id=rule_id)

    def _reference(self, family):
        numbers = [each for each in self.ids if TEMPLATE_FAMILIES[each] == family]
        numbers = [each for each in numbers if each != self.current or self.may_recurse]
        if not (numbers and self._sometimes(0.7)):
            return []
        number, prefix = self.chance.choice(numbers), self.chance.choice(("", "", "P_", "Q_"))
        self.may_recurse &= number != self.current
        self.ids[self.current] += [(prefix + name, kind) for name, kind in self.ids[number]]
        return [build.use(number, prefix or None)]

    def _constraints(self, family, names, share):
        if not (self.constrains and self._sometimes(share)):
            return []
        own = [(name, family) for name in ("", "SELF", *names) if name is not None and not name[-1:].isdigit()]
        return [build.constraint(self._expression(own, 1, in_rule=False))]

    def _term(self, ids, in_rule):
        pick = self.chance.choice
        name, family = pick(ids)
        metric = pick(
            ("Value",) * 5 + ("Exists", "Exists", "Size", "Type") + ("Unique",) * self._sometimes(0.4 * in_rule)
        )
        if metric in ("Exists", "Unique"):
            return f"{name}[{metric}]{pick(('=', '=', '!='))}{pick(('TRUE', 'TRUE', 'FALSE'))}"
        if in_rule and self._sometimes(0.12):
            return f"{name}[{metric}]{pick(COMPARATORS)}{pick(ids)[0]}[{metric}]"
        if metric == "Size":
            return f"{name}[Size]{pick(COMPARATORS)}{pick('0112')}"
        is_value = metric == "Value" and family in LITERALS
        literal = pick(LITERALS[family]) if is_value else f"'{pick(FAMILIES[family][0])}'"
        return f"{name}[{metric}]{pick(COMPARATORS[: 4 if literal.startswith('reg') else None])}{literal}"

    def _expression(self, ids, depth, in_rule=True):
        negation = "NOT " * self._sometimes(0.12)
        if not depth or self._sometimes(0.35):
            return negation + self._term(ids, in_rule)
        operands = [self._expression(ids, depth - 1, in_rule) for _ in range(self.chance.choice((2, 2, 3)))]
        return f"{negation}({f' {self.chance.choice(CONNECTIVES).upper()} '.join(operands)})"

    def _rule(self, ids, depth):
        if depth and self._sometimes(0.35):
            members = [self._rule(ids, depth - 1) for _ in range(self.chance.randint(1, 3))]
            return build.group(self.chance.choice((*CONNECTIVES, "not")), *members)
        near = self.chance.sample(ids, min(len(ids), self.chance.randint(1, 4)))
        precision = self.chance.choice(
            ({},) * 8 + ({"precision": 0.03}, {"precision": 0.06, "relativePrecision": "false"})
        )
        negation = "true" if self._sometimes(0.15) else None
        return build.rule(self._expression(near, self.chance.choice((1, 1, 2))), negation=negation, **precision)

    def _content(self, family, has_rules):
        numbers = [number for number, each in TEMPLATE_FAMILIES.items() if each == family]
        uses = [(self.chance.choice(numbers), prefix) for prefix in ("", "R_")[: 1 + self._sometimes(0.15)]]
        ids = [("SELF", family), *((prefix + name, kind) for each, prefix in uses for name, kind in self.ids[each])]
        rule = self._for_every(ids) if not self.recurses and self._sometimes(0.35) else self._rule(ids, 2)
        return *(build.use(number, prefix or None) for number, prefix in uses), *[rule] * has_rules

    def _for_every(self, ids):
        """A rule with an Applicability, on neighbouring RuleIDs that stand in one place."""
        single = [each for each in ids if ids.count(each) == 1]
        start = self.chance.randrange(len(single))
        near = single[start : start + 3]
        bounds = {
            "least": self.chance.choice((*[None] * 8, 1, 2)),
            "most": self.chance.choice((None, None, None, 2)),
        }
        text = self.chance.choice((f"{near[0][0]}[Exists]=TRUE", self._expression(near, 1)))
        condition = build.applicability(text, **bounds)
        demands = [self._rule([*near, self.chance.choice(single)], 1) for _ in range(2)]
        return build.group("or", condition, *demands)

    def _root(self, index):
        family = self.chance.choice(("element", "element", "set", "property"))
        concepts = [
            build.concept(*self._content(family, self._sometimes(0.9)), name=f"C{number}", number=number)
            for number in range(100 + 10 * index, 104 + 10 * index)
        ]
        condition = [build.applicability(*self._content(family, True))] * self._sometimes(0.3)
        return build.root(self.chance.choice(FAMILIES[family][0][:2]), *condition, *concepts, number=200 + index)


def shuffled_view(item, chance):
    """A view with its roots, concepts, rules and operands in another order. Ties between SubTemplates keep theirs."""
    if not is_dataclass(item):
        return item
    changes = {}
    for field in fields(item):
        value = getattr(item, field.name)
        if isinstance(value, tuple):
            members = [shuffled_view(each, chance) for each in value]
            if field.name != "sub_templates":
                chance.shuffle(members)
            changes[field.name] = tuple(members)
        else:
            changes[field.name] = shuffled_view(value, chance)
    return replace(item, **changes)


def shuffle_model(model, chance):
    """Put the instances, and the members of every collection, in another order."""
    chance.shuffle(model.records)
    for record in model.records:
        for value in record.values.values():
            if isinstance(value, list):
                chance.shuffle(value)
