"""Atomic output."""

import os
import stat

import pytest

from mvd._base.errors import UsageError
from mvd._io.files import replacing

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and pipes")


def write(path):
    with replacing(path) as scratch:
        scratch.write_text("new")


def test_a_failure_leaves_the_file_and_nothing_else(tmp_path):
    path = tmp_path / "report.txt"
    path.write_text("old")
    with pytest.raises(KeyError), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyError
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@posix
def test_a_private_file_stays_private_and_its_name_may_be_the_longest(tmp_path):
    path = tmp_path / ("r" * 255)
    path.touch(0o600)
    write(path)
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


@posix
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(UsageError, match="not a regular file"):
        write(tmp_path / "pipe")
    assert (tmp_path / "pipe").is_fifo()
