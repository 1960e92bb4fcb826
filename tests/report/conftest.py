import shutil

import pytest
from playwright.sync_api import sync_playwright

from mvd.checking.jobs import run_job
from mvd.report import write_report
from mvd.report.pictures import drawing
from tests.conftest import require


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. No test may cause a script error, a breach of the page's policy, or a request."""
    page = browser.new_page(offline=True)
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def open_report(result, pictures=None):
        write_report(result, tmp_path / "report.html", pictures=pictures)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


class InThisProcess:
    """Stands in for the process that draws, which is slow to start and does not see what a test has patched."""

    def __init__(self, painter, *_, **__):
        self.painter = painter

    def submit(self, job):
        self.job = job

    def poll(self, _):
        return run_job(self.painter, self.job)

    def close(self):
        pass


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(drawing, "Worker", InThisProcess)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # the painter sets it, and this takes that back
