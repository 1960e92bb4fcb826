"""YAML conditions, decided just as docs/authoring.md words them. It shares no code with the engine.

A condition is true, false, or None if it rests on a unit that is unusable.
"""

import math
import operator
import re

from tests.requirements.naive_model import (
    IN_PARTS,
    KINDS,
    Datum,
    follow,
    is_a,
    is_blank,
    items_in,
    system_of,
    values_of,
)

UNITS = {
    "mm": ("LENGTHUNIT", 1e-3),
    "cm": ("LENGTHUNIT", 1e-2),
    "m": ("LENGTHUNIT", 1.0),
    "ft": ("LENGTHUNIT", 0.3048),
    "cm2": ("AREAUNIT", 1e-4),
    "m2": ("AREAUNIT", 1.0),
}
RANGES = {"min": operator.ge, "max": operator.le, "above": operator.gt, "below": operator.lt}
COMPARISONS = ("equals", "one-of", "pattern", *RANGES)
BASED_ON = {"IfcPositiveLengthMeasure": "IfcLengthMeasure"}
SETS = {"property": "IfcPropertySet", "quantity": "IfcElementQuantity"}


def negated(truth):
    return None if truth is None else not truth


def any_of(truths):
    truths = list(truths)
    if True in truths:
        return True
    return None if None in truths else False


def all_of(truths):
    return negated(any_of(map(negated, truths)))


def as_list(value):
    return value if isinstance(value, list) else [value]


def as_keys(name):
    """A NAME as a mapping."""
    return name if isinstance(name, dict) else {"one-of": as_list(name)}


def is_number(value):
    return type(value) in (int, float)


def says_something(*texts):
    return any(text is not None and not is_blank(text) for text in texts)


def is_named(text, name):
    """Whether one text is a NAME."""
    keys = as_keys(name)
    if text is None:
        return False
    if "pattern" in keys:
        return re.fullmatch(keys["pattern"], text) is not None
    if "none-of" in keys:
        return not is_blank(text) and text not in keys["none-of"]
    return text in keys.get("one-of", [keys.get("equals")])


def has_named(things, names):
    """Whether one of the things, which are dicts of texts, has all the NAMEs, and none has a prohibited one."""
    prohibited = {key: name["none-of"] for key, name in names.items() if "none-of" in as_keys(name)}
    selecting = {key: name for key, name in names.items() if key not in prohibited}
    meant = [each for each in things if all(is_named(each[key], name) for key, name in selecting.items())]
    if any(each[key] in texts for each in meant for key, texts in prohibited.items()):
        return False
    return any(all(is_named(each[key], name) for key, name in names.items()) for each in meant)


