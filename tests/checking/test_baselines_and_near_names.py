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
