"""Regenerate the tables in xsd/ from the published EXPRESS schemas and XSDs.

    python -m tools.write_release_tables STANDARDS

STANDARDS holds ``express/`` and ``xsd/``. The catalogue says which releases there are.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import click

from mvd._io.files import replacing
from mvd._io.resources import XSD
from mvd.schema import catalogue, load_release
from mvd.schema.binding import XmlBinding
from tools.bindings import borrow_binding, departures
from tools.express import read_express
from tools.published import read_declarations

Rows = dict[str, str]


def express_file(standards: Path, entry: catalogue.Entry) -> Path:
    """The schema named after the release, or else after its identifier."""
    files = {path.stem.upper(): path for path in (standards / "express").glob("*.exp")}
    found = files.get(entry.name) or files.get(entry.identifier)
    if found is None:
        raise click.ClickException(f"{standards / 'express'} has no {entry.name}.exp")
    return found


def release_rows(standards: Path, entry: catalogue.Entry) -> Rows:
    """The whole table of one release."""
    return read_express(express_file(standards, entry).read_text("latin-1"))


def binding_tables(standards: Path) -> dict[str, Rows]:
    """The whole binding table of each release and build that has one, from the release tables as they are."""
    entries = [entry for entry in catalogue.all_entries() if entry.has_binding]
    releases = {entry.name: load_release(entry.build_of or entry.name) for entry in entries}
    tables = {}
    for entry in entries:
        if entry.xsd:
            declarations = read_declarations(standards / "xsd" / entry.xsd)
            tables[entry.name] = departures(releases[entry.name], declarations)
    for entry in entries:
        if entry.binding_from:
            neighbour = XmlBinding(releases[entry.binding_from], tables[entry.binding_from])
            tables[entry.name] = departures(releases[entry.name], borrow_binding(releases[entry.name], neighbour))
    return tables


def difference(rows: Rows, base: Rows) -> Iterator[str]:
    """The lines that turn `base` into `rows`."""
    for name in sorted(rows.keys() | base.keys()):
        if rows.get(name) != base.get(name):
            yield f"{name}\t{rows[name]}\n" if name in rows else f"{name}\n"


def write_tables(folder: str, tables: dict[str, Rows]) -> None:
    """Write each release's table as a difference from its base's."""
    for name, rows in tables.items():
        base = catalogue.exactly(name).base
        lines = difference(rows, tables[base] if base else {})
        with replacing(XSD / folder / f"{name}.tsv") as path:
            path.write_text("".join(lines), "utf-8", newline="\n")


@click.command(help=__doc__)
@click.argument("standards", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(standards: Path) -> None:
    write_tables("releases", {entry.name: release_rows(standards, entry) for entry in catalogue.entries()})
    write_tables("bindings", binding_tables(standards))


if __name__ == "__main__":
    main()
