"""What templates bind: filters, references, SubTemplates, Constraints, Cardinality and recursion."""

import pytest

from mvd import Limits
from tests.engine.build import (
    IN_SETS,
    PROPERTY,
    Building,
    attribute,
    concept,
    constraint,
    entity,
    failing,
    holds,
    named,
    one,
    path,
    result,
    root,
    simple,
    template,
    use,
    view,
)


def verdict(model, expression, *rules, also=(), **options):
    content = [expression] if expression else []
    return holds(simple(*content, using=template(1, "IfcElement", *rules), also=also), model, **options)


def wall():
    return one(sets={"A": {"X": 1, "Y": "y"}, "B": {"Z": 3}}, Name="W")


def in_sets(*content, on_set=(), on_members=(), **more):
    members = attribute("HasProperties", *content, *on_members, id="All", **more)
    return path(IN_SETS, attribute("Name", *on_set, id="Set"), members)


def valued(*content):
    return entity("IfcProperty", attribute("Name", id="Property"), attribute("NominalValue", *content, id="Value"))


@pytest.mark.parametrize(
    ("rules", "true", "false"),
    [
        # EntityRules filter, and the row stays.
        (in_sets(valued(entity("IfcLabel"))), "Property='X' AND Value[Exists]=FALSE", "Value=1"),
        (in_sets(valued(entity("IfcSimpleValue"))), "Value=1", "Value[Exists]=FALSE"),
        (in_sets(entity("IfcComplexProperty", *PROPERTY)), "Set='A' AND All[Size]=0", "Property[Exists]=TRUE"),
        (named("OverallHeight"), "OverallHeight[Exists]=FALSE", "OverallHeight!=1"),
        # A member follows all its EntityRules in one row.
        (
            in_sets(entity("IfcProperty", PROPERTY[0]), entity("IfcPropertySingleValue", PROPERTY[1])),
            "Property='X' AND Value=1 AND All[Size]=2",
            "Property='X' AND Value='y' OR Value[Exists]=FALSE",
        ),
        # mvdXML 1.0 nests the rules for subtypes.
        (
            in_sets(entity("IfcProperty", PROPERTY[0], entity("IfcPropertySingleValue", PROPERTY[1]))),
            "Property='X' AND Value=1",
            "Value[Exists]=FALSE",
        ),
        # A Constraint skips the member, and the instance that has no member left.
        (in_sets(valued(), on_set=[constraint("[Value]='B'")]), "Property='Z'", "Property='X'"),
        (in_sets(valued(), on_set=[entity("IfcLabel", constraint("Set='B'"))]), "Property='Z'", "Property='X'"),
        (
            in_sets(valued(constraint("SELF>0"), constraint("NominalValue<2"))),
            "All[Size]=1 AND Value=1",
            "Property='Z'",
        ),
        (in_sets(valued(), on_members=[constraint("[Size]>1")]), "Set='A'", "Set='B'"),
        (in_sets(valued(), on_members=[constraint("Property='Y'")]), "Value='y' AND All[Size]=1", "Value=1 OR Set='B'"),
        (in_sets(valued(constraint("Set='B'"))), "Value=3", "Value=1"),
        (in_sets(valued(), Cardinality="One"), "Set='B'", "Set='A'"),
        (in_sets(entity("IfcComplexProperty"), Cardinality="OneToMany"), "Set[Exists]=FALSE", "Set='A'"),
        (in_sets(valued(entity("IfcLabel", Cardinality="Zero"))), "Property='X'", "Property='Y'"),
    ],
)
def test_filters(rules, true, false):
    assert (verdict(wall(), true, rules), verdict(wall(), false, rules)) == (True, False)


@pytest.mark.parametrize(
    ("test", "stays"), [("[Size]<3", True), ("[Exists]=FALSE", True), ("[Size]>0", False), ("[Value]!='a'", False)]
)
def test_a_constraint_on_an_empty_attribute(test, stays):
    assert verdict(wall(), "Name='W'", named("Name"), attribute("Description", constraint(test))) is stays


def test_unique_in_a_constraint_is_among_all_instances_of_the_owner():
    model = one(Name="first", Tag="a")
    model.element(Name="second", Tag="b")
    model.element("IfcDoor", Tag="a")
    tagged = template(1, "IfcElement", attribute("Tag", constraint("[Unique]=TRUE")))
    assert failing(result(simple(using=tagged, on="IfcWall"), model)) == ["first"]


@pytest.mark.parametrize(
    ("rules", "matches"),
    [
        ([named("Name")], True),
        ([attribute("OwnerHistory", entity("IfcOwnerHistory")), in_sets()], True),
        ([named("Tag"), named("Description")], False),
        ([attribute("IsDefinedBy", entity("IfcRelDefinesByTemplate"))], False),
        ([named("Name"), in_sets(on_set=[constraint("[Value]='B'")])], True),
        ([named("Name"), in_sets(on_set=[constraint("[Value]='C'")])], False),
        ([named("Name"), path("HasOpenings/IfcRelVoidsElement", attribute("Name", constraint("[Size]<3")))], False),
        ([in_sets(valued(constraint("[Value]=1")), on_set=[constraint("[Value]='B'")])], False),
    ],
)
def test_a_concept_without_rules(rules, matches):
    assert verdict(wall(), None, *rules) is matches


def test_prefixes_add_up():
    parts = [
        template(2, "IfcPropertySet", path("HasProperties/IfcProperty", use(3, "In_"))),
        template(3, "IfcProperty", *PROPERTY),
    ]
    assert verdict(wall(), "Out_In_Property='Z'", path(IN_SETS, use(2, "Out_")), also=parts)


