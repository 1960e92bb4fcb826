"""Looking at a model's columns first loses no finding of any agreement, and adds none."""

import io
import random
import re

import pytest

import mvd
from mvd.model import open_model
from mvd.validation.agreements.breaches import CheckedModel
from mvd.validation.agreements.rules import points, shells
from tests.model.stores import assert_agreements_agree
from tools.fuzz_scanner import mutated

RECORDS = [
    "IFCCARTESIANPOINT((0.,0.,0.))",  # 1
    "IFCCARTESIANPOINT((1.,0.,0.))",  # 2
    "IFCCARTESIANPOINT((0.,1.,0.))",  # 3
    "IFCCARTESIANPOINT((0.,0.,1.))",  # 4
    "IFCCARTESIANPOINT((-0.,0.,0.))",  # 5
    "IFCPOLYLOOP((#1,#3,#2))",  # 6
    "IFCPOLYLOOP((#5,#2,#4))",  # 7
    "IFCPOLYLOOP((#2,#3,#4))",  # 8
    "IFCPOLYLOOP((#4,#1,#3))",  # 9
    "IFCFACEOUTERBOUND(#6,.T.)",  # 10
    "IFCFACEOUTERBOUND(#7,.T.)",  # 11
    "IFCFACEBOUND(#8,.T.)",  # 12
    "IFCFACEOUTERBOUND(#9,.F.)",  # 13
    *(f"IFCFACE((#{bound}))" for bound in (10, 11, 12, 13)),  # 14 to 17
    "IFCCLOSEDSHELL((#14,#15,#16,#17))",  # 18
    "IFCFACETEDBREP(#18)",  # 19
    "IFCPOLYLINE((#1,#2,#3,#1))",  # 20
    "IFCSTYLEDITEM(#20,$,'a')",  # 21
    "IFCSHAPEREPRESENTATION($,'Body','Brep',(#19))",  # 22
    "IFCSHAPEREPRESENTATION($,'Axis','Curve3D',(#20))",  # 23
    "IFCPRODUCTDEFINITIONSHAPE($,$,(#22,#23))",  # 24
    "IFCWALL(@,$,$,$,$,$,#24,$,.SHEAR.)",  # 25
    "IFCWALL(@,$,$,$,$,#31,$,$,$)",  # 26
    "IFCBUILDING(@,$,$,$,$,$,$,$,$,$,$,$)",  # 27
    "IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#25),#27)",  # 28
    "IFCPROPERTYSET(@,$,'Own',$,$)",  # 29
    "IFCELEMENTQUANTITY(@,$,'Own',$,$,$)",  # 30
    "IFCLOCALPLACEMENT($,$)",  # 31
    "IFCRELAGGREGATES(@,$,$,$,#27,(#26))",  # 32
]
SWAPS = [
    (r"#\d+", [f"#{number}" for number in (1, 2, 5, 7, 14, 22, 25, 26, 99)]),
    (r"#27", ["#25"]),
    (r"#23", ["#22"]),
    (r"\d\.", ["0.", "1.", "1.E-7", "1.,1.", "1.E999", "1"]),
    (r",\d\.(?=\))", [""]),
    (r",#\d+(?=\))", [""]),
    (r"\([#\d][^()]*\)(?=[,)])", ["()", "$", "((#1))"]),
    (r"\.[TF]\.", [".T.", ".F.", "$", "1"]),
    (r"\.SHEAR\.", [".STANDARD."]),
    (r"'Own'", ["'Pset_Own'", "'PSET'", "'Qto_Own'", "$"]),
    (r"@", ["'short'", "$"]),
    (r"\$(?=\)$)", ["()", "#1", "1."]),
]
BY_COLUMN = {
    "IFC102",
    "IFC106",
    "PJS003",
    "SPS005",
    "OJP001",
    "PSE001",
    "PSE002",
    "QTY001",
    "GEM001",
    "GEM003",
    "GEM111",
}


def step_file(records, release="IFC4"):
    lines = [f"#{number}={each.replace('@', repr(f'{number:022}'))};" for number, each in enumerate(records, 1)]
    header = f"ISO-10303-21;HEADER;FILE_SCHEMA(('{release}'));ENDSEC;DATA;"
    return "\n".join([header, *lines, "ENDSEC;END-ISO-10303-21;"]).encode()


def model_with_slips(seed):
    """The sound records with two small changes, which seldom hide each other."""
    chance = random.Random(seed)
    records = list(RECORDS)
    for pattern, replacements in chance.sample(SWAPS, 2):
        places = [(at, match) for at, record in enumerate(records) for match in re.finditer(pattern, record)]
        if places:
            at, match = chance.choice(places)
            records[at] = records[at][: match.start()] + chance.choice(replacements) + records[at][match.end() :]
    return step_file(records, "IFC4X3_ADD2" if seed % 4 == 0 else "IFC4")


def test_in_step():
    codes = set().union(*(assert_agreements_agree(model_with_slips(seed)) for seed in range(150)))
    assert codes >= BY_COLUMN | {"not-checked"}


def test_in_ifcxml():
    codes = set()
    for seed in range(40):
        written = io.BytesIO()
        mvd.convert(model_with_slips(seed), written, format="ifcxml")
        codes |= assert_agreements_agree(written.getvalue())
        codes |= assert_agreements_agree(mutated(written.getvalue(), random.Random(seed)))
    assert codes >= {"IFC102", "IFC106", "PJS003", "SPS005", "GEM001", "GEM111", "not-checked"}


@pytest.mark.parametrize(
    ("module", "rule", "check"),
    [(points, points.no_repeated_points, "_check_polygon"), (shells, shells.closed_shells, "_check_shell")],
)
def test_sound_geometry_is_not_read_point_by_point(monkeypatch, module, rule, check):
    monkeypatch.setattr(module, check, lambda *arguments: pytest.fail(f"{arguments[-1]} was read by itself"))
    assert list(rule(CheckedModel(open_model(step_file(RECORDS)), lambda: None))) == []
