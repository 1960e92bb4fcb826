"""From the view and the model to the exit status: what a baseline hides, and which near name a summary gives."""

import io

import pytest

import mvd
from tests.batch.delivery import ifcxml, step

HEAD = "format: 1\nname: V\nrelease: IFC4\nroots:\n"
MODELS = pytest.mark.parametrize("write", [step, ifcxml])


def view(root, as_mvdxml=False):
    loaded = mvd.load_view(f"{HEAD}  - {root}".encode(), name="v.yaml")
    return mvd.load_view(mvd.write_view(loaded, "1.2")) if as_mvdxml else loaded


def status_against(loaded, before, after):
    stored = mvd.render(mvd.check(loaded, before.encode()), "json")
    return mvd.compare(mvd.check(loaded, after.encode()), mvd.read_report(io.BytesIO(stored))).exit_status


@MODELS
@pytest.mark.parametrize("as_mvdxml", [False, True])
@pytest.mark.parametrize(("bound", "known", "further"), [("min: 4", 2, 1), ("max: 1", 3, 4)])
def test_a_count_further_from_its_bound_is_new_and_a_nearer_one_is_not(write, as_mvdxml, bound, known, further):
    loaded = view(f"{{entity: IfcWall, count: {{{bound}}}}}", as_mvdxml)
    before, after = write(*["good"] * known), write(*["good"] * further)
    assert (status_against(loaded, before, after), status_against(loaded, after, before)) == (1, 0)


@MODELS
@pytest.mark.parametrize("as_mvdxml", [False, True])
def test_a_further_or_different_condition_is_new(write, as_mvdxml):
    conditions = "[{attribute: Name, equals: Wall 1}, {attribute: Tag, equals: good}]"
    loaded = view(f"{{entity: IfcWall, concepts: [{{name: C, require: {conditions}}}]}}", as_mvdxml)
    bad_tag = write("bad")
    bad_name = write("good").replace("Wall 1", "Other")
    both = bad_tag.replace("Wall 1", "Other")
    assert [status_against(loaded, bad_tag, after) for after in (bad_tag, bad_name, both)] == [0, 1, 1]
    assert status_against(loaded, both, bad_tag) == 0


WITH_PROPERTY = step("good").replace(
    "ENDSEC;\nEND",
    """#2=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.T.),$);
#3=IFCPROPERTYSET('1000000000000000000003',$,'Pset_WallCommon',$,(#2));
#4=IFCRELDEFINESBYPROPERTIES('1000000000000000000004',$,$,$,(#1),#3);
ENDSEC;\nEND""",
)


@pytest.mark.parametrize("format", ["step", "ifcxml"])
@pytest.mark.parametrize(
    ("sought", "meant"), [("Pset_WallCommon.LoadBaering", "LoadBearing"), ("Pset_WalCommon.LoadBearing", "WallCommon")]
)
def test_a_misspelt_name_in_where_is_named_with_the_model_s_own(format, sought, meant):
    model = io.BytesIO()
    mvd.convert(WITH_PROPERTY.encode(), model, format=format)
    concepts = "[{name: C, require: {attribute: Tag}}]"
    loaded = view(f"{{entity: IfcWall, where: {{property: {sought}, equals: true}}, concepts: {concepts}}}")
    lenient, strict = (mvd.check(loaded, model.getvalue(), strict=strict) for strict in (False, True))
    assert (lenient.exit_status, strict.exit_status) == (0, 2)
    assert meant in mvd.render(lenient).decode().partition("did you mean")[2]
