"""Reading an IDS: what is refused, what lint finds, and the commands that take one."""

import pickle

import pytest
from click.testing import CliRunner

import mvd
from mvd.authoring.diff import diff_views
from mvd.cli import main
from tests.requirements.ids.documents import document, facet, load, part_of, pattern, restriction, specification
from tests.requirements.yaml.short_forms import Model

NAMED = facet("attribute", "Name")
SOUND = document(specification(NAMED))
CASES = """
format: 1
cases:
  - {model: m.ifc, concept: Tag, expect: fail, failing: [wall]}
"""


def requiring(requirement, **options):
    return document(specification(requirement, **options))


def typed(value, data_type):
    return requiring(facet("property", "P", "A", value, dataType=data_type))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (SOUND.replace("buildingsmart.org/IDS", "example.org"), 1, "is not IDS 1.0"),
        (SOUND.replace("<title>T</title>", ""), 2, "info lacks its element title"),
        (SOUND.replace("</title>", "</title><date>1.2.2024</date>"), 2, "date takes YYYY-MM-DD"),
        (document(), 2, "has no specification"),
        (requiring(NAMED, ifcVersion="IFC5"), 3, "expected one of IFC2X3, IFC4, IFC4X3_ADD2"),
        (requiring(NAMED, applicability=""), 4, "applicability has no facet"),
        (requiring(NAMED, applicability=NAMED + facet("entity", "IFCWALL")), 4, "entity has to come before attribute"),
        (requiring(NAMED, applicability=facet("material", cardinality="prohibited")), 4, "no attribute cardinality"),
        (requiring(NAMED, applicability=facet("entity", pattern("IfcWall.*"))), 4, "no IFC release has an entity"),
        (requiring(NAMED, occurs=(2, 5)), 4, "minOccurs is 2 and maxOccurs is 5"),
        (requiring(NAMED, occurs=(0, 0)), 4, "cannot have requirements"),
        (requiring("<atribute/>"), 5, "did you mean attribute?"),
        (requiring("<attribute><name>Name</name></attribute>"), 5, "not the text 'Name'"),
        (requiring("<attribute><name/></attribute>"), 5, "takes one simpleValue"),
        (requiring(facet("classification", "A")), 5, "lacks its element system"),
        (requiring(facet("attribute", "Name", cardinality="Required")), 5, "cardinality is 'Required'"),
        (requiring(part_of("IFCSLAB", cardinality="optional")), 5, "expected one of required, prohibited"),
        (requiring(part_of("IFCSLAB", relation="IFCRELCONNECTS")), 5, "relation is"),
        (requiring(part_of("IfcSlab")), 5, "did you mean IFCSLAB?"),
        (requiring(facet("attribute", "Nmae")), 5, "did you mean Name?"),
        (requiring(facet("attribute", "IsDefinedBy")), 5, "has no attribute IsDefinedBy"),
        (requiring(facet("attribute", "ObjectPlacement", "x")), 5, "whose value IDS cannot check"),
        (requiring(facet("material", pattern("(a"))), 5, "bad pattern (a"),
        (requiring(facet("material", restriction(totalDigits=2))), 5, "does not support xs:totalDigits"),
        (typed(None, "IfcLabel"), 5, "did you mean IFCLABEL?"),
        (typed("2,5", "IFCREAL"), 5, "takes a number"),
        (typed("2.0", "IFCINTEGER"), 5, "takes a whole number"),
        (typed("TRUE", "IFCBOOLEAN"), 5, "takes true or false"),
        (typed(pattern(".*"), "IFCREAL"), 5, "only applies to text"),
        (typed(restriction("double", minInclusive=1), "IFCLABEL"), 5, "only apply to numbers"),
        (typed(restriction("double", minInclusive="1,5"), "IFCREAL"), 5, "takes a number"),
        (requiring(NAMED, minOccurs=1), 3, "is written in a draft before IDS 1.0"),
        (typed(None, "IFCLABEL").replace("baseName", "name"), 5, "is written in a draft before IDS 1.0"),
    ],
    ids=lambda each: str(each)[-30:],
)
def test_an_invalid_ids_is_refused_with_its_line(text, line, cause):
    with pytest.raises(mvd.ViewError) as refusal:
        load(text)
    assert (refusal.value.path, refusal.value.line) == ("t.ids", line)
    assert cause in refusal.value.cause


def test_a_draft_is_named_by_its_schema_unless_it_is_valid_as_1_0():
    location = '<ids xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="x IDS/0.9.6/ids.xsd"'
    assert load(SOUND.replace("<ids", location)) == load(SOUND)
    with pytest.raises(mvd.ViewError, match=r"the draft IDS 0\.9\.6"):
        load(requiring(NAMED, ifcVersion="IFC4X3").replace("<ids", location))


