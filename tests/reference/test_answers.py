"""The known answers for real views on real models."""

import json
import re
from functools import cache

import pytest

import mvd
from mvd.checking.checker import start_evaluation
from mvd.engine.trace import explain_instance
from mvd.model import open_model
from tests.engine import build

load = cache(mvd.load_view)
WALL, WINDOW = "3ZYW59sxj8lei475l7EhLU", "0tA4DSHd50le6Ov9Yu0I9X"


@pytest.fixture(scope="module")
def corpus(reference):
    """Gives a view and a model."""
    folder = reference / "corpus"
    yield lambda view, model: (
        view and load(folder / "views" / f"{view}.mvdxml"),
        open_model(folder / "models" / model),
    )
    load.cache_clear()


def expected(reference, name):
    return json.loads((reference / "expected" / f"{name}.json").read_text(encoding="utf-8"))


def ids(result):
    return sorted(finding.global_id or "" for finding in result.findings if not finding.owner)


def truths(view, model, key="name", **options):
    """For each concept, the instances for which its rules hold and do not, whatever its Requirements."""
    view = build.without_requirements(view)
    failures = build.results(view, model, xsd="off", **options)
    matches = build.results(view, model, xsd="off", default_requirement="excluded", **options)
    return {
        getattr(failure, key): {"true": ids(match), "false": ids(failure)}
        for failure, match in zip(failures, matches, strict=True)
    }


def in_order(answers):
    return {key: {side: sorted(answer[side]) for side in ("true", "false")} for key, answer in answers.items()}


@pytest.mark.parametrize(
    ("name", "options"), [("fastener_root", {}), ("IFC4_ADD2_general", {"roots": "IfcMechanicalFastener"})]
)
def test_the_fasteners(reference, corpus, name, options):
    view, model = corpus(name, "fasteners.ifcxml")
    assert truths(view, model, **options) == in_order(expected(reference, "fasteners"))


def test_the_fasteners_from_files_without_any_option(reference):
    folder, answers = reference / "corpus", expected(reference, "fasteners")
    report = mvd.check(folder / "views/fastener_root.mvdxml", folder / "models/fasteners.ifcxml")
    assert report.exit_status == 1
    assert {each.name: (each.passed, ids(each)) for each in report.files[0].concepts} == {
        name: (len(answer["true"]), sorted(answer["false"])) for name, answer in answers.items()
    }


def test_no_fastener_passes_the_table_read_literally(corpus):
    options = {"reading": "literal", "concepts": "Property Sets for Objects", "xsd": "off"}
    result = build.result(*corpus("fastener_root", "fasteners.ifcxml"), **options)
    assert (result.applicable, result.failed) == (72, 72)


def test_the_unit_tests_of_xbim(reference, corpus):
    (view, model), answers = corpus("unit_tests", "unit_test.ifc"), expected(reference, "unit_tests")
    found = truths(view, model, "uuid")
    assert {key: found[key] for key in answers} == in_order(answers)
    results = {each.uuid: each for each in build.results(view, model)}
    for key, answer in answers.items():
        at_fault = {"mandatory": answer["false"], "excluded": answer["true"], "not-relevant": []}[answer["requirement"]]
        assert (results[key].requirement, ids(results[key])) == (answer["requirement"], sorted(at_fault))


def test_broken_quotes_stop_one_concept_and_no_other(corpus):
    report = mvd.check(*corpus("unit_tests_broken_quotes", "unit_test.ifc"))
    stopped = [each.reason for each in report.files[0].concepts if each.status == "not-evaluable"]
    assert [reason.rpartition(".mvdxml:")[2] for reason in stopped] == ["452: unbalanced quotes"]
    assert report.exit_status == 2
    assert {"pass", "fail"} < {each.status for each in report.files[0].concepts}


def test_the_minimal_window_passes(corpus):
    result = build.result(*corpus("minimal_window", "minimal_window.ifc"))
    assert (result.status, result.applicable) == ("pass", 1)


def test_one_wall_has_a_fire_rating(corpus):
    view = build.simple("Set='Pset_WallCommon' AND Property='FireRating' AND Value[Exists]=TRUE", on="IfcWall")
    verdicts = truths(view, corpus(None, "unit_test_fire_rating.ifc")[1])["C"]
    assert (verdicts["true"], len(verdicts["false"])) == (["1LLmo3ImHD49OyT_Ny6UCl"], 6)


def test_the_duplex_has_one_faulty_window(corpus):
    report = mvd.check(*corpus("tue_demo", "tue_duplex_modified.ifc"))
    assert {each.entity: (each.applicable, ids(each)) for each in report.files[0].concepts} == {
        "IfcDoor": (14, []),
        "IfcWindow": (24, ["1hOSvn6df7F8_7GcBWlR72"]),
    }
    assert "other-release" in [each.code for each in report.diagnostics]


