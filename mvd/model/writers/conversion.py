"""Convert a model from any format that is read to STEP or ifcXML."""

from __future__ import annotations

from dataclasses import dataclass

from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._io.source import name_of
from mvd.model.opening import ModelSource, source_name
from mvd.model.writers.leftovers import open_with_leftovers
from mvd.model.writers.step import StepWriter
from mvd.model.writers.target import Target, check_target, format_for, write
from mvd.model.writers.xml import XmlWriter
from mvd.results import Finding
from mvd.schema import Release


@dataclass(frozen=True, slots=True, kw_only=True)
class Conversion:
    """What was written, and how it departs from the source or from the XSD."""

    source: str
    target: str
    format: str
    """``step`` or ``ifcxml``."""
    release: str
    instances: int
    findings: tuple[Finding, ...]
    """The reader's and the writer's, by their line in the source. An error means that data was lost or changed."""

    @property
    def ok(self) -> bool:
        """Whether the output holds all that the source does."""
        return all(finding.severity != "error" for finding in self.findings)

    def __bool__(self) -> bool:
        """The same as `ok`, as for a `Report`."""
        return self.ok

    @property
    def fits_xsd(self) -> bool:
        """Whether nothing had to be written against the XSD."""
        return not any(finding.code.startswith("xsd-") for finding in self.findings)


def convert(
    source: ModelSource,
    target: Target,
    *,
    format: str | None = None,
    release: str | Release | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Conversion:
    """Write a model as STEP or ifcXML, and say what the format could not hold.

    Raises `MvdError`, and leaves a path as it was, if the source cannot be read, is the target, or is IFC2X3 and the
    format is ``ifcxml``.

    :param source: A path, ``"-"`` for standard input, bytes, a binary stream, a `Model` or an `ifcopenshell.file`.
    :param target: A path or a binary stream. A path that ends in ``.ifczip`` or ``.zip`` gets a zip archive.
    :param format: ``step`` or ``ifcxml``. By default the target's extension decides.
    :param release: The IFC release to read the source as, which overrules what it declares. Nothing is migrated between
        releases.
    :param limits: The most that may be read or unpacked.
    :param encoding: The code page, such as ``cp1251``, of a source that is not UTF-8 and does not name its own.
    """
    format = format_for(target, format)
    check_target(target, source)
    model, leftovers = open_with_leftovers(source, source_name(source), release, limits, encoding)
    writer = StepWriter(model) if format == "step" else XmlWriter(model)
    write(target, writer.lines(), format)
    findings = sorted((*leftovers, *model.findings(), *writer.findings), key=lambda finding: finding.line or 0)
    return Conversion(
        source=model.name,
        target=name_of(target),
        format=format,
        release=model.release.name,
        instances=len(writer.numbers),
        findings=tuple(findings),
    )
