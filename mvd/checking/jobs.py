"""One model as a piece of work: how it is made ready for another process, and how a failure becomes its error."""

from __future__ import annotations

import io
import os
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from mvd._base.errors import Cancelled, ModelError, MvdError, describe_unexpected
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.progress import log
from mvd._io.source import STDIN, Source, name_of, read_source
from mvd.model.sniff import sniff
from mvd.results import Report

if TYPE_CHECKING:
    from mvd.model.archive import PackedModel

Outcome = TypeVar("Outcome", covariant=True)


class ModelTask(Protocol[Outcome]):
    """Work on one model at a time, which a worker process can do."""

    def check(self, model: Any, *, name: str | None = None) -> Outcome:
        """The outcome for one model."""

    def failure(self, path: str, cause: str) -> Outcome:
        """The outcome for a model on which the work could not be done."""


ModelChecker = ModelTask[Report]
"""What running many models needs of a `Checker` or `Validator`."""


class Job(NamedTuple):
    """A model that is to be checked."""

    source: Any
    """Its path or its content as bytes. A job that stays in this process may hold any model that a checker takes."""
    name: str
    """What reports call it."""
    member: PackedModel | None = None
    """Which model it is, if `source` is a zip archive of several."""


def prepare_job(checker: ModelTask[Outcome], source: Source) -> Job | Outcome:
    """A job that another process can run for a path, bytes or a stream, or the report that it is unreadable."""
    name = name_of(source)
    if isinstance(source, str | os.PathLike) and _can_be_opened_elsewhere(source):
        return Job(os.path.realpath(source), name)
    return job_with_content(checker, Job(source, name))


def split_archive(checker: ModelTask[object], job: Job) -> list[Job]:
    """A job for each model of a zip archive that holds several, named like ``delivery.zip/a.ifc``; else `job`."""
    try:
        members = _members(job, _limits_of(checker))
    except (MvdError, OSError):
        return [job]  # running it gives the error
    if len(members) < 2:
        return [job]
    return [Job(job.source, f"{job.name}/{member.name}", member) for member in members]


def _members(job: Job, limits: Limits) -> list[PackedModel]:
    """The models in a job's file; none unless it is a zip archive within the limits."""
    with _open_binary(job.source) as file:
        if sniff(file.read(4)) != "zip":
            return []
        from mvd.model.archive import Unpacker

        size = file.seek(0, os.SEEK_END)
        return Unpacker(job.name, size, limits).members(file) if size <= limits.model_bytes else []


def _read_member(job: Job, member: PackedModel, limits: Limits) -> bytes:
    """The unpacked content of one model in a job's zip archive."""
    from mvd.model.archive import Unpacker

    try:
        with _open_binary(job.source) as file:
            unpacker = Unpacker(job.name, file.seek(0, os.SEEK_END), limits)
            return unpacker.model(unpacker.extract(file, member))
    except OSError as cause:
        raise ModelError(f"cannot be read: {cause.strerror or cause}", job.name) from cause


def _open_binary(source: str | bytes) -> IO[bytes]:
    return io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb")


def _limits_of(checker: ModelTask[object]) -> Limits:
    return getattr(checker, "limits", DEFAULT_LIMITS)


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


def job_with_content(checker: ModelTask[Outcome], job: Job) -> Job | Outcome:
    """The same job with the bytes of the model in it, or the report that it is unreadable."""
    limits = _limits_of(checker)
    try:
        if job.member is not None:
            return Job(_read_member(job, job.member, limits), job.name)
        return Job(read_source(job.source, job.name, ModelError, limits.model_bytes), job.name)
    except MvdError as error:
        return checker.failure(job.name, error.cause)


def run_job(checker: ModelTask[Outcome], job: Job) -> Outcome:
    """Check one model in this thread. Whatever goes wrong, other than a cancellation, is that model's error."""
    try:
        source = job.source if job.member is None else _read_member(job, job.member, _limits_of(checker))
        return checker.check(source, name=job.name)
    except Cancelled:
        raise
    except MvdError as error:
        cause = error.cause if error.path == job.name else str(error)
        return checker.failure(job.name, cause)
    except Exception as error:
        log("debug", "checking %s failed", job.name, exc_info=True)
        return checker.failure(job.name, describe_unexpected(error))
