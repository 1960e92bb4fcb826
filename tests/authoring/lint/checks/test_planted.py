"""Each kind of defect, planted in a sound view, is reported once and on its line."""

import pytest

from tests.authoring.lint.planting import RATING, SOUND, defects, line_of, places, planted, rule

SET = "2e90c6b1-08d7-4a1e-b3f5-7c44e0d2968a"
ELEMENT = "1d4b77e0-93ac-4f52-8e06-a2c95d31b7f4"
UNUSED = "3f25a8c9-d61e-47b0-a97c-15e8b3f06c2d"
HANDOVER = "5b13e7a4-c0f9-4d68-92e7-3d8a61c4f05b"
ADVISED = f'<Requirements><Requirement requirement="recommended" exchangeRequirement="{HANDOVER}"/></Requirements>'
SET_LINE = line_of(f'uuid="{SET}"')
WIDE, NAMED, GROUP = "Width&gt;800", "Name[Exists]=TRUE", 'operator="and"'

PLANTED = [
    ("syntax", rule("Name='D1"), "unbalanced quotes"),
    ("syntax", (GROUP, 'operator="andd"'), "did you mean and?"),
    ("syntax", ("[Value]='ELEMENT'", "[Valeu]='ELEMENT'"), "did you mean Value?"),
    ("unknown-rule-id", rule("PsetNmae='A'"), "did you mean PsetName?"),
    ("unknown-rule-id", rule("Width>Hieght[Value]"), "did you mean Height?"),
    ("unknown-rule-id", ("[Value]='ELEMENT'", "LongNam='A'"), "did you mean LongName?"),
    ("unknown-template", (f'ref="{SET}"', f'ref="{SET[:-1]}b"'), f"did you mean {SET} (Set)?"),
    ("unknown-template", (f'{ELEMENT}" />', f'{ELEMENT[::-1]}" />'), "--templates"),
    ("unknown-exchange", (f'{HANDOVER}" requirement', f'{HANDOVER[:-1]}0" requirement'), "(Handover)?"),
    ("unknown-requirement", ('"mandatory"', '"mandatroy"'), "did you mean mandatory?"),
    ("unknown-base-concept", ('name="Rating"', f'name="Rating" baseConcept="{UNUSED}"'), "is not in the view"),
    ("unknown-release", ('"Doors" applicableSchema="IFC4"', '"Doors" applicableSchema="IFC44"'), "did you mean IFC4?"),
    ("duplicate-uuid", (UNUSED, SET), f"'Set' on line {SET_LINE}"),
    ("unknown-entity", ('"IfcDoor"', '"IfcDorr"'), "did you mean IfcDoor?"),
    ("unknown-entity", ('"IfcSpace"', '"IfcSpaec"'), "did you mean IfcSpace?"),
    ("unknown-entity", ('"IfcPropertySingleValue"', '"IfcPropertySingelValue"'), "mean IfcPropertySingleValue?"),
    ("unknown-entity", rule("Placement[Type]='IfcLocalPlacment'"), "did you mean IfcLocalPlacement?"),
    ("unknown-attribute", ('"HasProperties"', '"HasPropertys"'), "did you mean HasProperties?"),
    ("unknown-attribute", ('AttributeName="LongName"', 'AttributeName="longname"'), "did you mean LongName?"),
    ("unknown-enumeration-value", ("'GATE'", "'GAET'"), "did you mean GATE?"),
    ("unknown-enumeration-value", rule("PredefinedType!='SHEAR'"), "IfcDoorTypeEnum"),
    ("unknown-enumeration-value", ("'ELEMENT'", "'ELEMNT'"), "did you mean ELEMENT?"),
    ("never-matches", ('"IfcElementQuantity"', '"IfcMaterial"'), "RelatingPropertyDefinition holds"),
    ("never-matches", (f'ref="{SET}"', f'ref="{UNUSED}"'), "IfcPropertySet has none of its attributes"),
    ("never-passes", rule("Width>900 AND Width<800"), "contradict"),
    ("never-passes", rule("PropertyName='A' AND PropertyName='B'"), "a TemplateRule for each"),
    ("never-passes", rule("Name='A' AND Name[Exists]=FALSE"), "contradict"),
    ("never-passes", rule("Width='wide'"), "IfcPositiveLengthMeasure"),
    ("never-passes", rule("Placement[Size]>1"), "IfcObjectPlacement"),
    ("never-passes", rule("SELF[Type]='IfcWall'"), "SELF is IfcDoor"),
    ("never-passes", rule("PsetName='A' AND Quantities[Exists]=TRUE"), "different EntityRules"),
    ("never-passes", (RATING, 'Name[Size]&gt;=0" negation="true'), "negated rule"),
    ("never-passes", ('minOccurrence="1"', 'minOccurrence="901"'), "above maxOccurrence"),
    ("never-fails", rule("Name[Size]>=0"), "every value"),
    ("never-fails", rule("Name='A' OR NOT Name='A'"), "every value"),
    ("never-fails", rule("Name!='A' OR Name!='B'"), "did you mean AND?"),
    ("bad-comparison", rule("Name=reg'('"), "bad regular expression"),
    ("bad-comparison", rule("Name[Exists]>3"), "TRUE or FALSE"),
    ("bad-unit", ('Prefix="milli"', 'Prefix="mili"'), "IfcSIUnit"),
    ("unknown-set", ("Pset_DoorCommon", "Pset_DoorComon"), "did you mean Pset_DoorCommon?"),
    ("unknown-set", ("Pset_DoorCommon", "PSet_DoorCommon"), "did you mean Pset_DoorCommon?"),
    ("unknown-set", ("Pset_DoorCommon", "Pst_DoorCommon"), "did you mean Pset_DoorCommon?"),
    ("unknown-property", ("FireRating", "Firerating"), "did you mean FireRating?"),
    ("mixed-connectives", rule("Name='A' OR Name='B' AND Width>1"), "without brackets"),
    ("near-rule-id", rule("Width<Heigth"), "did you mean Height?"),
    ("negation-on-many", rule("PsetName='A' AND PropertyName!='B'"), "HasProperties"),
    ("negation-on-many", rule("NOT PsetName='A'"), "IsDefinedBy"),
]
# The defect is that of an element around the change.
AROUND = [
    ("no-requirement", [(ADVISED, "")], 'name="Rating"'),
    ("read-as-table", [(WIDE, "Name='A' AND Width&gt;1"), (NAMED, "Name='B' AND Width&gt;2")], GROUP),
    ("never-passes", [(NAMED, "Width&lt;700")], GROUP),
    ("never-passes", [(WIDE, "PsetName='A'"), (NAMED, "PsetName='A'\" negation=\"true")], GROUP),
    ("never-fails", [(GROUP, 'operator="or"'), (WIDE, "Name[Exists]=FALSE")], GROUP),
]
SOUND_RULES = [
    "Width>=800 AND Width<=800",
    "Width>800 AND Width<800.1",
    "Name>'A' AND Name<'AA'",
    "Name=reg'A.*' AND Name=reg'.*B'",
    "Name[Size]>3 AND Name[Size]<5",
    "Width<Height AND Name[Unique]=TRUE",
    "Name!='A' AND Name!='B'",
    "Name='A' OR (Name='B' AND Width>1)",
    "Name=Heigth;",
    "PredefinedType=gate",
    "SELF[Type]='IfcDoorStandardCase'",
    "Placement='IfcLocalPlacement'",
    "PropertyName='Mark' AND Value!='none'",
    "PsetName='ACME_Doors' AND PropertyName='Anything'",
    "Name='Pset_NotASet'",
    "Value=3 OR Value=TRUE OR Value[Type]='IfcLabel'",
]


