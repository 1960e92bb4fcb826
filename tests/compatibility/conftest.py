import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from mvd.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a copy of the samples."""
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)
