"""What a TemplateRule says to no effect gets a warning."""

import pytest

import mvd
from tests.engine import build
from tests.requirements.yaml.short_forms import Model

LAYERS = build.template(1, "IfcMaterialLayerSet", build.path("MaterialLayers/IfcMaterialLayer", build.named("Name")))
POINTS = build.template(1, "IfcCartesianPoint", build.named("Coordinates"))


def warnings(view):
    model = Model()
    model.add("IfcMaterialLayerSet")
    model.add("IfcCartesianPoint", Coordinates="(500.,0.)")
    report = mvd.check(view, model.text().encode())
    return [each.message for each in report.diagnostics if each.code == "not-applied"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (build.group("and", "Name='Brick'", "Name='Wool'"), "the list MaterialLayers"),
        (build.group("or", "Name='Brick'", "Name='Wool'"), None),
        (build.rule("Name='Brick'", Usage="key"), "its Usage is key"),
        (build.rule("Name='Brick'", Usage="required", Order="2"), None),
        (
            build.rule("Name='Brick'", build.tag("Requirements", build.tag("Requirement", requirement="excluded"))),
            "own Req",
        ),
    ],
)
def test_rules_about_layers(content, cause):
    found = warnings(build.simple(content, on="IfcMaterialLayerSet", using=LAYERS))
    assert [cause in each for each in found] == ([True] if cause else [])


def test_a_value_for_a_coordinate():
    [warning] = warnings(build.simple("Coordinates=0", on="IfcCartesianPoint", using=POINTS))
    assert "whatever its position" in warning
