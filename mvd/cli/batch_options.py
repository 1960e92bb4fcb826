"""What `mvd check`, `validate` and `conform` share: the options of a run, its progress bar, and its output."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any, NoReturn, TextIO

import click

from mvd._base.errors import ModelError, MvdError, UsageError
from mvd._base.limits import Limits
from mvd._io.source import STDIN, Source, name_of, read_source
from mvd.batch import check_batch, find_models
from mvd.batch.inputs import Missing
from mvd.batch.outputs import check_outputs
from mvd.checking.jobs import ModelChecker
from mvd.cli.options import check_inputs, stacked
from mvd.cli.output import complain, show
from mvd.cli.paths import expand_inputs, expand_names
from mvd.report import (
    FORMATS,
    Comparison,
    Pictures,
    format_of,
    read_report,
    render,
    write_report,
)
from mvd.report.formats import text
from mvd.report.outline import ReportOutline
from mvd.report.rendering import BINARY_FORMATS, PICTURE_FORMATS
from mvd.results import Report, unapplied_concepts

batch_options = stacked(
    click.option(
        "--format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="The report on standard output. [default: text]",
    ),
    click.option(
        "-o",
        "--output",
        "outputs",
        metavar="FILE",
        multiple=True,
        callback=expand_names,
        help="Also write a report: .txt, .json, .html, .bcf, .xml (JUnit), .sarif, .csv or .xlsx. Repeatable.",
    ),
    click.option("--all", "everything", is_flag=True, help="Show every finding in the text report."),
    click.option("--no-pictures", is_flag=True, help="Draw no plans in HTML, and no cameras or snapshots in BCF."),
    click.option(
        "--baseline",
        metavar="FILE",
        callback=expand_inputs,
        help="An earlier JSON report. Only new errors fail the run.",
    ),
    click.option("-j", "--jobs", type=int, metavar="N", help="Worker processes. [default: one per core]"),
    click.option("--timeout", type=float, metavar="SECONDS", help="Give up on a model after this long."),
    click.option("--scheduler", metavar="ADDRESS", help="Check on the Dask cluster at this address."),
)
"""The options that `BatchRun` takes."""


@dataclass(frozen=True)
class BatchRun:
    """A run of `mvd check`, `validate` or `conform`: the options that say where it runs and what it writes."""

    format: str | None
    outputs: tuple[str, ...]
    everything: bool
    no_pictures: bool
    baseline: str | None
    jobs: int | None
    timeout: float | None
    scheduler: str | None
    encoding: str | None
    limits: Limits

    @classmethod
    def take_options(cls, options: dict[str, Any]) -> BatchRun:
        """Remove the run's options from `options`, leaving those of the checker. Both need two of them."""
        shared = {name: options[name] for name in ("encoding", "limits")}
        own = {field.name: options.pop(field.name) for field in fields(cls) if field.name not in shared}
        return cls(**own, **shared)

    def execute(
        self, make_checker: Callable[[], ModelChecker], arguments: Sequence[str], other_inputs: Sequence[str]
    ) -> NoReturn:
        """Check the models, write the reports, and exit with the run's status.

        :param make_checker: Makes the checker. It is called only once the outputs and the baseline are found usable.
        :param arguments: The files, folders and patterns that name the models.
        :param other_inputs: The paths of the views, which no output may overwrite.
        """
        models = find_models(arguments)
        model_paths = [model for model in models if isinstance(model, str)]
        inputs = [*model_paths, *other_inputs, self.baseline or ""]
        check_inputs(inputs)
        outputs = self._checked_outputs(inputs)
        baseline = None if self.baseline is None else read_report(self.baseline)
        checker = make_checker()
        picture_formats = self._picture_formats(outputs)
        sources = [_kept(model, self.limits) for model in models] if picture_formats else models
        with _progress_bar(len(models), "Checking") as progress:
            report = check_batch(
                checker, sources, jobs=self.jobs, timeout=self.timeout, scheduler=self.scheduler, progress=progress
            )
        result: Report | Comparison = report
        if baseline is not None:
            from mvd.report.baseline import compare

            result = compare(report, baseline)
        # Drawing may take long, so the reports that need none are written first.
        written = [
            self._write(result, path, format) for path, format in outputs.items() if format not in picture_formats
        ]
        pictures = self._draw(result, sources, picture_formats) if picture_formats else None
        written += [
            self._write(result, path, format, pictures) for path, format in outputs.items() if format in picture_formats
        ]
        self._show(result, report, pictures)
        atexit.register(gc.freeze)  # spares the collections of a process that is about to end
        click.get_current_context().exit(result.exit_status if all(written) else 2)

    def _checked_outputs(self, inputs: Sequence[str]) -> dict[str, str]:
        """The format of each report file, by path. Raises `UsageError` if the reports could not be delivered."""
        outputs = {path: format_of(path, self.format) for path in self.outputs if path != "-"}
        check_outputs(outputs, inputs)
        if self._is_binary_for_terminal() and not outputs:
            raise UsageError(f"a terminal cannot show {self.format}; use -o report.{self.format}")
        return outputs

    def _is_binary_for_terminal(self) -> bool:
        """Whether the format of standard output is binary, and standard output is a terminal."""
        return self.format in BINARY_FORMATS and _is_terminal(sys.stdout)

    def _picture_formats(self, outputs: dict[str, str]) -> list[str]:
        """The formats of this run that are to have pictures."""
        formats = {*outputs.values(), self.format}
        return [] if self.no_pictures else [format for format in PICTURE_FORMATS if format in formats]

    def _draw(self, result: Report | Comparison, models: Sequence[Source | Missing], formats: list[str]) -> Pictures:
        """The pictures of `models` for the reports in `formats`."""
        from mvd.report.pictures.drawing import draw_pictures

        sources = [model for model in models if not isinstance(model, Missing)]
        with _progress_bar(len(sources), "Drawing") as progress:
            return draw_pictures(
                result,
                sources,
                formats=formats,
                encoding=self.encoding,
                limits=self.limits,
                timeout=self.timeout,
                progress=progress,
            )

    def _write(self, result: Report | Comparison, path: str, format: str, pictures: Pictures | None = None) -> bool:
        """Write one report file, and return whether that worked. A failure is printed, and does not cost the others."""
        try:
            write_report(result, path, format, everything=self.everything, pictures=pictures)
        except UsageError as error:
            complain(error)
            return False
        return True

    def _show(self, result: Report | Comparison, report: Report, pictures: Pictures | None) -> None:
        """Print `result`. Unless the format is text, each file error of `report` goes to standard error too."""
        content: str | bytes = b""
        if self.format in (None, "text"):
            content = text.render(ReportOutline(result), everything=self.everything, colour=_wants_colour(sys.stdout))
        else:
            for file in report.files:
                if file.error is not None:
                    complain(file.error)
            if report.strict and unapplied_concepts(report):
                complain(ReportOutline(report).unexercised_heading)
            if not self._is_binary_for_terminal():
                content = render(result, self.format or "text", pictures=pictures)
        show(content)