@pytest.mark.parametrize(("name", "count"), [("4walls1floorSite", 117), ("loin_sample1", 24)])
def test_both_formats_of_a_model_get_the_same_verdicts(corpus, name, count):
    found = []
    for suffix in (".ifc", ".ifcxml"):
        view, model = corpus("IFC4_ADD2_general", name + suffix)
        assert len({each.get("GlobalId") for each in model.instances("IfcRoot")}) == count
        roots = ("IfcRoot", "IfcObject", "IfcProduct", "IfcElement", "IfcWall", "IfcSlab", "IfcBuildingStorey")
        results = build.results(view, model, roots=roots, xsd="off")
        found.append([(each.uuid, each.passed, ids(each)) for each in results])
    assert found[0] == found[1]
    assert any(passed for _, passed, _ in found[0])
    assert any(failed for _, _, failed in found[0])


# Worked out from the text of the view and the model. For each root and concept: the wall's and the window's verdict.
# A concept without rules and Constraints asks only for one top-level attribute, so any representation meets it.
UNTOLD = "a concept without rules, whose template cannot tell"
ANNEX_E = {
    "IfcRoot": {"Identity": (True, True), "Revision Control": (True, True)},
    "IfcObjectDefinition": {"Classification Association": (False, False)},
    "IfcObject": {
        "Object User Identity": (True, True),
        # The wall has no ObjectType, PredefinedType or type. The window has a PredefinedType, and no ObjectType.
        "Object Predefined Type": (False, UNTOLD),
        "Object Typing": (False, True),
        "Property Sets for Objects": (True, True),
        "Property Sets with Override": (True, True),
    },
    "IfcProduct": {"Product Placement": (True, True), "Product Geometric Representation": (True, True)},
    "IfcElement": {
        # Seven sets, none of which either has.
        "Property Sets for Objects": (False, False),
        "Product Local Placement": (True, True),
        # Neither has a point or a mapped item in its shapes.
        "CoG Geometry": (False, False),
        "Mapped Geometry": (False, False),
        # The wall has an 'Axis' of type 'Curve2D', and both have a 'Body' of type 'SweptSolid'.
        "Box Geometry": (False, False),
        "FootPrint Geometry": (False, False),
        "Body SurfaceOrSolidModel Geometry": (False, False),
        "Body SurfaceModel Geometry": (False, False),
        "Body Tessellation Geometry": (False, False),
        "Body Brep Geometry": (False, False),
        "Body AdvancedBrep Geometry": (False, False),
        "Body CSG Geometry": (False, False),
        "Element Voiding": (True, False),
        "Element Projecting": (False, False),
    },
    "IfcBuildingElement": {
        "Property Sets for Objects": (True, True),
        "Product Assignment": (False, False),
        # A table of storey, building and site. Both are in the storey.
        "Spatial Containment": (True, True),
        "Surface 3D Geometry": (False, False),
    },
    "IfcWall": {
        "Object Typing": (False, None),
        # It has Pset_WallCommon, and not the four sets for concrete.
        "Property Sets for Objects": (False, None),
        "Quantity Sets": (False, None),
        # It is associated with a usage of a layer set, not with the set.
        "Material Layer Set": (False, None),
        "Material Layer Set Usage": (True, None),
        "Path Connectivity": (False, None),
        "Spatial Containment": (True, None),
        "Axis 2D Geometry": (True, None),
        "Surface Geometry": (True, None),
        "Body SweptSolid Geometry": (True, None),
        "Body Clipping Geometry": (False, None),
    },
    "IfcWindow": {
        # It has a height and a width, and no Tag.
        "Window Attributes": (None, UNTOLD),
        "Property Sets for Objects": (None, True),
        "Object Typing": (None, True),
        "Quantity Sets": (None, False),
        "Material Constituent Set": (None, True),
        "Spatial Containment": (None, True),
        "Product Local Placement": (None, True),
        "Profile 3D Geometry": (None, False),
    },
}


def test_the_wall_and_the_window_of_annex_e(reference, corpus):
    view, model = corpus("IFC4_ADD2_general", "annexE_wall-opening-window.ifcxml")
    checker = mvd.Checker(view)
    file = checker.check(model).files[0]
    answers = {(root, name): pair for root, concepts in ANNEX_E.items() for name, pair in concepts.items()}
    for index, global_id in enumerate((WALL, WINDOW)):
        statuses = {True: "pass", False: "fail", UNTOLD: "not-evaluable"}
        mine = {key: statuses[pair[index]] for key, pair in answers.items() if pair[index] is not None}
        (instance,) = (each for each in model.instances("IfcElement") if each.get("GlobalId") == global_id)
        explained = explain_instance(start_evaluation(checker, model), instance).concepts
        assert {(each.root, each.name): each.status for each in explained if each.of_entity} == mine
        failed = {(each.entity, each.name) for each in file.concepts if global_id in ids(each)}
        assert failed == {key for key, status in mine.items() if status == "fail"}

    lines = (reference / "corpus/models/annexE_wall-opening-window.ifcxml").read_text(encoding="utf-8").splitlines()
    commas = [number for number, line in enumerate(lines, 1) if re.search(r">\d+,\d+<", line)]
    assert len(commas) == 5
    assert sorted({each.line for each in file.findings if each.check == "xsd" and "comma" in each.message}) == commas
