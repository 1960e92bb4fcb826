"""A real Dask cluster, started with Dask's own commands, on loopback only."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import distributed
import psutil
import pytest

from mvd._base.errors import Cancelled, UsageError
from mvd.api import make_checker
from mvd.batch import check_batch, cluster, find_models
from mvd.report import render
from tests.batch.checkers import Killed, Scripted, causes, is_gone, scripts, wait_until
from tests.batch.delivery import VIEW, ifcxml, write_model

# Even without a dashboard, each process serves HTTP, by default on every interface.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    contact = folder / "scheduler.json"
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    processes = []

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(psutil.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        dask("worker", address, "--nworkers", "2", "--nthreads", "1")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
    finally:
        for process in [each for parent in processes for each in (parent, *parent.children(recursive=True))]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for process in processes:
            process.wait()


def workers_of(address):
    with distributed.Client(address, set_as_default=False) as client:
        return client.run(os.getpid)


def test_200_mixed_files_give_the_same_report_on_one_core_on_two_and_on_dask(scheduler, tmp_path):
    for index in range(200):
        extension = ("ifcxml", "ifc", "ifczip", "ifczip", "ifc", "ifc")[index % 6]
        write_model(tmp_path / f"{index:03}.{extension}", "good", *["bad"] * (index % 4))
    (tmp_path / "030.ifcxml").write_text(ifcxml("good")[:-20])
    (tmp_path / "061.ifc").write_text("")
    checker = Killed(make_checker(VIEW.encode()), victim="100.ifc")
    one, two, dask = (
        check_batch(checker, find_models([tmp_path]), **where)
        for where in ({"jobs": 1}, {"jobs": 2}, {"scheduler": scheduler})
    )
    assert causes(one.files) == causes(two.files) == causes(dask.files)
    assert render(one, "json") == render(two, "json") == render(dask, "json")
    assert [Path(file.path).stem for file in one.files] == [f"{index:03}" for index in range(200)]
    errors = {index: cause for index, cause in enumerate(causes(one.files)) if cause}
    assert list(errors) == [30, 61, 100]
    assert "XML" in errors[30]
    assert errors[61] == "is empty"
    assert errors[100].startswith("the process that checked it")
    outcomes = [(concept.passed, concept.failed) for file in one.files for concept in file.concepts]
    assert outcomes == [(1, index % 4) for index in range(200) if index not in errors]


def test_check_many_takes_the_executor_of_a_dask_client(scheduler):
    with distributed.Client(scheduler, set_as_default=False) as client, client.get_executor() as executor:
        reports = make_checker(VIEW.encode(), xsd="off").check_many(
            [ifcxml("good").encode(), ifcxml("bad").encode(), b"junk"], executor
        )
        assert [report.exit_status for report in reports] == [0, 1, 2]


def test_a_crash_or_a_timeout_costs_one_file_and_no_dask_worker(scheduler, tmp_path):
    before = workers_of(scheduler)
    paths = scripts(tmp_path, "ok", "crash", "hang", "ok", "ok")
    report = check_batch(Scripted(), paths, scheduler=scheduler, timeout=1)
    crashed, late = "the process that checked it crashed (exit status 9)", "was not checked within the timeout of 1 s"
    assert causes(report.files) == [None, crashed, late, None, None]
    assert report.files[0].release_source == "path"
    assert workers_of(scheduler) == before
    wait_until(lambda: all(is_gone(int(file.release.split()[0])) for file in report.files if file.release), 20)


def test_a_file_that_the_workers_do_not_have_is_sent(scheduler, tmp_path, monkeypatch):
    # Only this process is patched, so the workers see a different file at that path.
    monkeypatch.setattr(cluster, "_file_stamp", lambda path: (0, 0))
    (file,) = check_batch(Scripted(), scripts(tmp_path, "ok"), scheduler=scheduler).files
    assert (file.error, file.release_source) == (None, "content")


def test_stopping_the_run_stops_the_checks_on_the_cluster(scheduler, tmp_path):
    pids = tmp_path / "pids"
    pids.mkdir()

    def progress(done, total):
        if os.listdir(pids):
            raise Cancelled("enough")

    with pytest.raises(Cancelled):
        check_batch(Scripted(), scripts(tmp_path, *[f"hang {pids}"] * 3), scheduler=scheduler, progress=progress)
    wait_until(lambda: all(is_gone(int(pid)) for pid in os.listdir(pids)), 20)


def test_a_bad_address_is_one_clear_error():
    with pytest.raises(UsageError, match=r"nonsense://127\.0\.0\.1: cannot reach the Dask scheduler"):
        check_batch(Scripted(), [], scheduler="nonsense://127.0.0.1")
