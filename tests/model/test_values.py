"""Values are taken apart, and instances are indexed by what refers to them, the same way for every caller."""

from mvd.model import Typed, Unreadable, open_model
from mvd.model.inverses import referrers
from mvd.model.values import flatten, instances_in
from tests.validation.test_containers import step

RECORDS = """
#1=IFCCARTESIANPOINT((0.,0.));
#2=IFCCARTESIANPOINT((1.,0.));
#3=IFCPOLYLINE((#1,#2,#1));
#4=IFCPOLYLINE((#2,#2));
#5=IFCWALL('0000000000000000000005',$,$,$,$,$,$,$,$);
#6=IFCRELAGGREGATES('0000000000000000000006',$,$,$,#7,(#5,#5));
#7=IFCBUILDING('0000000000000000000007',$,$,$,$,$,$,$,$,$,$,$);
"""


def test_each_member_comes_with_its_own_type_or_the_declared_one():
    point = next(open_model(step(RECORDS, "IFC4").encode()).instances())
    value = [[1.5, None], Typed("IfcLineIndex", [1, 2]), [point, Unreadable("x")], Typed("IfcSet", [point])]
    assert list(flatten(value, "IfcReal")) == [
        (1.5, "IfcReal"),
        (1, "IfcLineIndex"),
        (2, "IfcLineIndex"),
        (point, "IfcCartesianPoint"),
        (Unreadable("x"), "IfcReal"),
        (point, "IfcCartesianPoint"),
    ]
    assert instances_in(value) == [point, point]
    assert list(flatten(None, "IfcReal")) == []


def test_an_instance_that_refers_twice_is_indexed_once():
    model = open_model(step(RECORDS, "IFC4").encode())
    index = referrers(model, "IfcPolyline", "Points")
    assert {point.id: [line.id for line in lines] for point, lines in index.items()} == {
        "#1": ["#3"],
        "#2": ["#3", "#4"],
    }
    (wall,) = model.instances("IfcWall")
    assert [relationship.id for relationship in wall.get("Decomposes")] == ["#6"]
