"""What a program that embeds the library relies on."""

import gc
import io
import json
import logging
import pickle
import runpy
import shutil
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import mvd
from mvd.view import Concept, ConceptRoot, ModelView, Reference, TemplateRule

EXAMPLES = Path(__file__).parents[1] / "examples"
HOUSE, WALLS = EXAMPLES / "house.ifcxml", EXAMPLES / "walls.mvdxml"
SMALL = {
    "ifcXML": """<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
        <IfcWall GlobalId="{0:022}" Name="Wall {0}"/></ifcXML>""",
    "STEP": """ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
        FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCWALL('{0:022}',$,'Wall {0}',$,$,$,$,$,$);ENDSEC;END-ISO-10303-21;""",
}


@pytest.fixture(scope="module")
def checker():
    return mvd.Checker(mvd.load_view(WALLS))


def test_every_public_name_resolves_and_is_documented():
    manual = (EXAMPLES.parent / "docs" / "library.md").read_text(encoding="utf-8")
    assert sorted(mvd.__all__) == sorted(" ".join(mvd._HOMES.values()).split())
    for name in mvd.__all__:
        value = getattr(mvd, name)
        assert f"`{name}" in manual, name
        assert name == "Value" or not (value.__doc__ or f"{name}(").startswith(f"{name}("), name


def test_one_exception_hierarchy_that_pickles():
    errors = [
        each for name in mvd.__all__ if isinstance(each := getattr(mvd, name), type) and issubclass(each, Exception)
    ]
    assert len(errors) == 8
    for kind in errors:
        copy = pickle.loads(pickle.dumps(kind("the cause", "a.ifc", 3)))
        assert isinstance(copy, mvd.MvdError) and str(copy) == "a.ifc:3: the cause"


def test_a_path_bytes_a_stream_and_a_model_give_one_report(checker):
    content = HOUSE.read_bytes()
    sources = [HOUSE, str(HOUSE), content, io.BytesIO(content), mvd.open_model(HOUSE)]
    first, *others = (checker.check(source, name="house") for source in sources)
    assert [(each.concept, each.name) for each in first.iter_findings()] == [("Naming", "Partition")]
    assert first.ok and all(other == first for other in others)
    assert mvd.check(WALLS, content, name="house") == first
    assert mvd.validate(content, name="house", only="xsd").files[0].path == "house"


def test_an_unreadable_model_is_a_report_from_check_and_an_error_from_iter_findings(checker):
    report = checker.check("absent.ifc")
    assert not report and (report.exit_status, report.files[0].error) == (2, "absent.ifc: no such file")
    with pytest.raises(mvd.ModelError, match="no such file"):
        next(checker.iter_findings("absent.ifc"))


def test_iter_findings_is_lazy_and_never_silent_about_a_broken_rule():
    broken = mvd.load_view(WALLS.read_bytes().replace(b"Container[Type]", b"Kontainer[Type]"))
    steps = []
    findings = mvd.Checker(broken).iter_findings(HOUSE, progress=steps.append)
    assert not steps
    first = next(findings)
    assert (first.code, first.severity, first.concept) == ("not-evaluable", "error", "In a storey")
    assert [(step.stage, step.done) for step in steps] == [("read", 0), ("concept", 0)]
    findings.close()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exchange": "Desing"}, "no exchange 'Desing'; did you mean Design?"),
        ({"roots": "Slabs"}, "no root 'Slabs'"),
        ({"concepts": ["Colour"]}, "no concept 'Colour'"),
        ({"reading": "loose"}, "unknown reading"),
        ({"also": "geometry"}, "unknown check 'geometry'"),
        ({"xsd": "maybe"}, "unknown XSD mode"),
        ({"xsd_dir": "absent"}, "no such folder"),
        ({"release": "IFC9"}, "IFC9"),
    ],
)
def test_a_bad_option_is_refused_at_once(options, cause):
    with pytest.raises(mvd.MvdError) as raised:
        mvd.Checker(mvd.load_view(WALLS), **options)
    assert cause in str(raised.value)
    assert raised.type is (mvd.SchemaError if "release" in options else mvd.UsageError)


