import json

import pytest
from click.testing import CliRunner

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd.authoring.diff import diff_views
from mvd.authoring.diff.output import diff_text
from mvd.cli import main
from mvd.view import read_view, write_view
from tests.view.documents import NAMED, concept, document, required, root, uuid
from tests.view.xml.test_writer import EVERYTHING

INNER = f"""<ConceptTemplate uuid="{uuid(8)}" name="Owner" applicableEntity="IfcOwnerHistory"><Rules>
<AttributeRule AttributeName="State" RuleID="State"/><AttributeRule AttributeName="CreationDate" RuleID="Unused"/>
</Rules></ConceptTemplate>"""
OUTER = NAMED.replace(
    "</Rules>",
    f"""<AttributeRule AttributeName="OwnerHistory"><EntityRules><EntityRule EntityName="IfcOwnerHistory">
<Template ref="{uuid(8)}" IdPrefix="O_"/></EntityRule></EntityRules></AttributeRule></Rules>""",
)
FIRST = "<TemplateRule Parameters=\"Name='A' AND O_State='LOCKED'\"/>"
SECOND = '<TemplateRules operator="nor"><TemplateRule Parameters="Name=\'B\'"/></TemplateRules>'
CONCEPT = concept(f'{required()}<TemplateRules operator="or">{FIRST}{SECOND}</TemplateRules>')
BASE = document(root(f"<Concepts>{CONCEPT}</Concepts>"), OUTER + INNER).decode()


def edited(old, new):
    assert old in BASE
    return BASE.replace(old, new).encode()


def changes(old, new):
    return diff_views(read_view(BASE.encode()), read_view(edited(old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (FIRST + SECOND, SECOND + FIRST),
        ("Name='A' AND O_State='LOCKED'", "O_State[value] = LOCKED; Name=A;"),
        (SECOND, '<TemplateRule negation="true" Parameters="Name=\'B\'" Description="why"/>'),
        (FIRST, f'{FIRST}<TemplateRule Parameters=""/><TemplateRules/>'),
        ("00000000-0000-4000", "11111111-0000-4000"),
        ("Has a name", "Is named"),
        ("CreationDate", "LastModifiedDate"),
    ],
)
def test_what_cannot_alter_a_check_is_no_change(old, new):
    assert changes(old, new) == []


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("mandatory", "excluded", ("concept", "requirement", ("mandatory in Handover",), ("excluded in Handover",))),
        (
            "'B'",
            "'C'",
            ("concept", "rules", ("any of: none of: Name[Value]='B'",), ("any of: none of: Name[Value]='C'",)),
        ),
        ("IfcWall", "IfcSlab", ("root", "applicability", ("entity IfcWall",), ("entity IfcSlab",))),
        ('"Handover"', '"Tender"', ("exchange", "name", ("Handover",), ("Tender",))),
        (
            'View" applicableSchema="IFC4',
            'View" applicableSchema="IFC2X3',
            ("view", "settings", ("schema IFC4",), ("schema IFC2X3",)),
        ),
        ("<Templates>", '<DefaultSettings precision="0.1"/><Templates>', ("view", "settings", (), ("precision 0.1",))),
        (
            'AttributeName="State"',
            'AttributeName="ChangeAction"',
            (
                "template",
                "meaning",
                ("O_State is OwnerHistory:IfcOwnerHistory.State",),
                ("O_State is OwnerHistory:IfcOwnerHistory.ChangeAction",),
            ),
        ),
        (
            '"Unused"/>',
            '"Unused"><Constraints><Constraint Expression="[Value]>0"/></Constraints></AttributeRule>',
            ("template", "meaning", (), ("OwnerHistory:IfcOwnerHistory.CreationDate has the Constraint [Value]>0",)),
        ),
    ],
)
def test_one_edit_is_one_change(old, new, expected):
    (change,) = changes(old, new)
    assert (change.subject, change.aspect, change.removed, change.added) == expected
    assert change.affects == (("Walls / Has a name",) if change.subject == "template" else ())


