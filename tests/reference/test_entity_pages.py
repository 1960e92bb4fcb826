"""The release tables, the rules and the templates against five pages of the IFC specification."""

import re

import pytest

from mvd.schema import load_release
from mvd.schema.standard_sets import standard_sets
from mvd.validation.express.where.rulebook import rule_book

RELEASES = {
    "IfcMechanicalFastener": "IFC4",
    "IfcImpactProtectionDevice": "IFC4X3_RC1",
    "IfcMooringDevice": "IFC4X3_TC1",
    "IfcVibrationDamper": "IFC4X3_ADD2",
    "IfcDiscreteAccessoryType": "IFC4X3_ADD2",
}


def page(reference, name):
    release = load_release(RELEASES[name])
    return (reference / "pages" / f"{name}.txt").read_text("utf-8").replace("\xa0", " "), release, release.entity(name)


def bounds(aggregate):
    return f"[{aggregate.lower}:{'?' if aggregate.upper is None else aggregate.upper}]"


def declared(type):
    aggregates = (f"{each.kind} {bounds(each)} OF {'UNIQUE ' * each.unique}" for each in type.aggregates)
    return "".join(aggregates) + type.name


def sets_of(release, entity):
    """By name, the predefined types and the members of each set for the entity."""
    return {
        each.name: (kinds - {None}, set(each.properties))
        for each in standard_sets(release).values()
        if (kinds := {one.predefined_type for one in each.applicable if one.entity in entity.lineage})
    }


@pytest.mark.parametrize("name", ["IfcMechanicalFastener", "IfcImpactProtectionDevice"])
def test_attribute_tables_in_the_older_layout(reference, name):
    text, _, entity = page(reference, name)
    table = text.partition("Attribute inheritance")[2].partition("Definitions applying")[0]
    assert re.findall(r"^(\d+)(\w+?)(Ifc\w+)(\??) ", table, re.MULTILINE) == [
        (str(each.index + 1), each.name, each.type.name, "?" * each.optional) for each in entity.attributes.values()
    ]
    assert re.findall(r"^(\w+?)(Ifc\w+)\n@(\w+)\nS(\[.*?\])", table, re.MULTILINE) == [
        (each.name, each.entity, each.attribute, bounds(each.aggregate)) for each in entity.inverses.values()
    ]


@pytest.mark.parametrize("name", ["IfcMooringDevice", "IfcDiscreteAccessoryType"])
def test_attribute_tables_in_the_newer_layout(reference, name):
    text, _, entity = page(reference, name)
    assert re.findall(r"^(\d+) (\w+) (OPTIONAL )?(.*Ifc\w+)$", text, re.MULTILINE) == [
        (str(each.index + 1), each.name, "OPTIONAL " * each.optional, declared(each.type))
        for each in entity.attributes.values()
    ]
    assert re.findall(r"^(\w+) SET (\[.*?\]) OF (\w+) FOR (\w+)$", text, re.MULTILINE) == [
        (each.name, bounds(each.aggregate), each.entity, each.attribute) for each in entity.inverses.values()
    ]


def test_the_page_without_a_table_gives_the_number_of_inherited_attributes(reference):
    text, _, entity = page(reference, "IfcVibrationDamper")
    inherited = [each for each in (*entity.attributes.values(), *entity.inverses.values()) if each.owner != entity.name]
    assert f"Click to show {len(inherited)} hidden inherited attributes" in text


@pytest.mark.parametrize("name", RELEASES)
def test_each_formal_proposition_is_a_rule(reference, name):
    text, release, entity = page(reference, name)
    propositions = set(re.findall(r"Correct(?:PredefinedType|TypeAssigned)", text))
    assert propositions
    assert propositions <= {rule.name for rule in rule_book(release).entity_rules(entity) if rule.owner == name}


@pytest.mark.parametrize("name", ["IfcMooringDevice", "IfcDiscreteAccessoryType"])
def test_property_set_lists_of_ifc4x3(reference, name):
    text, release, entity = page(reference, name)
    listed = {
        title: ({kind} - {""}, set(re.findall(r"\w+", members)))
        for title, kind, members in re.findall(r"• ((?:Pset|Qto)_\w+) ?(\w*)\n((?:    • \w+\n)+)", text)
    }
    assert sets_of(release, entity) == listed


def test_the_property_set_list_of_ifc4(reference):
    text, release, entity = page(reference, "IfcMechanicalFastener")
    table = text.partition("PredefinedTypePsetNameProperties")[2].partition("mvdXML Specification")[0]
    blocks = re.findall(r"^(\w*?) ?((?:Pset|Qto)_\w+)\n((?:Template.*\n|\w+ Value.*\n)*)", table, re.MULTILINE)
    templates = {name: kinds for name, (kinds, _) in sets_of(release, entity).items()}
    differences = {}
    for kind, title, rows in blocks:
        assert templates.pop(title) == {kind} - {""}
        listed = {
            name: (f"IfcProperty{kind}Value", type)
            for kind, name, type in re.findall(r"^(\w+) Value(\w+?)(Ifc\w+)?$", rows, re.MULTILINE)
        }
        members = {
            each.name: (each.kind, each.value_type) for each in standard_sets(release)[title].properties.values()
        }
        for name in listed.keys() | members.keys() if rows else ():
            if listed.get(name) != members.get(name):
                differences[f"{title}.{name}"] = (listed.get(name), members.get(name))
    # The page's change log ends at Addendum 1, and the templates are those of Addendum 2.
    single = "IfcPropertySingleValue"
    assert list(templates) == ["Pset_MechanicalFastenerCommon"]
    assert differences == {
        "Pset_EnvironmentalImpactValues.LeadOutTime": ((single, ""), (single, "IfcDuration")),
        "Pset_Warranty.WarrantyPeriod": ((single, "IfcTimeMeasure"), (single, "IfcDuration")),
        "Pset_Warranty.PointOfContact": (None, (single, "IfcLabel")),
    }
