"""Random conditions on random models mean what a direct reading of them says."""

import random

import pytest

from mvd import build_view
from mvd.authoring.build import build_mvdxml
from mvd.model import open_model
from mvd.view import read_view
from tests.requirements.yaml.short_forms import Model, failing, outline

PATHS = [
    "IsDecomposedBy.RelatedObjects",
    "IsDecomposedBy.RelatedObjects.IfcWall",
    "IsDecomposedBy.RelatedObjects.IfcElement",
    "Decomposes.RelatingObject",
    "Decomposes.RelatingObject.IfcElement",
    "Decomposes.RelatingObject.IsDecomposedBy.RelatedObjects",
]


def random_model(rng):
    model, elements = Model(), []

    def sets():
        values = ["IFCLABEL('a')", "IFCLABEL('b')", "$"]
        return [model.pset("P", model.single(name, rng.choice(values))) for name in "RS" if rng.random() < 0.6]

    for number in range(16):
        description = rng.choice(["'a'", "'b'", "$"])
        element = model.named(rng.choice(["IfcWall", "IfcWallStandardCase"]), number, Description=description)
        model.define(element, *sets())
        if rng.random() < 0.7:
            model.type(element, *sets())
        elements.append(element)
    for start in range(1, 15, 2):
        model.aggregate(rng.choice(elements[:start][-4:]), *elements[start : start + rng.randint(1, 2)])
    return model


def random_condition(rng, depth):
    kind = rng.choice(["any", "all", "not", "if", "some", "some", "every", "every", "leaf"]) if depth else "leaf"
    inner = [random_condition(rng, depth - 1) for _ in range(2)] if kind != "leaf" else []
    if kind in ("any", "all"):
        return {kind: inner}
    if kind == "not":
        return {"not": inner[0]}
    if kind == "if":
        return {"if": inner[0], "then": inner[1]}
    if kind != "leaf":
        return {"path": rng.choice(PATHS), kind: inner[0]}
    test = rng.choice([{}, {"exists": False}, {"equals": "a"}, {"equals": "b"}, {"none-of": ["a"]}])
    return rng.choice(
        [
            {"attribute": "Description", **test},
            {"attribute": "Description", **test},
            {"path": f"{rng.choice(PATHS)}.Description", **test},
            {"property": f"P.{rng.choice('RS')}", **test},
            {"path": rng.choice(PATHS), **rng.choice([{}, {"exists": False}])},
            {"attribute": "IsDecomposedBy", "count": rng.choice([0, 1, {"min": 2}, {"max": 1}])},
            {"is": "IfcWallStandardCase"},
            {"type": rng.random() < 0.5},
        ]
    )


def follow(members, path):
    for word in path.split("."):
        if word.startswith("Ifc"):
            members = [each for each in members if word in each.entity.lineage]
        else:
            values = [each.get(word) for each in members]
            members = [one for each in values for one in (each if isinstance(each, list) else [each]) if one]
    return members


def holds(condition, instance):
    match condition:
        case {"any": parts}:
            return any(holds(each, instance) for each in parts)
        case {"all": parts}:
            return all(holds(each, instance) for each in parts)
        case {"not": inner}:
            return not holds(inner, instance)
        case {"if": test, "then": inner}:
            return holds(inner, instance) or not holds(test, instance)
        case {"path": path, "some": inner}:
            return any(holds(inner, each) for each in follow([instance], path))
        case {"path": path, "every": inner}:
            return all(holds(inner, each) for each in follow([instance], path))
        case {"is": entity}:
            return entity in instance.entity.lineage
        case {"type": wanted}:
            return bool(follow([instance], "IsTypedBy")) == wanted
        case {"attribute": name, "count": count}:
            bounds = count if isinstance(count, dict) else {"min": count, "max": count}
            return bounds.get("min", 0) <= len(follow([instance], name)) <= bounds.get("max", 99)
        case {"property": name}:
            ways = ("IsDefinedBy.RelatingPropertyDefinition", "IsTypedBy.RelatingType.HasPropertySets")
            own, inherited = (
                [each for each in follow([instance], f"{way}.HasProperties") if each.get("Name") == name[2:]]
                for way in ways
            )
            values = [each.value for each in follow(own or inherited, "NominalValue")]
        case _:
            values = follow([instance], condition.get("path") or condition["attribute"])
    if "equals" in condition:
        return condition["equals"] in values
    if "none-of" in condition:
        return bool(values) and not any(each in condition["none-of"] for each in values)
    return bool(values) == condition.get("exists", True)


@pytest.mark.parametrize("seed", range(4))
def test_the_rules_mean_what_the_condition_says(seed):
    rng = random.Random(seed)
    model, conditions = random_model(rng), [random_condition(rng, rng.randint(1, 4)) for _ in range(25)]
    concepts = [{"name": number, "require": each} for number, each in enumerate(conditions)]
    view = build_view(outline(None, roots=[{"entity": "IfcWall", "concepts": concepts}]))
    walls = list(open_model(model.text().encode()).instances("IfcWall"))
    for each in (view, read_view(build_mvdxml(view).data)):
        for condition, found in zip(conditions, failing(each, model), strict=True):
            assert found == {wall.get("Name") for wall in walls if not holds(condition, wall)}, condition
