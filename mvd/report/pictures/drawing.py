"""Decide which pictures a report needs, and have a child process draw them, so that a crash costs only pictures."""

from __future__ import annotations

import multiprocessing
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from typing import Any

from mvd._base.errors import MvdError, UsageError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.source import Source, is_source, name_of
from mvd.checking.jobs import Job, prepare_job, split_archive
from mvd.checking.workers import POLL_SECONDS, Worker
from mvd.report.comparison import Comparison
from mvd.report.formats.bcf_topics import bcf_topics
from mvd.report.outline import ReportOutline
from mvd.report.pictures import budget
from mvd.report.pictures.painter import Painter
from mvd.report.pictures.records import ModelPictures, PictureOrder, Pictures, Selection, instance_key, selection_of
from mvd.report.rendering import PICTURE_FORMATS
from mvd.results import Report


def draw_pictures(
    report: Report | Comparison,
    models: Source | Iterable[Source] | Mapping[str, Source],
    *,
    formats: Iterable[str] = PICTURE_FORMATS,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Pictures:
    """Draw the plans and snapshots for a report. A model that cannot be drawn raises nothing: the report says why.

    :param report: What a check found, or its comparison with a baseline.
    :param models: The models that were checked, each as a path, bytes or a binary stream. Give a dictionary by the
        report's names for them if those are not their paths.
    :param formats: The formats to draw for: ``html`` needs plans, and ``bcf`` snapshots.
    :param encoding: The code page with which the models were checked, if one was named.
    :param limits: The most that may be read or unpacked.
    :param timeout: The seconds after which to give up on one model. By default it is five minutes.
    :param progress: Called with the number of models done and the total, several times a second.
    """
    outline = ReportOutline(report)
    orders = _orders(outline, {formats} if isinstance(formats, str) else set(formats))
    releases = {file.path: file.release for file in outline.report.files}
    painter = Painter(orders, releases, encoding, limits)
    jobs = _jobs(painter, models)
    path_counts = Counter(file.path for file in outline.report.files)
    deadline = time.monotonic() + budget.RUN_SECONDS
    by_path: dict[str, ModelPictures] = {}

    def tell_progress() -> None:
        if progress is not None:
            progress(len(by_path), len(orders))

    # If the caller has used the mesher, a forked process would wait for ever for threads that it does not have.
    may_fork = "ifclite_geom" not in sys.modules
    with closing(Worker(painter, timeout or budget.MODEL_SECONDS, verb="meshed", may_fork=may_fork)) as worker:
        for path in orders:
            job = jobs.get(path, ModelPictures("the model was not at hand"))
            if isinstance(job, ModelPictures):
                by_path[path] = job
            elif path_counts[path] > 1:
                by_path[path] = ModelPictures("several models of the report have this name")
            elif time.monotonic() > deadline:
                by_path[path] = ModelPictures(f"the {budget.RUN_SECONDS:g} s for all pictures were used up")
            else:
                by_path[path] = _draw(worker, job, tell_progress)
    tell_progress()
    return Pictures(by_path)


def _orders(outline: ReportOutline, formats: set[str]) -> dict[str, PictureOrder]:
    """What to draw of each model, by its path. Those with the most findings come first."""
    readable = [file for file in outline.files if file.result.release is not None]
    readable.sort(key=lambda file: -file.counts.total())
    planned: set[str] = set()
    if "html" in formats:
        planned = {file.result.path for file in readable if file.counts or len(outline.files) == 1}
    selections: dict[str, dict[Selection, None]] = {}
    if "bcf" in formats:
        for topic in bcf_topics(outline):
            selections.setdefault(topic.files[0].path, {})[selection_of(topic.findings)] = None
    orders = {}
    for file in readable:
        path = file.result.path
        if path in planned or path in selections:
            findings = {instance_key(finding): finding for finding in file.result.iter_findings()}
            characters = max(1, budget.PLAN_CHARACTERS // len(planned)) if path in planned else 0
            orders[path] = PictureOrder(list(findings.values()), characters, list(selections.get(path, ())))
    return orders


def _jobs(painter: Painter, models: Source | Iterable[Source] | Mapping[str, Source]) -> dict[str, Job | ModelPictures]:
    """For the name of each model, the job that draws it, or why it cannot be read."""
    if isinstance(models, Mapping):
        named = list(models.items())
    else:
        sources: Any = [models] if is_source(models) else models
        named = [(name_of(source), source) for source in sources]
    jobs: dict[str, Job | ModelPictures] = {}
    for name, source in named:
        if not is_source(source):
            raise UsageError(f"pictures need a path, bytes or a binary stream, not {type(source).__name__}", name)
        if isinstance(source, str | os.PathLike) and os.path.exists(source) and not os.path.isfile(source):
            jobs[name] = ModelPictures("the model came from a pipe, which cannot be read a second time")
            continue
        prepared = prepare_job(painter, source)
        if isinstance(prepared, ModelPictures):
            jobs[name] = prepared
            continue
        jobs[name] = prepared._replace(name=name)
        if name not in painter.orders:
            jobs.update({job.name: job for job in split_archive(painter, prepared._replace(name=name))})
    return jobs


def _draw(worker: Worker[ModelPictures], job: Job, tell_progress: Callable[[], None]) -> ModelPictures:
    """Have one model drawn, and wait for its pictures."""
    if multiprocessing.current_process().daemon:
        return ModelPictures("a daemon process cannot start the process that draws")
    try:
        worker.submit(job)
        while (pictures := worker.poll(POLL_SECONDS)) is None:
            tell_progress()
    except MvdError as error:
        return ModelPictures(error.cause)
    return pictures
