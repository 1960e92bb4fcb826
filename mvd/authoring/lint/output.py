"""Lint several views, and word the result."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence

from mvd._base.errors import LimitError, ViewError
from mvd._base.text import plural, printable
from mvd._io.source import name_of
from mvd.authoring.lint import lint
from mvd.requirements.load import load_view
from mvd.results import Diagnostic, as_dict


def lint_files(
    views: Sequence[str], templates: Sequence[str], release: str | None, xsd_dir: str | None, encoding: str | None
) -> Iterator[Diagnostic]:
    """Yield the diagnostics of each view. One that cannot be read gets the code ``unreadable``, and stops no other."""
    template_views = [load_view(each, encoding=encoding) for each in templates]
    for view in dict.fromkeys(views):
        try:
            yield from lint(view, templates=template_views, release=release, xsd_dir=xsd_dir, encoding=encoding)
        except (ViewError, LimitError) as error:
            yield Diagnostic("unreadable", "error", error.cause, error.path or name_of(view), error.line)


def exit_status(diagnostics: Sequence[Diagnostic]) -> int:
    """2 if a view could not be read, else 1 if there is an error, else 0."""
    errors = {each.code for each in diagnostics if each.severity == "error"}
    if "unreadable" in errors:
        return 2
    return 1 if errors else 0


def lint_text(diagnostics: Sequence[Diagnostic]) -> str:
    """One line for each diagnostic, as compilers write them, and the totals."""
    lines = []
    for each in diagnostics:
        place = f"{each.path}:{each.line}" if each.line else each.path
        lines.append(printable(f"{place}: {each.severity}: {each.message} [{each.code}]"))
    counts = Counter(each.severity for each in diagnostics)
    lines.append(f"{plural(counts['error'], 'error')}, {plural(counts['warning'], 'warning')}")
    return "\n".join(lines)


def lint_json(diagnostics: Sequence[Diagnostic]) -> str:
    """The diagnostics as the JSON document of ``mvd lint --format json``."""
    return json.dumps({"format": 1, "diagnostics": list(map(as_dict, diagnostics))}, indent=2)