def test_a_rule_that_is_made_or_changed_in_code_means_its_text():
    def status(rule):
        identity = Reference(ref="c19ec186-9cfd-47fc-a4d4-9fb35008d04a")
        root = ConceptRoot(applicable_root_entity="IfcWall", concepts=(Concept(templates=(identity,), rules=rule),))
        view = mvd.View(model_views=(ModelView(roots=(root,)),))
        return mvd.check(view, SMALL["ifcXML"].format(1).encode()).files[0].concepts[0].status

    rule = TemplateRule(text="ObjectName='Wall 2'")
    assert status(rule) == "fail"
    assert status(broken := replace(rule, text="ObjectName=")) == "not-evaluable"
    assert status(replace(broken, text="ObjectName='Wall 1'")) == "pass"


def test_one_name_or_view_stands_for_a_list_of_one():
    rows = mvd.extract(WALLS, HOUSE, rule_ids="Container", templates=WALLS.read_bytes())
    assert {tuple(row.values) for row in rows} == {("Container",)}


def test_a_conversion_is_false_if_data_was_lost_and_needs_a_binary_stream():
    model = SMALL["STEP"].format(1).encode()
    assert mvd.convert(model, io.BytesIO(), format="ifcxml")
    assert not mvd.convert(model.replace(b"$,$);", b"5,$);"), io.BytesIO(), format="ifcxml")
    with pytest.raises(mvd.UsageError, match="binary stream"):
        mvd.convert(model, io.StringIO(), format="ifcxml")


def test_a_validation_that_checked_nothing_does_not_pass():
    assert mvd.validate(SMALL["STEP"].format(1).encode(), only="xsd").exit_status == 2
    foreign = SMALL["ifcXML"].format(1).replace("www.buildingsmart-tech.org", "example.org").encode()
    assert mvd.validate(foreign, only="xsd").exit_status == 2
    assert mvd.check(WALLS, foreign, concepts="Naming").exit_status == 0
    assert mvd.check(WALLS, foreign, concepts="Naming", xsd="require").exit_status == 2


def test_progress_and_cancellation():
    checker, steps, cancel = mvd.Checker(mvd.load_view(WALLS), also="schema"), [], threading.Event()
    checker.check(HOUSE, progress=steps.append)
    assert [step.stage for step in steps] == ["read", "concept", "concept", "schema", "xsd"]
    with pytest.raises(mvd.Cancelled):
        checker.check(HOUSE, progress=lambda step: step.done and cancel.set(), cancel=cancel)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mvd")]


def test_it_logs_and_prints_nothing(checker, caplog, capfd):
    with caplog.at_level(logging.INFO, "mvd"):
        checker.check(HOUSE)
        checker.check(SMALL["STEP"].format(1).replace("$,$);", "#9,$);").encode())
    assert "house.ifcxml" in caplog.text
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("view", [WALLS, "handover", "general-usage"], ids=["walls", "handover", "general-usage"])
def test_a_checker_pickles_and_is_shared_between_threads(view):
    checker = mvd.Checker(mvd.load_view(view))
    models = [HOUSE.read_bytes(), *(text.format(1).encode() for text in SMALL.values())]
    expected = [checker.check(model) for model in models]
    house, *lone_walls = expected
    assert house.ok
    for report in lone_walls:  # a wall in no storey falls short of each of these views
        assert {finding.name for finding in report.iter_findings() if finding.global_id} == {"Wall 1"}
    copy = pickle.loads(pickle.dumps(checker))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(copy.check, models * 4)) == expected * 4
    assert pickle.loads(pickle.dumps(expected)) == expected


@pytest.mark.parametrize("text", SMALL.values(), ids=SMALL)
@pytest.mark.slow
def test_a_thousand_models_do_not_grow_the_process(checker, text):
    def held_after(numbers):
        for number in numbers:
            assert checker.check(text.format(number).encode(), name=f"model {number}").exit_status == 1
        gc.collect()
        return sys.getallocatedblocks()

    before = held_after(range(60))
    growth = held_after(range(60, 1000)) - before
    assert growth < 470  # one object for every second model, which is less than their names


def test_earlier_models_are_freed_before_a_large_one_is_read(checker):
    model, threshold = mvd.open_model(HOUSE), gc.get_threshold()
    earlier = weakref.ref(model)
    gc.set_threshold(0)
    try:
        checker.check(model)
        del model
        assert checker.check(HOUSE.read_bytes() + b"\n" * 2**23).exit_status == 0
        assert earlier() is None
    finally:
        gc.set_threshold(*threshold)


