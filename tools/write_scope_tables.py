"""Regenerate the tables in views/scopes/ from the published Reference View and Design Transfer View.

    python -m tools.write_scope_tables ReferenceView_V1-2.mvdxml DesignTransferView_V1-1.mvdxml

A table holds names from the IFC schema and nothing of a view's text.
"""

from __future__ import annotations

from pathlib import Path

import click

from mvd._io.files import replacing
from mvd.conformance.official import SCHEMA, OfficialView, official_view_of, table_lines
from mvd.conformance.scope import scope_of
from mvd.schema import load_release
from mvd.view import read_view


def scope_table(path: Path) -> tuple[OfficialView, str]:
    """Which official view the file at `path` is, and the text of its table."""
    view = read_view(path)
    official = official_view_of(view)
    if official is None:
        raise click.ClickException(f"{path} is neither the Reference View nor the Design Transfer View")
    versions = [each.version for each in view.iter_model_views() if each.uuid == official.uuid]
    if versions != [official.version]:
        raise click.ClickException(f"{path} is not version {official.version}, which OFFICIAL_VIEWS names")
    lines = table_lines(scope_of(view, load_release(SCHEMA)))
    return official, "".join(f"{line}\n" for line in lines)


@click.command(help=__doc__)
@click.argument("views", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(views: tuple[Path, ...]) -> None:
    for official, text in map(scope_table, views):
        with replacing(official.table) as path:
            path.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
