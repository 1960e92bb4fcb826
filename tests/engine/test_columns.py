"""Tests that are applied to a whole column of values give each instance its own verdict."""

import random

import pytest

import mvd
from tests.engine.build import Building, attribute, path, result, simple, template

HEAD = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;"
METRES = "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#2=IFCUNITASSIGNMENT((#1));"
MILLIMETRE = "#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);"
PROJECT = "#4=IFCPROJECT('0000000000000000000004',$,'P',$,$,$,$,$,#2);"


def failing(view, values):
    """Which of the values fail, if each is the property S.P of a wall. A value may be followed by its unit."""
    records = []
    for index, value in enumerate(values):
        wall, member, group, link = range(10 + 4 * index, 14 + 4 * index)
        records += [
            f"#{wall}=IFCWALL('{wall:022}',$,'{index}',$,$,$,$,$,$);",
            f"#{member}=IFCPROPERTYSINGLEVALUE('P',$,{value if ',#' in value else value + ',$'});",
            f"#{group}=IFCPROPERTYSET('{group:022}',$,'S',$,(#{member}));",
            f"#{link}=IFCRELDEFINESBYPROPERTIES('{link:022}',$,$,$,(#{wall}),#{group});",
        ]
    model = "\n".join([HEAD, METRES, MILLIMETRE, PROJECT, *records, "ENDSEC;END-ISO-10303-21;"]).encode()
    [concept] = mvd.check(view, model).files[0].concepts
    assert concept.applicable == len(values)
    return {values[int(finding.name)] for finding in concept.findings}


def real(number):
    return f"IFCREAL({number:.8f})"


BELOW, EQUAL, ABOVE = [-3, 0, 9, 9.9999], [9.999999, 10, 10.000001], [10.0001, 11, 1000]


@pytest.mark.parametrize(
    ("comparator", "wrong"), [(">", BELOW + EQUAL), (">=", BELOW), ("<", EQUAL + ABOVE), ("<=", ABOVE), ("!=", EQUAL)]
)
def test_a_bound_splits_the_numbers_at_the_edge_of_the_precision(comparator, wrong):
    values = [real(number) for number in BELOW + EQUAL + ABOVE]
    random.Random(1).shuffle(values)
    assert failing(simple(f"Set='S' AND Property='P' AND Value{comparator}10"), values) == set(map(real, wrong))


def test_a_text_is_the_same_however_it_is_spelt():
    accented, others = [r"IFCLABEL('a\X\E4')", r"IFCLABEL('a\X2\00E4\X0\')", "IFCTEXT('aä')"], ["IFCLABEL('a')"]
    assert failing(simple("Set='S' AND Property='P' AND Value='aä'"), accented + others) == set(others)
    assert failing(simple("Set='S' AND Property='P' AND Value!='aä'"), accented + others) == set(accented)


def test_equal_numbers_in_different_units_get_different_verdicts():
    concepts = [{"name": "C", "require": {"property": "S.P", "min": 2, "unit": "m"}}]
    view = mvd.build_view(
        {"format": 1, "name": "V", "release": "IFC4", "roots": [{"entity": "IfcWall", "concepts": concepts}]}
    )
    values = ["IFCLENGTHMEASURE(3.)", "IFCLENGTHMEASURE(3.),#3", "IFCLENGTHMEASURE(3000.),#3", "IFCLENGTHMEASURE(1.)"]
    assert failing(view, values) == {values[1], values[3]}


def test_many_failing_instances_each_get_the_message_for_their_own_texts():
    way = "HasAssociations/IfcRelAssociatesClassification/RelatingClassification/IfcClassificationReference"
    coded = template(1, "IfcWall", path(way, attribute("Identification", id="Code")), attribute("Tag", id="Tag"))
    model, expected = Building(), []
    for number in range(300):
        code, tag = f"C{number % 7}", "right" if number % 5 else f"T{number % 2}"
        reference = model.add("IfcClassificationReference", Identification=code)
        wall = model.element(Tag=tag)
        model.add("IfcRelAssociatesClassification", RelatedObjects=[wall], RelatingClassification=reference)
        expected.append(f"'{code}'" if tag == "right" else f"'{tag}'")
    findings = result(simple("Tag='right' AND Code='none'", using=coded), model).findings
    assert [finding.found for finding in findings] == expected
