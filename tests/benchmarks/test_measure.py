import json
import time

import pytest

from benchmarks.generate import generate
from benchmarks.measure import Command
from benchmarks.workload import Workload


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workload")
    generate(folder, Workload(24, concepts=96))
    return folder


def command(folder, *options, model="model.ifcxml", files=1, expected=None):
    arguments = ["-m", "mvd", "check", str(folder / "view.mvdxml"), str(folder / model), "--format", "json", *options]
    return Command("mvd", arguments, expected, files)


def test_a_run_that_finds_the_failures_is_measured(folder):
    measured = command(folder, expected=json.loads((folder / "expected.json").read_bytes()))
    started = time.perf_counter()
    measured.run()
    [seconds], [megabytes] = measured.seconds, measured.megabytes
    assert 0 < seconds <= time.perf_counter() - started
    assert 5 < megabytes < 1000  # a Python process, and not its size in bytes or kilobytes


def test_a_file_with_an_error_stops_the_benchmark_although_its_failures_are_right():
    file = {"path": "a.ifc", "error": "cut short", "xsd": {"status": "skipped"}, "checks": ["where"]}
    with pytest.raises(SystemExit, match="cut short"):
        Command("mvd", [], expected={}, files=1).verify({"files": [{**file, "concepts": [], "findings": []}]})


@pytest.mark.parametrize(
    ("options", "changes", "message"),
    [
        (["--xsd", "off"], {}, "not fully checked"),
        ([], {"model": "absent.ifc"}, "not fully checked"),
        (["--unknown"], {}, "ended with status 2"),
        ([], {"files": 2}, "1 files, not 2"),
        ([], {"expected": {}}, "other failures"),
    ],
)
def test_a_run_that_did_less_work_stops_the_benchmark(folder, options, changes, message):
    with pytest.raises(SystemExit, match=message):
        command(folder, *options, **changes).run()