class NaiveReading:
    """Decides conditions on a `NaiveModel`, for a view that has these `units`.

    A value that cannot be compared meets no comparison. With `suspect`, it meets those that stand in one sense: under
    an even number of negations if that is True, and under an odd number if it is False.
    """

    def __init__(self, model, units, population=(), suspect=None):
        self.model = model
        self.units = dict(UNITS[each] for each in units)
        self.population = population
        self.suspect = suspect
        self.doubts = 0
        """How many comparisons met a suspect value or an unusable unit, or had a namesake where they do not look."""

    def holds(self, condition, instance, sense=True):
        model = self.model
        match condition:
            case [*parts] | {"all": parts}:
                return all_of(self.holds(each, instance, sense) for each in parts)
            case {"any": parts}:
                return any_of(self.holds(each, instance, sense) for each in parts)
            case {"not": inner}:
                return negated(self.holds(inner, instance, not sense))
            case {"if": test, "then": inner}:
                return self.holds({"any": [{"not": test}, inner]}, instance, sense)
            case {"path": str(path)} if path.startswith("HasAssociations") and self.has_only_types_material(instance):
                self.doubts += 1
            case {"path": str(path)} if path.startswith("HasAssociations"):
                self.doubts += bool(set(model.materials(instance)) - {each.value for each in follow(instance, path)})
        match condition:
            case {"path": path, "some": inner}:
                return any_of(self.holds(inner, each.value, sense) for each in follow(instance, path))
            case {"path": path, "every": inner}:
                return all_of(self.holds(inner, each.value, sense) for each in follow(instance, path))
            case {"is": entities}:
                return any(is_a(instance, each) for each in as_list(entities))
            case {"type": related}:
                return self.has_related(model.types(instance), related, sense)
            case {"container": related}:
                return self.has_related(model.containers(instance), related, sense)
            case {"part-of": related}:
                return self.has_related(model.wholes(instance), related, sense)
            case {"predefined-type": True} if model.predefined_type(instance) == "USERDEFINED":
                names = [
                    instance.get("ObjectType"),
                    *(each.get("ElementType") for each in (instance, *model.types(instance))),
                ]
                return says_something(*names)
            case {"predefined-type": bool(wanted)}:
                return (model.predefined_type(instance) is not None) == wanted
            case {"predefined-type": name}:
                return is_named(model.predefined_type(instance), name)
            case {"property-set": name}:
                return self.has_set(instance, "property", name)
            case {"quantity-set": name}:
                return self.has_set(instance, "quantity", name)
            case {"material": wanted}:
                return self.has_material(instance, wanted)
            case {"classification": wanted}:
                return self.has_classification(instance, wanted)
            case {"property": name}:
                return self.has_value(self.values(instance, "property", name), condition, sense)
            case {"quantity": name}:
                return self.has_value(self.values(instance, "quantity", name), condition, sense)
        return self.has_at(instance, condition.get("path") or condition["attribute"], condition, sense)

    def has_only_types_material(self, instance):
        holders = (instance, *self.model.types(instance))
        own, *inherited = (self.model.relationships("IfcRelAssociatesMaterial", each) for each in holders)
        return not own and any(inherited)

    def has_related(self, instances, related, sense):
        if isinstance(related, bool):
            return bool(instances) == related
        condition = related if isinstance(related, dict) else {"is": related}
        results = [self.holds(condition, each, sense) for each in instances]
        self.doubts += len(set(results)) > 1
        return any_of(results)

    def has_set(self, instance, kind, name):
        return has_named([{"name": each.get("Name")} for each in self.model.sets(instance, SETS[kind])], {"name": name})

    def has_material(self, instance, wanted):
        found = [{"name": one.get("Name"), "category": one.get("Category")} for one in self.model.materials(instance)]
        found = [each for each in found if says_something(*each.values())]
        if isinstance(wanted, bool):
            return bool(found) == wanted
        return has_named(found, wanted if {"name", "category"} & set(as_keys(wanted)) else {"name": wanted})

    def has_classification(self, instance, wanted):
        found = []
        for each in self.model.references(instance):
            code = each.get("Identification") or each.get("ItemReference")
            if says_something(code, each.get("Name"), each.get("Location")):
                found.append({"system": system_of(each), "code": code, "name": each.get("Name")})
        if isinstance(wanted, bool):
            return bool(found) == wanted
        return has_named(found, wanted)

    def values(self, instance, kind, names):
        if isinstance(names, str):
            names = dict(zip(("name", "set"), reversed(names.split(".")), strict=False))
        found, places = [], []
        for each_kind, entity in SETS.items():
            for set_name, name, item in self.model.items(instance, entity):
                if "set" in names and not is_named(set_name, names["set"]):
                    continue
                if is_named(name, names["name"]) and each_kind == kind:
                    found += values_of(item)
                    places.append((set_name, name))
                elif is_named(name, names["name"]):
                    self.doubts += 1
                self.doubts += any(is_named(inner.get("Name"), names["name"]) for inner in items_in(item))
        self.doubts += len(places) - len(set(places))
        return found

    def has_at(self, instance, path, keys, sense):
        data = follow(instance, path)
        if "count" in keys:
            bounds = keys["count"] if isinstance(keys["count"], dict) else {"min": keys["count"], "max": keys["count"]}
            return bounds.get("min", 0) <= len({each.value for each in data}) <= bounds.get("max", math.inf)
        if keys.get("unique"):
            others = [each.value for other in self.population if other != instance for each in follow(other, path)]
            data = [each for each in data if each.value not in others]
        return self.has_value(data, keys, sense)

    def has_value(self, data, keys, sense):
        if keys.get("exists") is False:
            return all(is_blank(each.value) for each in data)
        found = any_of(self.meets(each, keys, sense) for each in data)
        if "none-of" not in keys:
            return found
        prohibition = {"one-of": keys["none-of"], **{key: keys[key] for key in ("unit",) if key in keys}}
        return all_of([found, negated(any_of(self.meets(each, prohibition, not sense) for each in data))])

    def meets(self, datum, keys, sense):
        """Whether one value meets all the keys but `none-of`."""
        comparisons = {key: keys[key] for key in COMPARISONS if key in keys}
        if is_blank(datum.value) and ("unit" in keys or not keys.keys() & {"equals", "one-of", "pattern"}):
            return False
        if not self.can_compare(datum, keys):
            self.doubts += bool(self.units) and datum.type in KINDS and self.model.factor(datum) is None
            self.doubts += sense == self.suspect
            return sense == self.suspect
        if "data-type" in keys and keys["data-type"] not in (datum.type, BASED_ON.get(datum.type)):
            return False
        if comparisons and self.units and datum.type in KINDS:
            factor = self.model.factor(datum)
            if factor is None:
                self.doubts += 1
                return None
            wanted = UNITS[keys["unit"]][1] if "unit" in keys else self.units[KINDS[datum.type]]
            datum = Datum(datum.value * factor / wanted)
        return all(compare(datum.value, key, literal) for key, literal in comparisons.items())

    @staticmethod
    def can_compare(datum, keys):
        if datum is IN_PARTS:
            return not keys.keys() & {*COMPARISONS, "none-of", "unit", "data-type"}
        if isinstance(keys.get("equals"), bool):
            return isinstance(datum.value, bool) or is_blank(datum.value)
        if "unit" in keys:
            return KINDS.get(datum.type) == UNITS[keys["unit"]][0]
        return is_number(datum.value) or not keys.keys() & RANGES.keys()