@pytest.mark.parametrize("limit", [{"view_bytes": 100}, {"view_nesting": 5}, {"template_rules": 1}])
def test_the_limits_apply(limit):
    with pytest.raises(mvd.LimitError):
        load(SOUND, limits=mvd.Limits(**limit))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_content_says_that_it_is_an_ids(encoding):
    assert mvd.load_view(f"<!-- a <b> -->\n{SOUND}".encode(encoding), name="a.xml") == load(SOUND)


def test_a_view_keeps_its_meaning_in_another_process():
    model = Model()
    model.named("IfcWall", "wall", PredefinedType=".SHEAR.")
    view = pickle.loads(pickle.dumps(load(requiring(facet("attribute", "PredefinedType", "shear")))))
    assert mvd.check(view, model.text().encode()).exit_status == 1


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        (requiring(NAMED, applicability=facet("entity", "IFCELEMENT")), "never-matches", 4),
        (requiring(facet("entity", "IFCSLAB")), "never-passes", 5),
        (requiring(facet("entity", "IFCWALL", "Shear")), "never-matches", 5),
        (requiring(facet("attribute", "PredefinedType", "SHAER")), "never-matches", 5),
        (requiring(facet("attribute", restriction(enumeration=["Name", "Colour"]))), "never-matches", 5),
        (requiring(facet("material", "Oak ")), "never-matches", 5),
        (requiring(facet("material", pattern("^Oak$"))), "never-matches", 5),
        (requiring(facet("material", restriction(minLength=3, maxLength=2))), "never-matches", 5),
        (requiring(facet("material", restriction(enumeration="Oak", pattern="B.*"))), "never-matches", 5),
        (requiring(facet("material"), applicability=facet("entity", "IFCPERSON")), "never-matches", 5),
        (requiring(part_of("IFCWALL", relation="IFCRELASSIGNSTOGROUP")), "never-matches", 5),
        (typed(restriction("double", minExclusive=1, maxInclusive=1), "IFCREAL"), "never-matches", 5),
        (requiring(facet("material", cardinality="optional")), "never-fails", 5),
        (document(specification()), "never-fails", 3),
        (requiring(facet("property", "Pset_WallComon", "FireRating")), "unknown-set", 5),
        (requiring(facet("property", "Pset_WallCommon", "FireRateing")), "unknown-property", 5),
        (requiring(facet("property", "Pset_WallCommon", "IsExternal", dataType="IFCLABEL")), "wrong-value-type", 5),
    ],
    ids=lambda each: str(each)[-30:],
)
def test_lint_finds_what_can_never_match(text, code, line):
    for source in (text.encode(), load(text)):
        assert [(each.code, each.line) for each in mvd.lint(source)] == [(code, line)]


def test_lint_reads_past_invalid_specifications():
    text = document(specification("<colour/>"), specification(NAMED), specification(facet("attribute", "Nmae")))
    assert [(each.code, each.line) for each in mvd.lint(text.encode())] == [("invalid-ids", 5), ("invalid-ids", 13)]


def test_diff_sees_a_change_that_mvdxml_cannot_say():
    def changes(old, new):
        return diff_views(load(requiring(old)), load(requiring(new)))

    values = [f"v{number}" for number in range(50)]
    listing = facet("material", restriction(enumeration=values))
    assert not changes(listing, facet("material", restriction(enumeration=values[::-1])))
    assert changes(listing, facet("material", restriction(enumeration=values[:-1])))
    assert changes(*(facet("material", restriction(pattern="a.*", maxLength=length)) for length in (5, 6)))


def test_the_commands_take_an_ids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = Model()
    model.named("IfcWall", "wall", GlobalId="'0000000000000000000001'")
    (tmp_path / "m.ifc").write_text(model.text())
    (tmp_path / "t.ids").write_text(requiring(facet("attribute", "Tag", instructions="Copy the mark")))
    (tmp_path / "t.cases.yaml").write_text(CASES)
    for command, status, shown in [
        ("check t.ids m.ifc", 1, "Copy the mark"),
        ("explain t.ids m.ifc 0000000000000000000001", 0, "S / Tag"),
        ("lint t.ids", 0, "0 errors"),
        ("test t.ids", 0, "1 of 1 case"),
        ("doc t.ids -o -", 0, "Copy the mark"),
        ("show IfcWall --templates t.ids", 0, "IfcElement: Tag"),
    ]:
        result = CliRunner().invoke(main, command.split())
        assert (command, result.exit_code) == (command, status), result.output
        assert shown in result.output
