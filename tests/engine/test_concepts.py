"""Roots, requirement levels, exchanges, inheritance, base views, and the defects of a view."""

import pytest

import mvd
from tests.engine.build import (
    HANDOVER,
    OBJECTS,
    Building,
    applicability,
    attribute,
    concept,
    constraint,
    document,
    entity,
    failing,
    group,
    holds,
    message,
    model_view,
    named,
    one,
    required,
    result,
    results,
    root,
    rule,
    settings,
    simple,
    tag,
    template,
    use,
    view,
)
from tests.view.documents import uuid


def mixed():
    """Each instance has what its name says."""
    model = Building()
    for kind, name in (("IfcWall", "wall"), ("IfcWallStandardCase", "subwall"), ("IfcDoor", "door")):
        model.add(kind, Name=f"{name}+tag", Tag="T")
        model.add(kind, Name=f"{name}+text", Description="D")
    return model


def test_a_root_selects_subtypes_for_which_its_applicability_holds():
    def selected(*content):
        return failing(result(view(OBJECTS, root("IfcWall", *content, concept(use(1), "Name='none'"))), mixed()))

    assert selected() == selected(applicability(use(77))) == ["wall+tag", "wall+text", "subwall+tag", "subwall+text"]
    assert selected(applicability(use(1), "Tag")) == ["wall+tag", "subwall+tag"]


@pytest.mark.parametrize(
    ("level", "status", "at_fault", "finding", "exit_status"),
    [
        ("mandatory", "fail", ["door+text"], ("error", "not-met"), 1),
        ("recommended", "warning", ["door+text"], ("warning", "not-met"), 0),
        ("optional", "warning", ["door+text"], ("warning", "not-met"), 0),
        ("excluded", "fail", ["door+tag"], ("error", "not-allowed"), 1),
        ("not-recommended", "warning", ["door+tag"], ("warning", "not-allowed"), 0),
        ("not-relevant", "skipped", [], None, 0),
    ],
)
def test_levels(level, status, at_fault, finding, exit_status):
    report = mvd.check(simple(required(level), "Tag", on="IfcDoor"), mixed())
    (only,) = report.files[0].concepts
    assert (only.status, failing(only), report.exit_status) == (status, at_fault, exit_status)
    assert [(each.severity, each.code) for each in only.findings] == [finding] * len(at_fault)


def test_exchanges():
    checks = view(
        OBJECTS,
        root(
            "IfcDoor",
            concept(use(1), required("mandatory"), required("mandatory", HANDOVER), "Tag", name="same", number=101),
            concept(use(1), required("recommended"), required("excluded", HANDOVER), "Tag", name="differs", number=102),
            concept(use(1), required("mandatory"), "Tag", name="design", number=103),
            concept(use(1), "Tag", name="neither", number=104),
        ),
    )

    def levels(**options):
        return [
            (each.name, each.requirement, each.exchanges, each.status) for each in results(checks, mixed(), **options)
        ]

    assert levels() == [
        ("same", "mandatory", ("Design", "Handover"), "fail"),
        ("differs", "recommended", ("Design",), "warning"),
        ("differs", "excluded", ("Handover",), "fail"),
        ("design", "mandatory", ("Design",), "fail"),
        ("neither", None, (), "skipped"),
    ]
    assert levels(exchange="handover") == [
        ("same", "mandatory", ("Handover",), "fail"),
        ("differs", "excluded", ("Handover",), "fail"),
        ("design", None, (), "skipped"),
        ("neither", None, (), "skipped"),
    ]
    with pytest.raises(mvd.UsageError, match=r"no exchange 'Handovr'.*Handover"):
        levels(exchange="Handovr")


def test_a_view_without_requirements_takes_the_default():
    assert result(simple("Tag"), one()).status == "fail"
    assert result(simple("Tag"), one(), default_requirement="recommended").status == "warning"


@pytest.mark.parametrize(
    ("bounds", "content", "status"),
    [
        (applicability(least=4, most=4), [], "pass"),
        (applicability(least=5), [], "fail"),
        (applicability(most=3), [], "fail"),
        (applicability(most=0), [], "fail"),
        (applicability(use(1), "Tag", most=2), [], "pass"),
        (applicability(use(1), "Tag", least=3), [], "fail"),
        (applicability(use(1), "Tags", most=9), [], "not-evaluable"),
        (applicability(message("Few", state="warning"), least=5), [], "warning"),
        (applicability(least=5), [concept(use(1), required("recommended"), "Name")], "warning"),
        (applicability(least=5), [concept(use(1), required("mandatory"), "Name")], "fail"),
    ],
)
def test_occurrences(bounds, content, status):
    first = results(view(OBJECTS, root("IfcWall", bounds, *content)), mixed())[0]
    assert (first.name, first.status) == ("Occurrences", status)
    assert [each.code for each in first.findings] == ["occurrences"] * (status in ("fail", "warning"))


def test_an_entity_that_the_release_lacks_does_not_occur():
    assert result(view(root("IfcBridge", applicability(least=1))), mixed()).status == "fail"


