"""Real views and buildingSMART's cases for IDS keep their verdicts in another form, unless a loss is listed."""

import pytest
import xmlschema

import mvd
from tests.requirements.conversion.test_verdicts_kept import SEEDS, random_case
from tests.requirements.conversion.trips import WRITERS, IdsLikeConditions, OrdinaryModel, converted, results


@pytest.fixture(scope="module")
def ids_xsd(reference):
    return xmlschema.XMLSchema(reference / "standards" / "ids" / "ids.xsd", allow="local")


@pytest.mark.parametrize(
    ("view_name", "model_name"),
    [
        ("unit_tests.mvdxml", "unit_test.ifc"),
        ("minimal_window.mvdxml", "minimal_window.ifc"),
        ("cci_doors.mvdxml", "cci_bouda.ifc"),
        ("tue_demo.mvdxml", "tue_duplex_modified.ifc"),
    ],
)
def test_a_real_view_keeps_its_verdicts_in_yaml(reference, view_name, model_name):
    view = mvd.load_view(reference / "corpus" / "views" / view_name)
    model = reference / "corpus" / "models" / model_name
    other, losses = converted(view, "yaml")
    assert all(loss.text.startswith("left out") for loss in losses)
    before, after = results(view, model), results(other, model)
    checked = {key: each for key, each in after.items() if key in before and len(before[key]) == 1}
    assert checked
    assert checked == {key: before[key] for key in checked}


@pytest.mark.parametrize("group", ["attribute", "entity", "ids", "restriction"])
def test_a_case_keeps_its_verdict_unless_a_loss_is_listed(reference, group):
    kept = 0
    for case in sorted((reference / "suites" / "ids" / group).glob("[pf]a*.ids")):
        other, losses = converted(mvd.load_view(case), "yaml")
        if not losses:
            kept += 1
            status = mvd.check(other, case.with_suffix(".ifc"), xsd="off").exit_status
            assert status == (0 if case.name.startswith("pass") else 1), case.name
    assert kept


def test_a_real_ids_is_written_whole_and_valid(reference, ids_xsd):
    model = reference / "corpus" / "models" / "pcert_architecture_ifc4rv.ifc"
    for path in sorted((reference / "corpus" / "ids").glob("*.ids")):
        view = mvd.load_view(path)
        data, account = WRITERS["ids"](view, ())
        assert not account.losses
        ids_xsd.validate(data.decode())
        assert results(mvd.load_view(data), model) == results(view, model)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_written_ids_is_valid(ids_xsd, seed):
    conditions, roots, _ = random_case(seed, IdsLikeConditions, OrdinaryModel)
    data, _ = WRITERS["ids"](mvd.build_view(conditions.view(roots)), ())
    ids_xsd.validate(data.decode())