def test_siblings_with_the_same_rule_ids_are_alternatives():
    model = one(sets={"A": {"X": 1}})
    model.assign_type(model.records[0], model.add("IfcWallType", HasPropertySets=[model.pset("B", Y=2)]))
    on_type = "IsTypedBy/IfcRelDefinesByType/RelatingType/IfcTypeObject/HasPropertySets/IfcPropertySet"
    sets = template(2, "IfcPropertySet", attribute("Name", id="Set"), path("HasProperties/IfcProperty", *PROPERTY))
    expected = {
        "Set='A' AND Property='X'": True,
        "Set='B' AND Property='Y'": True,
        "Set='A' AND Property='Y'": False,
        "Set='B' AND Value[Exists]=FALSE": False,
    }
    rules = path(IN_SETS, use(2)), path(on_type, use(2))
    assert {each: verdict(model, each, *rules, also=[sets]) for each in expected} == expected
    # The type binds nothing here, which does not make the RuleID unbound.
    assert not verdict(wall(), "Set[Exists]=FALSE", *rules, also=[sets])


@pytest.mark.parametrize(
    ("parent", "variants", "chosen"),
    [
        ("Name", {"IfcBuildingElement": "Tag", "IfcWall": "Description"}, "Description"),
        ("Name", {"IfcDoor": "Tag"}, "Name"),
        ("Name", {"IfcElement": "Tag"}, "Name"),
        ("Name", {"IfcWall": "Tag", "ifcwall": "Description"}, "Name"),
        (None, {"IfcWall": "Tag", "ifcwall": "Description"}, "Tag"),
        (None, {"IfcElement": "Tag"}, "Tag"),
    ],
)
def test_the_nearest_sub_template_is_used_alone(parent, variants, chosen):
    model = one("IfcWallStandardCase", Name="Name", Tag="Tag", Description="Description")
    rules = [template(10 + n, name, attribute(each, id="X")) for n, (name, each) in enumerate(variants.items())]
    rules += [attribute(parent, id="X")] if parent else []
    assert verdict(model, f"X='{chosen}'", *rules)
    assert not verdict(model, f"X!='{chosen}'", *rules)


PARTS = template(
    1, "IfcElement", named("Name"), path("IsDecomposedBy/IfcRelAggregates/RelatedObjects/IfcElement", use(1))
)


def chain(length, *, closed=False):
    """A wall, and below it parts within parts. The last has a part named 'end'."""
    model = one(Name="top")
    wholes = [model.records[0], *(model.add("IfcMember", Name="part") for _ in range(length - 1))]
    end = model.add("IfcPlate", Name="end")
    for whole, parts in zip(wholes, [*([each] for each in wholes[1:]), [end, *wholes[:closed]]], strict=True):
        model.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=parts)
    return model


@pytest.mark.parametrize("model", [chain(1), chain(15), chain(1, closed=True), chain(4, closed=True)])
def test_recursion_is_followed_and_cycles_end(model):
    assert holds(simple("Name='end'", using=PARTS, on="IfcWall"), model)
    assert not holds(simple("Name='nowhere'", using=PARTS, on="IfcWall"), model)


@pytest.mark.parametrize("rules", [(), ("Name='end'",)])
def test_constraints_in_a_recursive_template_end_on_a_tangle(rules):
    """Six walls that are all parts of each other: there are 6**16 ways down."""
    model = Building()
    walls = [model.add("IfcWall", Name="part") for _ in range(6)]
    for whole in walls:
        model.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=walls)
    parts = attribute("RelatedObjects", entity("IfcElement", use(1)), constraint("[Size]>1"))
    opening = path("HasOpenings/IfcRelVoidsElement", attribute("Name", constraint("[Value]='x'")))
    relations = attribute("IsDecomposedBy", entity("IfcRelAggregates", parts), constraint("[Size]=1"))
    tangled = template(1, "IfcElement", named("Name"), relations, opening)
    assert result(simple(*rules, using=tangled), model).failed == 6


def test_a_model_that_nests_too_deeply_is_not_passed():
    found = result(simple("Name='end'", using=PARTS, on="IfcWall"), chain(20), default_requirement="excluded")
    assert found.status == "not-evaluable"
    assert "nests IfcMember deeper" in found.reason


def test_a_template_that_doubles_at_every_level_is_refused():
    def level(number):
        return template(number, "IfcElement", *(path(f"{name}/IfcElement", use(number + 1)) for name in "AB"))

    doubling = view(
        *map(level, range(1, 12)), template(12, "IfcElement", named("Name")), root("IfcWall", concept(use(1)))
    )
    found = result(doubling, wall(), limits=Limits(template_rules=500))
    assert found.status == "not-evaluable"
    assert "more than 500 rules" in found.reason


def test_a_vast_cross_product_is_never_built():
    model = Building()
    model.element(sets={f"S{n}": {f"P{m}": 100 * n + m for m in range(20)} for n in range(20)})
    prefixes = "ABCDEF"
    sets = template(1, "IfcElement", in_sets(valued()))

    def check(expression):
        copies = [use(1, each) for each in prefixes]
        return result(view(sets, root("IfcWall", concept(*copies, expression))), model, limits=Limits(rows=1000))

    assert check(" AND ".join(f"{each}Value={n}" for n, each in enumerate(prefixes))).status == "pass"
    compared = check("AValue<BValue")
    assert (compared.status, compared.reason.endswith("(the limit rows)")) == ("not-evaluable", True)
