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
) -> Conversion:
    """Write `source` to a path or a binary stream, as ``step`` or ``ifcxml``; by default the extension decides.

    `release` overrules what the source declares; nothing is migrated between releases. Raises `MvdError`, and leaves
    a path as it was, if the source cannot be read, is the target, or is IFC2X3 and the format is ``ifcxml``.
    """
    format = format_for(target, format)
    check_target(target, source)
    model, leftovers = open_with_leftovers(source, source_name(source), release, limits)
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
