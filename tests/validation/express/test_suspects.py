"""Validating by column finds all that validating each instance does."""

import ast
import random
import re
from functools import cache

import pytest

import mvd
from mvd.schema import load_release
from mvd.validation.express.where.distinct_inputs import INPUTS
from mvd.validation.express.where.rulebook import rule_book
from tests.model.samples import step_text
from tests.model.stores import assert_validation_agrees
from tools.fuzz_scanner import mutated

RECORDS = [
    "IFCCARTESIANPOINT((0.,0.,1.))",  # 1
    "IFCCARTESIANPOINT((1.,2.,1.))",  # 2
    "IFCCARTESIANPOINT((0.,3.))",  # 3
    "IFCDIRECTION((0.,0.,1.))",  # 4
    "IFCDIRECTION((1.,0.,0.))",  # 5
    "IFCDIRECTION((0.,1.))",  # 6
    "IFCAXIS2PLACEMENT3D(#1,#4,#5)",  # 7
    "IFCAXIS2PLACEMENT2D(#3,#6)",  # 8
    "IFCPOLYLINE((#1,#2))",  # 9
    "IFCPOLYLOOP((#1,#2,#24))",  # 10
    "IFCFACEOUTERBOUND(#10,.T.)",  # 11
    "IFCFACEBOUND(#10,.T.)",  # 12
    "IFCFACE((#11,#12))",  # 13
    "IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.)",  # 14
    "IFCEXTRUDEDAREASOLID(#14,#7,#4,2.)",  # 15
    "IFCPROPERTYSINGLEVALUE('a',$,IFCPOSITIVELENGTHMEASURE(1.),$)",  # 16
    "IFCPROPERTYLISTVALUE('b',$,(IFCINTEGER(1),IFCCOMPLEXNUMBER((1.,2.))),$)",  # 17
    "IFCPROPERTYSET(@,$,'a',$,(#16,#17))",  # 18
    "IFCWALL(@,$,$,$,$,$,$,$,$)",  # 19
    "IFCWALLTYPE(@,$,'a',$,$,(#18),$,$,$,.SHEAR.)",  # 20
    "IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#19),#18)",  # 21
    "IFCSITE(@,$,$,$,$,$,$,$,$,(1,2,3),$,$,$,$)",  # 22
    "IFCINDEXEDPOLYGONALFACE((1,2,3))",  # 23
    "IFCCARTESIANPOINT((5.,5.,5.))",  # 24
    "IFCCIRCLEPROFILEDEF(.CURVE.,$,$,1.)",  # 25
    "IFCPERSON('a',$,$,('b','c'),$,$,$,$)",  # 26
]
SWAPS = {
    r"#\d+": [f"#{number}" for number in range(1, 29)],
    r"\d\.": ["0.", "1.", "-1.", "1.,1."],
    r",\d\.?(?=[,)])": ["", ",0", ",-70", ",1.5"],
    r"\((?:[#\d'][^()]*)\)(?=[,)])": ["()", "$", "(#99)"],
    r"'[abc]'": ["'a'", "'b'", "$", "''", f"'{'x' * 256}'"],
    r"\$": ["()", "#1", "'a'", "1."],
    r"IFC(?:INTEGER|POSITIVELENGTHMEASURE)\([^()]*\)": ["IFCINTEGER(1.5)", "IFCLINEINDEX((1,2))", "IFCLABEL($)", "#1"],
}


def model_with_slips(seed):
    """Sound records, and then copies of them with one small change each. So most faulty ones have a sound near twin."""
    chance = random.Random(seed)
    records = list(RECORDS)
    for _ in range(60):
        record = chance.choice(RECORDS)
        places = [(match.span(), new) for pattern, new in SWAPS.items() for match in re.finditer(pattern, record)]
        (start, end), new = chance.choice(places)
        records.append(record[:start] + chance.choice(new) + record[end:])
    lines = [f"#{number}={each.replace('@', repr(f'{number:022}'))};" for number, each in enumerate(records, 1)]
    text = "\n".join(["ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;", *lines, "ENDSEC;END-ISO-10303-21;"])
    return text.encode()


@cache
def codes_found():
    return set().union(*(assert_validation_agrees(model_with_slips(seed)) for seed in range(60)))


def test_in_step():
    schema = {"aggregate-size", "duplicate-member", "invalid-select", "missing-attribute", "wrong-length", "wrong-type"}
    assert schema | {"inverse-cardinality", "IfcPositiveLengthMeasure.WR1", "IfcPositiveInteger.WR1"} <= codes_found()
    assert {code.partition(".")[0] for code in codes_found()} >= set(INPUTS) - {"IfcProductDefinitionShape"}


def test_in_ifcxml(tmp_path):
    codes = set()
    for seed in range(20):
        mvd.convert(model_with_slips(seed), tmp_path / "model.ifcxml")
        data = (tmp_path / "model.ifcxml").read_bytes()
        codes |= assert_validation_agrees(data) | assert_validation_agrees(mutated(data, random.Random(seed)))
    assert {"aggregate-size", "missing-attribute", "IfcCartesianPoint.CP2Dor3D", "IfcPolyline.SameDim"} <= codes


@pytest.mark.parametrize("release", ["IFC2X3", "IFC4", "IFC4X3_ADD2"])
def test_the_rules_read_no_attribute_but_their_inputs(release):
    book = rule_book(load_release(release))
    for owner, inputs in INPUTS.items():
        for rule in (each for each in book.entity_rules(book.release.entity(owner)) if each.owner == owner):
            source = ast.unparse(rule.tree.body)
            assert set(re.findall(r"\bself\b\.?(\w*)", source)) <= set(inputs), rule.code


@pytest.mark.parametrize(
    "record",
    [
        "IFCTRIMMEDCURVE(#3,(IFCPROPERTYSETDEFINITIONSET((#1))),(#1),.T.,.CARTESIAN.)",
        "IFCTRIMMEDCURVE(#3,(#1,IFCCOMPLEXNUMBER(())),(#1),.T.,.CARTESIAN.)",
        "IFCSURFACESTYLERENDERING(#4,$,IFCPROPERTYSETDEFINITIONSET((#4)),$,$,$,$,$,.FLAT.)",
    ],
)
def test_a_typed_list_that_a_select_does_not_allow_is_found_whatever_it_holds(record):
    circle = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCAXIS2PLACEMENT2D(#1,$);#3=IFCCIRCLE(#2,1.);"
    text = step_text(f"{circle}#4=IFCCOLOURRGB($,0.,0.,0.);#5={record};")
    assert "invalid-select" in assert_validation_agrees(text.encode())