@pytest.mark.parametrize(
    ("old", "new", "where", "words"),
    [
        ('operator="or"', 'operator="xor"', ("concept", "rules"), "exactly one of"),
        ("' AND O", "' OR O", ("concept", "rules"), "Name[Value]='A' OR O_State[Value]='LOCKED'"),
        ("'B'\"", '\'B\'" precision="0.5"', ("concept", "rules"), "Name[Value]='B' (relative precision 0.5)"),
        ("'B'\"", '\'B\'" negation="true"', ("concept", "rules"), "none of (Name[Value]='B')"),
        ("'B'", "'B''", ("concept", "rules"), "Name='B'' (not evaluable: unbalanced quotes)"),
        ('IdPrefix="O_"', 'IdPrefix="P_"', ("template", "meaning"), "- O_State is OwnerHistory:IfcOwnerHistory.State"),
        (INNER, "", ("template", "meaning"), f"uses the missing template {uuid(8)}"),
        ('RuleID="Name"', 'RuleID="Name" Cardinality="One"', ("template", "meaning"), "+ Name has the Cardinality One"),
        (
            FIRST,
            f'<Applicability><TemplateRule Parameters="Name"/></Applicability>{FIRST}',
            ("concept", "rules"),
            "for each occurrence (where (Name[Exists]=TRUE)",
        ),
        (
            "<Concepts>",
            '<Applicability minOccurrence="1"/><Concepts>',
            ("root", "applicability"),
            "+ occurrences: at least 1",
        ),
    ],
)
def test_other_edits_are_seen_where_they_are(old, new, where, words):
    (change,) = changes(old, new)
    assert (change.subject, change.aspect) == where
    assert words in diff_text([change])


def test_a_concept_that_withdraws_another_is_seen():
    withdrawal = concept("", f'baseConcept="{uuid(6)}" override="true"', 7, "Off")
    found = changes("</Concepts>", f"{withdrawal}</Concepts>")
    assert ("added", "concept", "Walls / Off") in [(each.kind, each.subject, each.name) for each in found]


def test_added_and_removed():
    other = root(f"<Concepts>{concept(required('recommended') + FIRST, number=21)}</Concepts>", "IfcDoor", 20, "Doors")
    old, new = read_view(BASE.encode()), read_view(edited("</Roots>", f"{other}</Roots>"))
    lines = ("recommended in Handover", "Name[Value]='A' AND O_State[Value]='LOCKED'")
    assert [(each.kind, each.name, each.added) for each in diff_views(old, new)] == [
        ("added", "Doors", ("entity IfcDoor",)),
        ("added", "Doors / Has a name", lines),
    ]
    assert [(each.kind, each.removed) for each in diff_views(new, old)][1] == ("removed", lines)


def test_a_view_does_not_differ_from_itself_in_another_version():
    view, everything = read_view(BASE.encode()), read_view(EVERYTHING)
    older = read_view(write_view(view, "1.1"))
    assert diff_views(view, older) == diff_views(older, read_view(write_view(older, "1.2"))) == []
    assert diff_views(everything, read_view(write_view(everything, "1.2"))) == []


def test_recursive_templates_end_and_explosive_ones_are_refused():
    recursive = read_view(edited(f'ref="{uuid(8)}"', f'ref="{uuid(1)}"'))
    assert "repeats Named" in diff_text(diff_views(read_view(BASE.encode()), recursive))
    doubling = "".join(
        f'<ConceptTemplate uuid="{uuid(n)}" name="T"><Rules>'
        + '<AttributeRule AttributeName="A"><EntityRule EntityName="E">'
        + f'<Template ref="{uuid(n + 1)}"/>' * 2
        + "</EntityRule></AttributeRule></Rules></ConceptTemplate>"
        for n in range(8, 40)
    )
    view = read_view(edited(INNER, doubling), name="v")
    with pytest.raises(LimitError, match=r"v:\d+: a template expands to more than 500 rules"):
        diff_views(view, view, limits=Limits(template_rules=500))


def test_command(tmp_path):
    old, new = tmp_path / "old.mvdxml", tmp_path / "new.mvdxml"
    old.write_bytes(BASE.encode())
    new.write_bytes(edited("'B'", "'\u202eC'"))

    def run(*arguments):
        return CliRunner().invoke(main, ["diff", *map(str, arguments)])

    same, text, data, missing = run(old, old), run(old, new), run(old, new, "--format", "json"), run(old, "no.mvdxml")
    assert [each.exit_code for each in (same, text, data, missing)] == [0, 1, 1, 2]
    assert same.stdout == "The requirements are the same.\n"
    assert text.stdout.splitlines()[:3] == [
        "changed concept Walls / Has a name: rules  (new line 9)",
        "  - any of: none of: Name[Value]='B'",
        "  + any of: none of: Name[Value]='\\u202eC'",
    ]
    assert json.loads(data.stdout)["changes"][0]["added"] == ["any of: none of: Name[Value]='\u202eC'"]