def test_the_sound_view_has_no_defect():
    assert defects(SOUND.encode()) == []


@pytest.mark.parametrize(("code", "change", "words"), PLANTED, ids=[f"{each[0]}-{each[1][1]}" for each in PLANTED])
def test_a_defect_is_reported_on_its_line(code, change, words):
    changes = [change]
    if change[1] == f'ref="{UNUSED}"':
        changes.append(rule("Name='A'"))
    found = defects(planted(*changes))
    assert [(each.code, each.line) for each in found] == [(code, line_of(change[0]))]
    assert words in found[0].message


@pytest.mark.parametrize(("code", "changes", "where"), AROUND)
def test_a_defect_of_a_group_or_concept_is_reported_where_that_starts(code, changes, where):
    assert places(planted(*changes)) == [(code, line_of(where))]


@pytest.mark.parametrize("text", SOUND_RULES)
def test_a_sound_rule_raises_no_alarm(text):
    assert defects(planted(rule(text))) == []


@pytest.mark.parametrize(
    "changes",
    [
        [(WIDE, "PropertyName='A'"), (NAMED, "PropertyName='B'")],
        [(GROUP, 'operator="nor"'), (WIDE, "PsetName!='A'")],
        [(GROUP, 'operator="or"'), (WIDE, "PredefinedType='HATCH'"), (NAMED, "Name='HATCH'")],
        [(RATING, 'Width=1 AND Width=1.15" relativePrecision="false" precision="0.1')],
    ],
    ids=["two rows", "none differs", "fallback", "precision"],
)
def test_sound_groups_raise_no_alarm(changes):
    assert defects(planted(*changes)) == []


