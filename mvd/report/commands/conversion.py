"""The text that `mvd convert` prints."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from mvd._base.text import plural, printable
from mvd.model.writers import Conversion
from mvd.report.outline import instance_label, path_and_line
from mvd.results import Finding

_MOST_PER_CODE = 5


def conversion_lines(
    conversion: Conversion, *, everything: bool = False, in_full: Collection[str] = ()
) -> Iterator[str]:
    """The findings by code, errors first, then what was written.

    Only a few of each code are shown, unless `everything` is asked for or the code is one of `in_full`.
    """
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in conversion.findings:
        groups.setdefault((finding.severity, finding.code), []).append(finding)
    for (severity, code), findings in sorted(groups.items()):
        shown = findings if everything or code in in_full else findings[:_MOST_PER_CODE]
        for finding in shown:
            where = path_and_line(conversion.source, finding.line)
            yield printable(f"{where}  {severity}  {instance_label(finding)}".rstrip())
            yield printable(f"  {code}: {finding.message}")
        if len(shown) < len(findings):
            yield f"and {len(findings) - len(shown):,} more of {code}; --all lists them"
    yield printable(_summary(conversion))


def _summary(conversion: Conversion) -> str:
    """The last line: what was written, and whether data was lost or the XSD is broken."""
    format = "STEP" if conversion.format == "step" else "ifcXML"
    parts = [f"wrote {conversion.target} ({conversion.release} {format}, {plural(conversion.instances, 'instance')})"]
    if not conversion.ok:
        errors = sum(finding.severity == "error" for finding in conversion.findings)
        parts.append(f"data was lost or changed ({plural(errors, 'error')})")
    if not conversion.fits_xsd:
        parts.append("it is not XSD-valid, so as to keep what the XSD cannot hold")
    return "; ".join(parts)