class _KeptInput(io.BytesIO):
    """What was piped to standard input. It starts over once it has been read to its end."""

    name = name_of(STDIN)

    def read(self, size: int | None = -1, /) -> bytes:
        content = super().read(size)
        if not content:
            self.seek(0)
        return content


def _kept(model: str | Missing, limits: Limits) -> Source | Missing:
    """A model in a form that can be read again for its pictures, which standard input itself cannot."""
    if model != STDIN:
        return model
    try:
        return _KeptInput(read_source(STDIN, _KeptInput.name, ModelError, limits.model_bytes))
    except MvdError as error:
        return Missing(_KeptInput.name, error.cause)


def _is_terminal(stream: TextIO | None) -> bool:
    """Whether `stream` is a terminal. A standard stream that the caller of `mvd` closed is None."""
    return stream is not None and stream.isatty()


def _wants_colour(stream: TextIO | None) -> bool:
    """Whether to write ANSI colours to `stream`: as NO_COLOR or FORCE_COLOR say, else on a capable terminal."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "0") not in ("", "0"):
        return True
    # Of Windows' consoles, only these are sure to understand escape sequences.
    capable = sys.platform != "win32" or "WT_SESSION" in os.environ or "TERM_PROGRAM" in os.environ
    return capable and _is_terminal(stream) and os.environ.get("TERM") != "dumb"


@contextmanager
def _progress_bar(total: int, label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yield the function that updates a bar for `total` models, or None if standard error is no terminal."""
    if not _is_terminal(sys.stderr):
        yield None
        return
    from mvd.cli.progress import ProgressBar

    with ProgressBar(total, label) as bar:
        yield bar.update
