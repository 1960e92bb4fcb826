"""The text that `mvd convert` prints."""

from __future__ import annotations

from collections.abc import Iterator

from mvd._base.text import plural, printable
from mvd.model.writers import Conversion
from mvd.report.outline import place, subject
from mvd.results import Finding

_SHOWN = 5


def conversion_lines(conversion: Conversion, *, everything: bool = False) -> Iterator[str]:
    """The findings by code, errors first and a few of each unless `everything`, then what was written."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in conversion.findings:
        groups.setdefault((finding.severity, finding.code), []).append(finding)
    for (severity, code), findings in sorted(groups.items()):
        shown = findings if everything else findings[:_SHOWN]
        for finding in shown:
            yield printable(f"{place(conversion.source, finding.line)}  {severity}  {subject(finding)}".rstrip())
            yield printable(f"  {code}: {finding.message}")
        if len(shown) < len(findings):
            yield f"and {len(findings) - len(shown):,} more of {code}; --all lists them"
    yield printable(_summary(conversion))


def _summary(conversion: Conversion) -> str:
    format = "STEP" if conversion.format == "step" else "ifcXML"
    parts = [f"wrote {conversion.target} ({conversion.release} {format}, {plural(conversion.instances, 'instance')})"]
    if not conversion.ok:
        errors = sum(finding.severity == "error" for finding in conversion.findings)
        parts.append(f"data was lost or changed ({plural(errors, 'error')})")
    if not conversion.fits_xsd:
        parts.append("it is not XSD-valid, so as to keep what the XSD cannot hold")
    return "; ".join(parts)
