"""Recognises a rule on a property, a classification, a material or a related instance by the path that it walks.

Such a facet looks in more places than one rule does, so the result is only the nearest to the rule.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby, product
from typing import NamedTuple

from mvd.engine.explanation.subjects import WayStep, subject_of
from mvd.engine.rules.values import read_number
from mvd.model import nouns
from mvd.requirements.conversion.spelling import BOUND_KEYS, Keys, all_keys, any_keys
from mvd.requirements.conversion.template_paths import RulePath
from mvd.requirements.yaml.document import Number
from mvd.schema.relationships import QUANTITY_VALUES
from mvd.view.parameters.expression import Expression, Literal, Logical, Term, is_choice, terms

_PROPERTY = (nouns.PROPERTY_SET, nouns.PROPERTY)
_QUANTITY = (nouns.PROPERTY_SET, nouns.QUANTITY)
_VALUES = ("NominalValue", "EnumerationValues", "ListValues", "DefinedValues", "PropertyReference")
_BOUNDS = ("LowerBoundValue", "UpperBoundValue")
_FACET_PARTS: dict[tuple[tuple[str, ...], str], tuple[str, str]] = {
    ((nouns.PROPERTY_SET,), "Name"): ("set", "set"),
    (_PROPERTY, "Name"): ("property", "name"),
    **{(_PROPERTY, attribute): ("property", "value") for attribute in (*_VALUES, *_BOUNDS)},
    (_QUANTITY, "Name"): ("quantity", "name"),
    **{(_QUANTITY, attribute): ("quantity", "value") for attribute in QUANTITY_VALUES.values()},
    ((nouns.CLASSIFICATION,), ""): ("classification", "itself"),
    ((nouns.CLASSIFICATION,), "ItemReference"): ("classification", "code"),
    ((nouns.CLASSIFICATION,), "Name"): ("classification", "name"),
    ((nouns.MATERIAL,), ""): ("material", "itself"),
    ((nouns.MATERIAL,), "Name"): ("material", "name"),
    ((nouns.MATERIAL,), "Category"): ("material", "category"),
    ((nouns.TYPE,), "PredefinedType"): ("predefined-type", "name"),
    ((nouns.TYPE,), ""): ("type", "itself"),
    ((nouns.CONTAINER,), ""): ("container", "itself"),
    (("whole",), ""): ("part-of", "itself"),
}
"""For the things that a path leads through and the attribute at its end, the key of the facet and the part of it."""

_DIFFERENCES = {
    "property": "a property is that of the occurrence or else of its type, is of any kind, and needs a value",
    "quantity": "a quantity is that of the occurrence or else of its type, is of any kind, and needs a value",
    "set": "a set is one of the occurrence or of its type",
    "classification": "a classification is that of the occurrence or else of its type, at any depth below its system",
    "material": "a material is that of the occurrence or else of its type, alone or in any set",
    "predefined-type": "the predefined type is that of the occurrence or else of its type",
    "type": "a type is found as in every release, and may be of a subtype",
    "container": "a container may also be that of a whole, and may be of a subtype",
    "part-of": "a whole is found by aggregation alone, and may be of a subtype",
}
_MOST_ALTERNATIVES = 64


class RecognisedRule(NamedTuple):
    """The facets that a rule is about, and how they differ from it."""

    keys: Keys
    differences: list[str]


def recognise(expression: Expression, paths: Mapping[str, list[RulePath]]) -> RecognisedRule | None:
    """The facets that an expression is about; None unless each of its terms is a part of one."""
    conditions = []
    differences: list[str] = []
    for alternative in _alternatives(expression):
        parts_by_kind: dict[str, dict[str, list[Expression]]] = {}
        in_quantities = False
        for test in alternative:
            test_paths = paths.get(next(terms(test)).left.rule_id or "", [])
            # A template may give one RuleID to both properties and quantities, and to the names of their parts.
            subjects = set(filter(None, map(_subject, test_paths)))
            subjects -= {("quantity", part) for kind, part in subjects if kind == "property"}
            if len(subjects) != 1:
                return None
            [subject] = subjects
            if len(set(map(_subject, test_paths))) > 1 and subject[1] != "set":
                differences.append(f"a RuleID that stands for several things is taken for a {' '.join(subject)}")
            in_quantities |= all(any(step.entity == "IfcElementQuantity" for step in path) for path in test_paths)
            parts_by_kind.setdefault(subject[0], {}).setdefault(subject[1], []).append(test)
        for kind in parts_by_kind.keys() & {"property", "quantity"}:
            parts_by_kind[kind] |= parts_by_kind.pop("set", {})
        facets = [_facet(kind, parts, in_quantities=in_quantities) for kind, parts in parts_by_kind.items()]
        if not all(facets):
            return None
        conditions.append(all_keys(list(filter(None, facets))))
        differences += [_DIFFERENCES[kind] for kind in parts_by_kind]
    return RecognisedRule(any_keys(conditions), differences) if conditions else None


def _alternatives(expression: Expression) -> list[list[Expression]]:
    """The ways in which an expression can hold, each as tests of one RuleID. None at all if there are too many."""
    if not isinstance(expression, Logical) or is_choice(expression) or expression.connective not in ("and", "or"):
        return [[expression]]
    ways: list[list[Expression]] = [] if expression.connective == "or" else [[]]
    for operand in expression.operands:
        more = _alternatives(operand)
        ways = ways + more if expression.connective == "or" else [one + other for one, other in product(ways, more)]
        if not more or len(ways) > _MOST_ALTERNATIVES:
            return []
    return ways


def _subject(path: RulePath) -> tuple[str, str] | None:
    """The facet that a path leads to, and the part of it; None if it leads to none."""
    way = []
    for step in path:
        holds_instances = step is not path[-1] or step.rule.attribute.startswith("Relating")
        way.append(WayStep(step.rule.attribute, (step.entity,) if step.entity else (), holds_instances, ""))
    subject = subject_of(tuple(way))
    topics = [nouns.PROPERTY_SET if topic == nouns.QUANTITY_SET else topic for topic, _ in groupby(subject.topics)]
    if topics[:1] == [nouns.TYPE] and topics[1:2] in ([nouns.PROPERTY_SET], [nouns.CLASSIFICATION], [nouns.MATERIAL]):
        del topics[0]
    found = _FACET_PARTS.get((tuple(topics), subject.attribute))
    if found is None or found[1] == "itself":
        return found
    owner = path[-2].entity
    if found[0] == "classification" and owner == "IfcClassification":
        return "classification", "system"
    is_of_parent = found[0] == "classification" and subject.things[-1].is_part_of_previous
    is_of_material_set = found[0] == "material" and owner != "IfcMaterial"
    return None if is_of_parent or is_of_material_set else found


def _facet(kind: str, tests: Mapping[str, list[Expression]], *, in_quantities: bool) -> Keys | None:
    """The facet of one kind whose parts have to pass these tests; None if it cannot say one of them."""
    parts = {part: values for part, each in tests.items() if (values := value_keys(each)) is not None}
    if len(parts) < len(tests) or any("exists" in values for values in parts.values()):
        return None
    if kind in ("property", "quantity"):
        names = {part: values for part, values in parts.items() if part != "value" and values}
        return {kind: names, **parts.get("value", {})} if "name" in names else None
    if kind == "set":
        return {"quantity-set" if in_quantities else "property-set": parts["set"]}
    if kind == "predefined-type":
        return {kind: parts["name"] or True}
    itself = parts.pop("itself", {})
    if kind in ("classification", "material"):
        return None if itself or not all(parts.values()) else {kind: parts or True}
    if len(itself) > 1 or not itself.keys() <= {"data-type", "one-of"}:
        return None
    return {kind: next(iter(itself.values()), True)}


def value_keys(tests: Sequence[Expression]) -> Keys | None:
    """The keys of a value, such as ``one-of``, that say what these tests of one RuleID do; None if there are none."""
    keys: Keys = {}
    for test in tests:
        more = _keys_of_test(test)
        if more is None or (keys.keys() & more.keys()) - {"none-of"}:
            return None
        if "none-of" in keys and "none-of" in more:
            more = {"none-of": keys["none-of"] + more["none-of"]}
        keys |= more
    return keys


def _keys_of_test(test: Expression) -> Keys | None:
    """The key of a value for one term, or for a choice between values."""
    if isinstance(test, Logical) and is_choice(test):
        return {"one-of": [_value(term.right) for term in terms(test) if isinstance(term.right, Literal)]}
    if not isinstance(test, Term) or not isinstance(test.right, Literal):
        return None
    metric, comparator, literal = test.left.metric, test.comparator, test.right
    if metric == "Exists":
        return {} if (literal.text.upper() == "TRUE") == (comparator == "=") else {"exists": False}
    if literal.kind == "regex":
        return {"pattern": literal.text} if (metric, comparator) == ("Value", "=") else None
    if metric == "Type":
        return {"data-type": literal.text} if comparator in ("=", ">=") else None
    if metric != "Value":
        return None
    if comparator in BOUND_KEYS:
        return None if read_number(literal.text) is None else {BOUND_KEYS[comparator]: Number(literal.text.strip())}
    return {"one-of" if comparator == "=" else "none-of": [_value(literal)]}


def _value(literal: Literal) -> str | bool:
    """A literal as a value of the YAML form."""
    if literal.text.upper() in ("TRUE", "FALSE"):
        return literal.text.upper() == "TRUE"
    return Number(literal.text) if literal.kind == "number" else literal.text
