"""One model as a piece of work: how it is made ready for another process, and how a failure becomes its error."""

from __future__ import annotations

import logging
import os
from typing import Any, NamedTuple, Protocol

from mvd._base.errors import Cancelled, ModelError, MvdError, describe_unexpected
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import STDIN, Source, name_of, read_source
from mvd.results import Report

_log = logging.getLogger(__name__)


class ModelChecker(Protocol):
    """What running many models needs of a `Checker` or `Validator`."""

    def check(self, model: Any, *, name: str | None = None) -> Report:
        """The report on one model."""

    def failure(self, path: str, cause: str) -> Report:
        """The report on a model that could not be checked."""


class Job(NamedTuple):
    """A model that is to be checked."""

    source: Any
    """Its path or its content as bytes. A job that stays in this process may hold any model that a checker takes."""
    name: str
    """What reports call it."""


def prepare_job(checker: ModelChecker, source: Source) -> Job | Report:
    """A job that another process can run for a path, bytes or a stream, or the report that it is unreadable."""
    name = name_of(source)
    if isinstance(source, str | os.PathLike) and _can_be_opened_elsewhere(source):
        return Job(os.path.realpath(source), name)
    return job_with_content(checker, source, name)


def _can_be_opened_elsewhere(path: str | os.PathLike[str]) -> bool:
    """Whether another process should be given `path` to open, in place of the content."""
    if path in (STDIN, "") or not _is_possible_path(path):
        return False
    # A pipe can be read only here. A path that is missing here may exist where the worker is.
    return os.path.isfile(path) or not os.path.exists(path)


def _is_possible_path(path: str | os.PathLike[str]) -> bool:
    """Whether the system takes `path` at all. It refuses one with a NUL, or one that it cannot encode."""
    try:
        os.path.realpath(path)
    except ValueError:
        return False
    return True


def job_with_content(checker: ModelChecker, source: Source, name: str) -> Job | Report:
    """A job that holds the bytes of the model, or the report that it is unreadable."""
    limits = getattr(checker, "limits", DEFAULT_LIMITS)
    try:
        return Job(read_source(source, name, ModelError, limits.model_bytes), name)
    except MvdError as error:
        return checker.failure(name, error.cause)


def run_job(checker: ModelChecker, job: Job) -> Report:
    """Check one model in this thread. Whatever goes wrong, other than a cancellation, is that model's error."""
    try:
        return checker.check(job.source, name=job.name)
    except Cancelled:
        raise
    except MvdError as error:
        cause = error.cause if error.path == job.name else str(error)
        return checker.failure(job.name, cause)
    except Exception as error:
        _log.debug("checking %s failed", job.name, exc_info=True)
        return checker.failure(job.name, describe_unexpected(error))
