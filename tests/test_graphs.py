"""The comparison of graphs sees every kind of difference, and nothing else."""

import pytest

from tests.graphs import differences
from tests.model.samples import step

POINTS = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((1.,0.));"
TWINS = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((0.,0.));"


def value(text):
    return f"#1=IFCPROPERTYSINGLEVALUE('a',$,{text},$);"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (POINTS, "#7=IFCCARTESIANPOINT((1.,0.));#5=IFCCARTESIANPOINT((1.E-12,0.));"),
        (POINTS + "#3=IFCGEOMETRICSET((#1,#2));", POINTS + "#3=IFCGEOMETRICSET((#2,#1));"),
        ("#1=IFCLOCALPLACEMENT(#1,$);", "#2=IFCLOCALPLACEMENT(#2,$);"),
    ],
)
def test_ids_order_and_rounding_do_not_count(first, second):
    assert differences(step(first), step(second)) == []


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        (POINTS, TWINS, "Coordinates is [1.0, 0.0] and [0.0, 0.0]"),
        (POINTS, "#1=IFCCARTESIANPOINT((0.,0.));", "IfcCartesianPoint #2 is only in the first model"),
        (POINTS + "#3=IFCPOLYLINE((#1,#2));", POINTS + "#3=IFCPOLYLINE((#2,#1));", "IfcPolyline #3: Points is"),
        (TWINS + "#3=IFCPOLYLINE((#1,#2));", TWINS + "#3=IFCPOLYLINE((#1,#1));", "other instances refer to them"),
        (value("IFCLABEL('a')"), value("IFCTEXT('a')"), "NominalValue is"),
        (value("IFCLABEL('')"), value("$"), "NominalValue is"),
        (value("IFCINTEGER(2000000000)"), value("IFCINTEGER(2000000001)"), "NominalValue is"),
    ],
)
def test_a_difference_is_named(first, second, said):
    assert said in "\n".join(differences(step(first), step(second)))


def test_the_tolerance_and_the_attributes_can_be_chosen():
    first, second = step(value("IFCREAL(1.)")), step(value("IFCREAL(1.000000000001)"))
    assert not differences(first, second)
    assert differences(first, second, tolerance=0)
    assert not differences(first, second, tolerance=0, ignore=["NominalValue"])