def test_a_lone_stream_or_open_model_is_one_model(checker):
    for model in (io.BytesIO(HOUSE.read_bytes()), mvd.open_model(HOUSE)):
        assert [report.exit_status for report in checker.check_many(model)] == [0]


def run_example(name, *arguments, folder=None):
    command = [sys.executable, str(EXAMPLES / "library" / name), *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert not done.stderr
    return done.returncode, done.stdout


def test_example_ci_gate(tmp_path):
    empty = "error .: the folder holds no .ifc, .ifcxml or .ifczip file\n"
    assert run_example("ci_gate.py", "handover", ".", folder=tmp_path) == (2, empty)
    shutil.copy(HOUSE, tmp_path)
    assert run_example("ci_gate.py", "handover", ".", folder=tmp_path) == (0, "pass house.ifcxml\n")
    assert run_example("ci_gate.py", "absent.mvdxml", ".", folder=tmp_path)[0] == 2
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "WALL.IFC").write_text(SMALL["STEP"].format(1))
    status, output = run_example("ci_gate.py", WALLS, ".", folder=tmp_path)
    assert (status, output) == (1, f"pass house.ifcxml\nfail {Path('more', 'WALL.IFC')}\n")
    assert "<failure" in (tmp_path / "mvd-junit.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("body", "length", "status"),
    [(HOUSE.read_bytes(), None, "200"), (b"<a>", None, "400"), (HOUSE.read_bytes(), "many", "400")],
    ids=["sound", "junk", "bad length"],
)
def test_example_upload_handler(body, length, status):
    application, statuses = runpy.run_path(str(EXAMPLES / "library" / "upload_handler.py"))["application"], []
    request = {"CONTENT_LENGTH": length or str(len(body)), "wsgi.input": io.BytesIO(body)}
    (answer,) = application(request, lambda line, headers: statuses.append(line[:3]))
    assert statuses == [status] and json.loads(answer)["files"][0]["path"] == "upload"


def test_example_live_edit():
    assert run_example("live_edit.py") == (0, "before: fail\nafter: pass\n")


def test_example_own_model():
    expected = "South wall: In a storey: It is on no storey\n"
    assert run_example("own_model.py") == (0, expected)


def test_a_release_object_serves_as_well_as_its_name():
    assert mvd.check(WALLS, HOUSE, release=mvd.load_release("IFC4_ADD1")).files[0].release == "IFC4_ADD1"


def test_unique_is_bounded_for_each_instance_and_not_for_all_together():
    view = WALLS.read_bytes().replace(b"Name[Value]=reg'.+ wall'", b"Name[Unique]=TRUE")
    (naming,) = mvd.check(view, HOUSE, concepts="Naming", limits=mvd.Limits(rows=3)).files[0].concepts
    assert (naming.status, naming.passed) == ("pass", 5)


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        (b"Container[Type]='IfcBuildingStorey'", b"Container[Type]!='IfcSyte'", "unknown-entity", 33),
        (b'AttributeName="Name"', b'AttributeName="Nmae"', "unknown-attribute", 6),
        (b"IfcRelContainedInSpatialStructure", b"IfcRelContainedIn", "unknown-entity", 9),
        (b'7a04" requirement="mandatory"', b'7a99" requirement="mandatory"', "unknown-exchange", 30),
    ],
)
def test_a_slip_that_would_let_everything_pass_is_named(old, new, code, line):
    report = mvd.check(WALLS.read_bytes().replace(old, new), HOUSE, exchange="Design")
    assert [(each.code, each.line) for each in report.diagnostics if each.severity != "info"] == [(code, line)]


def test_a_base_view_that_is_not_at_hand_is_not_evaluable():
    base = b'<BaseView ref="6d0f3a52-1c5e-4b0b-9a55-2f0c6f1d7aff"/><ExchangeRequirements>'
    first, *others = mvd.check(WALLS.read_bytes().replace(b"<ExchangeRequirements>", base), HOUSE).files[0].concepts
    assert (first.name, first.status, first.line, len(others)) == ("BaseView", "not-evaluable", 21, 2)
    assert "7aff" in first.reason