BASE = root("IfcElement", concept(use(1), required("mandatory"), "Tag", name="base"), number=201)
UNTAGGED = ["wall+text", "subwall+text", "door+text"]
WALLS = ["wall+tag", "wall+text", "subwall+tag", "subwall+text"]


def at_fault(checks, **options):
    return {(each.root, each.name): failing(each) for each in results(checks, mixed(), **options) if each.applicable}


@pytest.mark.parametrize(
    ("rules", "base", "override", "of_base", "own"),
    [
        ((), 100, None, UNTAGGED, UNTAGGED[:2]),
        (("Description",), 100, "false", UNTAGGED, WALLS),
        ((), 100, "true", UNTAGGED[2:], None),
        (("Description",), 100, "true", UNTAGGED[2:], WALLS[::2]),
        ((use(1), required("mandatory"), "Description"), None, "true", UNTAGGED, WALLS[::2]),
    ],
)
def test_base_concepts(rules, base, override, of_base, own):
    derived = root("IfcWall", concept(*rules, name="own", number=101, base=base, override=override))
    found = at_fault(view(OBJECTS, BASE, derived))
    assert (found["IfcElement", "base"], found.get(("IfcWall", "own"))) == (of_base, own)


def test_an_override_withdraws_all_bases_but_only_where_its_root_applies():
    middle = root("IfcWall", concept(name="middle", number=101, base=100), number=202)
    last = root("IfcWall", applicability(use(1), "Name='wall+text'"), concept(number=102, base=101, override="true"))
    assert at_fault(view(OBJECTS, BASE, middle, last)) == {
        ("IfcElement", "base"): UNTAGGED[1:],
        ("IfcWall", "middle"): UNTAGGED[1:2],
    }


def test_rules_are_inherited_over_several_levels():
    middle = root("IfcWall", concept("Name", name="middle", number=101, base=100), number=202)
    last = root("IfcWallStandardCase", concept(name="last", number=102, base=101))
    assert at_fault(view(OBJECTS, BASE, middle, last))["IfcWallStandardCase", "last"] == ["subwall+text"]


def special(number, override=None):
    return tag("Specialization", tag("ConceptRoot", uuid=uuid(number)), override=override)


def test_specializations():
    doors = root("IfcDoor", concept(use(1), "Tag", name="base"), number=201)
    assert at_fault(view(OBJECTS, doors, root("IfcWall", special(201)))) == {
        ("IfcDoor", "base"): UNTAGGED[2:],
        ("IfcWall", "base"): UNTAGGED[:2],
    }
    assert at_fault(view(OBJECTS, BASE, root("IfcWall", special(201, "true")))) == {
        ("IfcElement", "base"): UNTAGGED[2:]
    }


def test_an_override_also_withdraws_what_the_root_reused():
    reusing = root("IfcWall", special(201), number=202)
    withdrawn = root("IfcWallStandardCase", special(202, "true"), special(201, "true"))
    assert at_fault(view(OBJECTS, BASE, reusing, withdrawn))["IfcWall", "base"] == UNTAGGED[:1]


def test_nested_and_base_views_add_their_roots():
    inner, expected = model_view(BASE, number=301), {("IfcElement", "base"): UNTAGGED}
    extension = model_view(tag("BaseView", ref=uuid(301)))
    assert at_fault(view(OBJECTS, model_view(inner))) == expected
    assert len(results(view(OBJECTS, extension, inner), mixed())) == 1
    assert at_fault(view(extension), templates=[view(OBJECTS, inner)]) == expected


def test_templates_are_sought_in_the_view_and_then_in_other_files():
    roots, other = root("IfcWall", concept(use(1), "X")), view(template(1, "IfcRoot", attribute("Name", id="X")))
    assert holds(view(roots), one(Name="W"), templates=[other])
    assert not holds(view(template(1, "IfcRoot", attribute("Tag", id="X")), roots), one(Name="W"), templates=[other])


def in_template(*rules):
    return [template(2, "IfcRoot", *rules), root("IfcWall", concept(use(2)))]


def in_concept(*content, **more):
    return [root("IfcWall", concept(*content, **more))]


