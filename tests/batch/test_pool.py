import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from mvd._base.errors import Cancelled, UsageError
from mvd.batch import Missing, check_batch
from mvd.checking import workers
from mvd.checking.jobs import Job
from tests.batch.checkers import Scripted, causes, is_gone, scripts, wait_until

METHODS = ["fork", "spawn"] if sys.platform == "linux" else ["spawn"]
# Forking is forced here, although the test runner may have threads.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


@pytest.fixture(params=METHODS)
def method(request, monkeypatch):
    monkeypatch.setattr(workers, "start_method", lambda: request.param)
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_crash_a_hang_and_a_bug_each_cost_one_file(method, jobs, tmp_path):
    paths = scripts(tmp_path, "ok", "crash", "ok", "hang", "ok", "raise", "ok")
    report = check_batch(Scripted(), [*paths, Missing("none/", "holds nothing")], jobs=jobs, timeout=1)
    assert [file.path for file in report.files] == [*paths, "none/"]
    found = causes(report.files)
    assert found[0::2] == [None] * 4
    assert found[1] == "the process that checked it crashed (exit status 9)"
    assert found[3] == "was not checked within the timeout of 1 s"
    assert found[5].startswith("internal error at checkers.py:")
    assert found[5].endswith("KeyError: 'oops'")
    assert report.exit_status == 2


def test_each_worker_keeps_its_checker_and_none_is_this_process(method, tmp_path):
    report = check_batch(Scripted(), scripts(tmp_path, *["ok"] * 8), jobs=2)
    seen = {}
    for file in report.files:
        pid, count = map(int, file.release.split())
        seen[pid] = max(seen.get(pid, 0), count)
    assert (len(seen), sum(seen.values())) == (2, 8)
    assert os.getpid() not in seen


def test_a_death_between_two_models_is_blamed_on_neither(method):
    worker = workers.Worker(Scripted())
    first = worker.check(Job(b"crash-later", "a")).files[0]
    wait_until(lambda: is_gone(int(first.release.split()[0])))
    assert worker.check(Job(b"ok", "b")).ok
    worker.close()


def test_what_a_worker_prints_stays_out_of_standard_output(method, tmp_path, capfd):
    check_batch(Scripted(), scripts(tmp_path, "print"))
    assert capfd.readouterr() == ("", "noise")


def test_progress_is_told_and_can_stop_the_run(method, tmp_path):
    told = []

    def progress(done, total):
        told.append((done, total))
        if done == 2:
            raise Cancelled("enough")

    with pytest.raises(Cancelled):
        check_batch(Scripted(), scripts(tmp_path, "ok", "ok", "hang"), jobs=1, progress=progress)
    assert told[-1] == (2, 3)
    assert (1, 3) in told


def test_a_process_with_threads_is_not_forked():
    chosen = []
    thread = threading.Thread(target=lambda: chosen.append(workers.start_method()))
    thread.start()
    thread.join()
    assert chosen == ["spawn"]


@pytest.mark.parametrize(
    "options", [{"jobs": 0}, {"timeout": 0}, {"timeout": float("nan")}, {"jobs": 2, "scheduler": "127.0.0.1:1"}]
)
def test_impossible_options_are_refused(options):
    with pytest.raises(UsageError, match=r"--jobs|--timeout"):
        check_batch(Scripted(), [], **options)


RUN = """
import sys
from mvd.checking import workers
from mvd.cli import check, main
from tests.batch.checkers import Scripted

workers.start_method = lambda: sys.argv[1]
check.make_checker = lambda view, **options: Scripted()
main(["check", "view", "--jobs", "2", *sys.argv[2:]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("start", METHODS)
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_no_worker_outlives_the_command(start, how, tmp_path):
    pids = tmp_path / "pids"
    pids.mkdir()
    arguments = [sys.executable, "-c", RUN, start, *scripts(tmp_path, *[f"hang {pids}"] * 3), "-o", tmp_path / "r.json"]
    with subprocess.Popen(
        arguments,
        cwd=Path(__file__).parents[2],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as command:
        try:
            wait_until(lambda: len(os.listdir(pids)) == 2)
            if how == "ctrl-c":
                os.killpg(command.pid, signal.SIGINT)
                assert (command.communicate(timeout=30)[1], command.returncode) == (b"mvd: interrupted\n", 130)
        finally:
            command.kill()
    wait_until(lambda: all(is_gone(int(pid)) for pid in os.listdir(pids)))
    assert not (tmp_path / "r.json").exists()
