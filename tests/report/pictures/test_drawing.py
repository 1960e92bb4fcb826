"""Pictures are drawn only when asked for, from any source, and their failure costs nothing else."""

import json
import sys
import zipfile
from pathlib import Path

import pytest
from bcf.bcfxml import load as load_bcf
from click.testing import CliRunner

import mvd
from mvd.checking import workers
from mvd.cli import main
from mvd.report import draw_pictures, render
from mvd.report.pictures import budget, drawing
from tests.report.pictures.buildings import HOUSE, VIEW, Box, drawn, id_of, read_topics, step

UPPER = "IfcWall / Tagged (Upper)"
MESHER = """
import faulthandler, os, signal, time
class Panic(BaseException): pass
def geometry_data_buffers(content, quality):
    faulthandler.disable()
    {}
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("v.yaml").write_text(json.dumps(VIEW))
    Path("house.ifc").write_bytes(step(HOUSE))


def check(*arguments, **options):
    return CliRunner().invoke(main, ["check", "v.yaml", *arguments], catch_exceptions=False, **options)


def snapshots(path="r.bcf"):
    return {title: topic.snapshot for title, topic in read_topics(Path(path).read_bytes()).items()}


def test_an_independent_reader_finds_the_selection_the_camera_and_the_snapshot():
    assert check("house.ifc", "-o", "r.bcf").exit_code == 1
    with load_bcf("r.bcf") as document:
        assert document.project.name == "Boxes"
        (handler,) = (each for each in document.topics.values() if each.topic.title == UPPER)
        (viewpoint,) = handler.viewpoints.values()
        assert viewpoint.get_selected_guids() == [id_of(HOUSE, "West"), id_of(HOUSE, "East")]
        assert viewpoint.visualization_info.perspective_camera.camera_view_point.z > 6
        assert viewpoint.snapshot.startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("failure", "options", "cause"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", [], "the process that meshed it crashed (SIGSEGV)"),
        ("raise Panic('no such loop')", [], "the mesher failed: no such loop"),
        ("time.sleep(600)", ["--timeout", "2"], "was not meshed within the timeout of 2 s"),
    ],
)
def test_a_mesher_that_fails_costs_only_the_pictures_and_the_reports_say_why(
    tmp_path, monkeypatch, failure, options, cause
):
    Path("ifclite_geom.py").write_text(MESHER.format(failure))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "ifclite_geom", raising=False)
    result = check("house.ifc", "-o", "r.html", "-o", "r.bcf", *options)
    assert (result.exit_code, result.stdout[:33]) == (1, "FAIL  3 errors, 1 warning in 1 fi")
    assert f"house.ifc: {cause}" in Path("r.html").read_text()
    topic = read_topics(Path("r.bcf").read_bytes())[UPPER]
    assert topic.description.endswith(f"No camera and no snapshot: {cause}")
    assert len(topic.viewpoint.findall("Components/Selection/Component")) == 2


def test_a_caller_that_has_used_the_mesher_itself_gets_its_pictures():
    import ifclite_geom

    assert ifclite_geom.geometry_data_buffers(step(HOUSE))["element_count"] == len(HOUSE)
    assert drawn(step(HOUSE), "html", timeout=20)[1].by_path["house.ifc"].problem is None


def test_after_a_crash_the_next_model_is_drawn_by_a_process_that_need_not_be_forked(tmp_path, monkeypatch):
    Path("ifclite_geom.py").write_text(MESHER.format("return os._exit(9) if b'Post' in content else {'elements': {}}"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(workers, "start_method", lambda: "spawn")
    models = {"a": step(HOUSE), "b": step(HOUSE[:2])}
    report = mvd.Report.merge(mvd.check("v.yaml", content, name=name) for name, content in models.items())
    told = []
    pictures = draw_pictures(report, models, progress=lambda *counts: told.append(counts))
    problems = [each.problem for each in pictures.by_path.values()]
    assert problems == [
        "the process that meshed it crashed (exit status 9)",
        "the mesher found no shape that it can draw",
    ]
    assert (told[0], told[-1]) == ((0, 2), (2, 2))


@pytest.mark.parametrize(
    "options", [["-o", "r.json", "-o", "r.xlsx"], ["-o", "r.html", "-o", "r.bcf", "--no-pictures"]]
)
def test_nothing_is_drawn_for_other_formats_or_with_no_pictures(monkeypatch, options):
    monkeypatch.setattr(drawing, "draw_pictures", lambda *_, **__: pytest.fail("it drew"))
    assert check("house.ifc", *options).exit_code == 1


@pytest.mark.usefixtures("in_this_process")
class TestSources:
    def test_standard_input_and_standard_output(self):
        result = check("-", "--format", "bcf", input=step(HOUSE))
        assert read_topics(result.stdout_bytes)[UPPER].snapshot
        assert "<stdin>: is empty" in check("-", "-o", "r.html", input=b"").stdout

    def test_the_models_of_an_archive_have_their_own_topics(self):
        with zipfile.ZipFile("all.zip", "w") as archive:
            archive.writestr("a.ifc", step(HOUSE[:4]))
            archive.writestr("b.ifc", step(HOUSE[:4], degrees=90))
        check("all.zip", "-j1", "-o", "r.bcf")
        found = snapshots()
        assert list(found)[:2] == ["IfcWall / Tagged (Ground, a.ifc)", "IfcWall / Tagged (Ground, b.ifc)"]
        assert all(found.values()) and len(set(found.values())) == 4

    def test_models_of_one_name_in_two_folders_keep_their_topics_apart(self):
        Path("old").mkdir()
        Path("old/house.ifc").write_bytes(step(HOUSE))
        check("house.ifc", "old/house.ifc", "-j1", "-o", "r.bcf")
        assert sum(map(bool, snapshots().values())) == 6

    def test_a_model_without_geometry(self):
        report, pictures = drawn(step([Box("Ghost", (0, 0, 0), None)]))
        assert b"house.ifc: the model has no geometry" in render(report, "html", pictures=pictures)

    def test_a_model_that_is_gone_or_was_not_given_or_comes_too_late(self, monkeypatch):
        def problem(models):
            return draw_pictures(report, models).by_path["house.ifc"].problem

        report = mvd.check("v.yaml", "house.ifc")
        assert problem(Path("house.ifc")) is None
        assert (problem([]), problem({"house.ifc": "gone.ifc"})) == ("the model was not at hand", "no such file")
        monkeypatch.setattr(budget, "RUN_SECONDS", -1)
        assert "were used up" in problem("house.ifc")

    def test_a_model_that_has_changed_since_gets_no_mark_on_another_element(self):
        report = mvd.check("v.yaml", "house.ifc")
        changed = step(HOUSE).replace(id_of(HOUSE, "South").encode(), b"3" * 22)
        marks = draw_pictures(report, {"house.ifc": changed}).by_path["house.ifc"].marks
        assert {key[0] for key in marks} == {id_of(HOUSE, name) for name in ("Post", "West", "East")}