# The code, the view's faulty part, text on the line at fault, and text of the message.
DEFECTS = [
    ("syntax", in_concept(use(1), "Name='a"), "Name='a", "unbalanced quotes"),
    ("syntax", in_concept(use(1), group("or", "Name", "Name==")), "Name==", ""),
    ("syntax", in_concept(use(1), group("andd", "Name")), "andd", "did you mean and"),
    ("syntax", in_template(attribute("Name", Cardinality="Few")), "Few", "Cardinality"),
    ("syntax", in_template(attribute("Name", constraint("(("))), "((", ""),
    ("unknown-rule-id", in_concept(use(1), "Nmae='a'"), "Nmae", "did you mean Name"),
    ("unknown-rule-id", in_concept(use(1), "Name=Nope[Value]"), "Nope", "Nope"),
    ("unknown-rule-id", in_concept(use(1), rule("Name", applicability("Nope"))), "Nope", "Nope"),
    ("unknown-rule-id", in_template(attribute("Name", constraint("Nope='a'"))), "Nope", "Nope"),
    ("unknown-rule-id", in_concept(use(1), use(1, applicableEntityRuleID="Nope"), "Name"), "Nope", "Nope"),
    (
        "unknown-rule-id",
        in_concept(use(1), rule("Name", tag("References", concept(use(1), name="Nope")))),
        "Nope",
        "Nope",
    ),
    ("unknown-rule-id", [root("IfcWall", applicability(use(1), "Nope"), concept(use(1)))], "Nope", "Nope"),
    ("unknown-template", in_concept(use(77), "Name"), uuid(77), "--templates"),
    (
        "unknown-template",
        in_template(attribute("OwnerHistory", entity("IfcOwnerHistory", use(77)))),
        uuid(77),
        uuid(77),
    ),
    ("unknown-template", in_concept(name="Hollow"), "Hollow", "neither a template nor rules"),
    ("bad-comparison", in_concept(use(1), "Name[Exists]='maybe'"), "maybe", "TRUE or FALSE"),
    ("bad-comparison", in_concept(use(1), "Name[Unique]>TRUE"), "Unique", "= or !="),
    ("bad-comparison", in_concept(use(1), "Name[Size]='long'"), "long", "takes a number"),
    ("bad-comparison", in_concept(use(1), "Name=reg'(a'"), "reg'", "bad regular expression"),
    ("bad-comparison", in_concept(use(1), "Name>reg'a'"), "reg'", "= or !="),
    ("unknown-base-concept", in_concept(use(1), "Name", base=77), uuid(77), "is not in the view"),
    ("unknown-base-concept", in_concept(use(1), "Name", base=100), "baseConcept", "circle"),
    ("unknown-root", [root("IfcWall", special(77))], "<Specialization>", uuid(77)),
    ("no-root-entity", [root("", concept(use(1), "Name"), name="Vague")], "Vague", "no applicableRootEntity"),
]


@pytest.mark.parametrize(("code", "content", "place", "text"), DEFECTS)
def test_a_defect_stops_its_concept_and_no_other(code, content, place, text):
    content = (OBJECTS, *content, root("IfcWall", concept(use(1), "Name", number=150), number=250))
    (line,) = (number for number, each in enumerate(document(*content).splitlines(), 1) if place in each)
    report = mvd.check(view(*content), one(Name="W"))
    broken, sound = report.files[0].concepts
    assert (broken.status, sound.status, report.exit_status) == ("not-evaluable", "pass", 2)
    assert broken.reason.startswith(f"v.mvdxml:{line}: ")
    assert text in broken.reason
    assert [(each.code, each.line) for each in report.diagnostics if each.severity == "error"] == [(code, line)]


@pytest.mark.parametrize(("level", "exit_status"), [("excluded", 2), ("recommended", 0), ("mandatry", 2)])
def test_a_defect_blocks_unless_the_concept_is_advice(level, exit_status):
    report = mvd.check(simple(required(level), "Name" if level == "mandatry" else "Nope"), one())
    assert (report.files[0].concepts[0].status, report.exit_status) == ("not-evaluable", exit_status)
    assert ("unknown-requirement" in [each.code for each in report.diagnostics]) is (level == "mandatry")


def test_a_defect_in_an_overriding_root_stops_the_base_too():
    overriding = root("IfcWall", applicability(use(1), "Nope"), concept(number=101, base=100, override="true"))
    assert results(view(OBJECTS, BASE, overriding), mixed())[0].status == "not-evaluable"


def test_a_base_view_with_other_settings_is_not_evaluated():
    base = view(settings(precision=0.1), OBJECTS, model_view(BASE, number=301), name="base.mvdxml")
    report = mvd.check(view(model_view(tag("BaseView", ref=uuid(301)))), mixed(), templates=[base])
    assert [(each.code, each.path) for each in report.diagnostics if each.severity == "error"] == [
        ("other-settings", "base.mvdxml")
    ]
    assert report.exit_status == 2


NAMED = concept(use(1), "Name")


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        (root("IfcWall", NAMED), []),
        (root("IfcDoor", NAMED), ["nothing-applied"]),
        (root("IfcBridge", NAMED), ["unknown-root-entity", "nothing-applied"]),
        (model_view(root("IfcWall", NAMED), schema="IFC2X3"), ["other-release"]),
        (model_view(tag("BaseView", ref=uuid(77)), root("IfcWall", NAMED)), ["unknown-base-view"]),
        (model_view(), ["no-concepts", "nothing-applied"]),
    ],
)
def test_warnings(content, codes):
    report = mvd.check(view(template(1, "IfcRoot", named("Name")), content), one(Name="W"))
    assert [each.code for each in report.diagnostics if each.severity != "info"] == codes
    assert report.exit_status == (2 if "unknown-base-view" in codes else 0)
