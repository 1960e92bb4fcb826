import io
import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from mvd.api import make_checker
from mvd.checking.executors import check_on
from mvd.model import open_model
from tests.batch.checkers import Scripted, causes, scripts
from tests.batch.delivery import VIEW, ifcxml


def processes():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def files(reports):
    return [file for report in reports for file in report.files]


@pytest.mark.parametrize("make", [nullcontext, ThreadPoolExecutor, processes])
def test_reports_come_in_order_and_a_bug_costs_one_model(make, tmp_path):
    paths = scripts(tmp_path, "ok", "raise", "ok")
    with make() as executor:
        results = files(check_on(Scripted(), [*paths, b"ok"], executor))
    assert [file.path for file in results] == [*paths, "<bytes>"]
    assert [file.status for file in results] == ["pass", "error", "pass", "pass"]


def test_another_process_unpickles_the_checker_once_and_gets_streams_as_content():
    with processes() as executor:
        results = files(check_on(Scripted(), [io.BytesIO(b"ok") for _ in range(3)], executor))
    assert [file.release.split()[1] for file in results] == ["1", "2", "3"]


def test_a_crash_that_breaks_the_pool_costs_one_model(tmp_path):
    with processes() as executor:
        results = files(check_on(Scripted(), scripts(tmp_path, "ok", "crash", "ok", "ok"), executor))
    assert causes(results) == [None, "the process that checked it crashed (exit status 9)", None, None]


def test_an_open_model_is_checked_here_and_the_rest_by_the_pool():
    checker = make_checker(VIEW.encode(), xsd="off")
    with processes() as executor:
        reports = checker.check_many([open_model(ifcxml("bad").encode()), ifcxml("good").encode()], executor)
        assert [report.exit_status for report in reports] == [1, 0]


def test_models_are_taken_lazily():
    with ThreadPoolExecutor(2) as executor:
        reports = check_on(Scripted(), itertools.repeat(b"ok"), executor)
        assert all(itertools.islice(reports, 3))
        reports.close()


def test_a_lone_path_is_one_model_and_not_its_letters(tmp_path):
    assert len(list(check_on(Scripted(), scripts(tmp_path, "ok")[0]))) == 1


def test_an_impossible_path_is_that_model_s_error():
    with ProcessPoolExecutor(1) as pool:
        [report] = make_checker(VIEW.encode()).check_many(["a\0b.ifc"], executor=pool)
    assert report.files[0].error.startswith("a\0b.ifc: cannot be read")