def test_no_defect_hides_another():
    broken = (
        '<AttributeRule AttributeName="Tag"><Constraints><Constraint Expression="="/></Constraints></AttributeRule>'
    )
    placement = '<AttributeRule AttributeName="ObjectPlacement" RuleID="Placement"/>'
    found = places(planted((placement, broken), (WIDE, "Wdith=1 AND Hieght=2"), (NAMED, "Name='"), rule("Nmae='A'")))
    assert found == [
        ("syntax", line_of(placement)),
        ("unknown-rule-id", line_of(WIDE)),
        ("unknown-rule-id", line_of(WIDE)),
        ("syntax", line_of(NAMED)),
        ("unknown-rule-id", line_of(RATING)),
    ]


def test_a_dead_branch_is_reported_once_and_names_the_right_attribute():
    old = '"IfcRelDefinesByProperties"'
    found = defects(planted((old, '"IfcRelDefinesByType"'), ('"RelatingPropertyDefinition"', '"RelatingType"')))
    assert (found[0].code, found[0].line) == ("never-matches", line_of(old))
    assert "did you mean the attribute IsTypedBy?" in found[0].message
    assert {each.code for each in found} == {"never-matches"}


def test_a_rule_id_that_the_root_never_binds():
    on_walls = defects(planted(('"IfcDoor"', '"IfcWall"'), ("'GATE'", "'SHEAR'")))
    [found] = [each for each in on_walls if each.code != "set-not-for-entity"]
    assert (found.code, found.line) == ("never-passes", line_of(WIDE))
    assert "IfcWall has no attribute OverallWidth" in found.message


def test_a_concept_whose_template_does_not_fit_its_root():
    size = SOUND[SOUND.index("<TemplateRules") : SOUND.index("</TemplateRules>") + 16]
    constraint = "<Constraint Expression=\"[Value]='ELEMENT'\"/>"
    source = planted((f'{ELEMENT}" />', f'{UNUSED}" />'), (size, ""), (constraint, ""))
    assert places(source) == [("never-passes", line_of('name="Size"'))]


def test_a_constraint_may_name_a_rule_id_of_the_template_that_includes_it():
    old = '<AttributeRule AttributeName="NominalValue" RuleID="Value"/>'
    new = old[:-2] + '><Constraints><Constraint Expression="[Value]=Width[Value]"/></Constraints></AttributeRule>'
    assert defects(planted((old, new))) == []


def test_a_name_is_known_if_one_release_of_the_view_has_it():
    change = ("'GATE'", "'TURNSTILE'")
    both = ('"Doors" applicableSchema="IFC4"', '"Doors" applicableSchema="IFC4 IFC4X3"')
    assert places(planted(change)) == [("unknown-enumeration-value", line_of("'GATE'"))]
    assert places(planted(change, both)) == places(planted(change), release="IFC4X3") == []


def test_templates_from_another_file_are_used():
    start = SOUND.index(f'<ConceptTemplate uuid="{SET}"')
    template = SOUND[start : SOUND.index("</ConceptTemplate>", start) + 18]
    assert places(planted((template, ""))) == [("unknown-template", line_of(f'ref="{SET}"'))]
    assert places(planted((template, "")), templates=[template.encode()]) == []