def compare(value, key, literal):
    if key == "pattern":
        return re.fullmatch(literal, str(value).upper() if isinstance(value, bool) else str(value)) is not None
    if key in RANGES:
        return is_number(value) and RANGES[key](literal if is_equal(value, literal) else value, literal)
    return any(is_equal(value, each) for each in as_list(literal))


def is_equal(value, literal):
    if isinstance(value, bool) or isinstance(literal, bool):
        return value is literal
    if is_number(value):
        return is_number(literal) and math.isclose(value, literal, rel_tol=1e-6)
    return value == str(literal)


def outcomes(model, units, root, concept):
    """For each instance of a root's entity, the outcomes that the manual allows, with the most exact one first.

    They are ``pass``, ``fail``, ``unchecked`` and ``left out``. There are two only where a value could not be compared:
    an instance may be unchecked although any value would give the same verdict, and a `where` in doubt may select it.
    """
    where = [each["where"] for each in (root, concept) if "where" in each]
    instances = model.instances(root["entity"])
    population = [each for each in instances if NaiveReading(model, units).holds(where, each)]
    required = concept["require"]
    if concept.get("level") in ("excluded", "not-recommended"):
        required = {"not": required}
    found = {}
    for instance in instances:
        readings = [NaiveReading(model, units, population, suspect) for suspect in (None, True, False)]
        plain, hoping, fearing = readings
        selected = plain.holds(where, instance)
        if selected is False:
            could_be_selected = {each.holds(where, instance) for each in (hoping, fearing)} != {False}
            allowed = ["unchecked" if could_be_selected else "left out"]
        elif plain.holds(required, instance) is False:
            allowed = ["fail"]
        elif plain.holds(required, instance) and fearing.holds(required, instance):
            allowed = ["pass"]
        else:
            allowed = ["unchecked"]
        if any(each.doubts for each in readings):
            allowed.append("unchecked")
        found[instance.get("Name")] = allowed
    return found
