"""A broken WHERE rule in the modeller's words."""

import re

import pytest
from click.testing import CliRunner

import mvd
from mvd.cli import main
from mvd.schema import DefinedType, load_release
from mvd.validation.express.where import check_where
from mvd.validation.express.where.messages import entity_words
from mvd.validation.express.where.rulebook import rule_book
from mvd.validation.express.where.sentences import plain_sentence
from mvd.validation.express.where.wording import ABOUT_MEMBERS, BY_CODE
from tests.batch.delivery import step
from tests.validation.own_model import OwnModel

RELEASES = ["IFC2X3", "IFC4", "IFC4X3"]
NOT_PLAIN = re.compile(r"SIZEOF|TYPEOF|EXISTS|QUERY|SELF|\b(?:AND|OR|NOT|IN|XOR)\b|[<>=|\[\]]|--show-express")


def message(model, code):
    (finding,) = [each for each in check_where(model) if each.code == code]
    return finding.message


@pytest.mark.parametrize("name", RELEASES)
def test_every_rule_has_plain_words(name):
    model = OwnModel(name)
    release, book = model.release, rule_book(model.release)
    texts = {rule.code: plain_sentence(rule, release) for rule in book.global_rules()}
    for declaration in release.declarations():
        if isinstance(declaration, DefinedType):
            texts |= {rule.code: plain_sentence(rule, release) for rule in book.type_rules(declaration.name)}
    for entity in release.entities():
        for rule in book.entity_rules(entity):
            if rule.owner == entity.name:
                texts[rule.code] = entity_words(rule, model.add(entity.name), release, []).message
                model.records.clear()
    assert texts.keys() == book.codes()
    assert {code: text for code, text in texts.items() if not text or NOT_PLAIN.search(text)} == {}


def test_all_plain_words_belong_to_a_rule():
    codes = {code for name in RELEASES for code in rule_book(load_release(name)).codes()}
    assert BY_CODE.keys() | ABOUT_MEMBERS.keys() <= codes


def with_material(*names, release="IFC4"):
    model = OwnModel(release)
    objects = [model.add("IfcWall", Name="North")]
    objects += [model.add("IfcSpace", Name=name, GlobalId=name.ljust(22, "0")) for name in names]
    model.add("IfcRelAssociatesMaterial", GlobalId="1" * 22, RelatedObjects=objects)
    return model


@pytest.mark.parametrize("release", ["IFC4", "IFC4X3"])
def test_only_the_members_that_break_a_rule_are_named(release):
    found = message(with_material("Kitchen", release=release), "IfcRelAssociatesMaterial.AllowedElements")
    assert found == 'A material cannot be assigned to IfcSpace "Kitchen"'


def test_a_baseline_does_not_hide_a_further_member_that_breaks_a_rule():
    one = mvd.validate(with_material("Kitchen"), only="where")
    two = mvd.validate(with_material("Kitchen", "Hall"), only="where")
    assert "IfcRelAssociatesMaterial.AllowedElements" in [each.code for each in mvd.compare(two, one).new]
    assert mvd.compare(one, two).new == ()


def test_a_shape_names_the_item_that_does_not_fit():
    model = OwnModel()
    flat, steep = (model.add("IfcPolyline", Points=[model.point(*[0.0] * size)] * 2) for size in (2, 3))
    items = [flat, steep, model.add("IfcBlock")]
    model.add("IfcShapeRepresentation", RepresentationType="Curve2D", Items=items)
    assert message(model, "IfcShapeRepresentation.CorrectItemsForType") == (
        "A shape with the RepresentationType 'Curve2D', which is for curves in 2 dimensions, "
        "cannot hold an IfcPolyline, an IfcBlock"
    )


def test_the_repeated_kind_of_unit_is_named():
    model = OwnModel()
    kinds = [("LENGTHUNIT", "METRE"), ("AREAUNIT", "SQUARE_METRE"), ("LENGTHUNIT", "METRE")]
    model.add("IfcUnitAssignment", Units=[model.add("IfcSIUnit", UnitType=kind, Name=name) for kind, name in kinds])
    assert message(model, "IfcUnitAssignment.WR01").endswith("found more than one LENGTHUNIT")


def test_long_names_leave_the_message_short():
    found = message(with_material(*[letter * 300 for letter in "abcde"]), "IfcRelAssociatesMaterial.AllowedElements")
    assert len(found) <= 240 and found.endswith("and 2 more")


def test_express_is_shown_only_on_request(tmp_path):
    path = tmp_path / "m.ifc"
    path.write_text(step("good").replace("'good',$", "'good',.USERDEFINED."))
    plain, shown = (CliRunner().invoke(main, ["validate", str(path), *flag]) for flag in ([], ["--show-express"]))
    assert "EXISTS(ObjectType)" in shown.output and "EXISTS" not in plain.output
    assert mvd.compare(mvd.validate(path, show_express=True), mvd.validate(path)).ok
