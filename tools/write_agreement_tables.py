"""Regenerate the tables in views/agreements/, and the lists in its view, from those of the validation service.

    python -m tools.write_agreement_tables FOLDER

FOLDER holds the CSV files of features/resources/ in buildingSMART/ifc-gherkin-rules, and deprecated.tsv, which has the
names that the rule IFC102 lists, under the columns release, kind, entity, attribute and value. Only names and numbers
are taken from them.
"""

from __future__ import annotations

import csv
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from mvd._io.files import replacing
from mvd.model.scales import scale_of
from mvd.validation.agreements.tables import FOLDER, VIEW

_LISTS = {
    "declared": ("IFC4X3/valid_ProjectDeclaration.csv", 0),
    "topology-types": ("IFC4X3/valid_TopologyRepresentationType.csv", 0),
    "ifc2x3-types": ("IFC2X3/valid_ShapeRepresentationType.csv", 0),
    "ifc4-types": ("IFC4/valid_ShapeRepresentationType.csv", 0),
    "ifc4x3-types": ("IFC4X3/valid_ShapeRepresentationType.csv", 0),
    "ifc4-identifiers": ("IFC4/valid_ShapeRepresentationIdentifier.csv", 0),
    "ifc4x3-identifiers": ("IFC4X3/valid_ShapeRepresentationIdentifier.csv", 0),
    "ifc4-contexts": ("IFC4/valid_ContextIdentifier.csv", 0),
    "ifc4x3-contexts": ("IFC4X3/valid_ContextIdentifier.csv", 0),
    "stair-parts": ("stair_CompositionTable.csv", 1),
}
"""For the anchor of each list in the view: the file whose first column it is, and the number of its heading rows."""
_ANCHORED_LIST = re.compile(r"^(?P<indent> *)(?P<key>[a-z-]+: &(?P<anchor>[\w-]+))\s+\[[^\]]*\]", re.MULTILINE)


def _rows(path: Path) -> list[list[str]]:
    """The rows of a CSV or TSV file, without blank lines and without spaces around a field."""
    lines = path.read_text("utf-8-sig").splitlines()
    rows = csv.reader(lines, delimiter="\t" if path.suffix == ".tsv" else ",")
    return [[field.strip() for field in row] for row in rows if row]


def _table(comment: str, rows: Iterable[Sequence[str]]) -> str:
    """The text of a table: a comment, then each distinct row in sorted order."""
    lines = sorted({"\t".join(row).rstrip("\t") for row in rows})
    return "".join(f"{line}\n" for line in [f"# {comment}. Written by tools/write_agreement_tables.py", *lines])


def _deprecated(source: Path) -> str:
    rows = [(family, *names) for family, _kind, *names in _rows(source / "deprecated.tsv")[1:]]
    return _table("IFC102: release, entity, and any attribute and value", rows)


def _units(source: Path) -> str:
    rows = []
    for name, unit_type, factor, prefix, si_name, *_ in _rows(source / "valid_ConversionBasedUnits.csv")[1:]:
        base = scale_of({"UnitType": unit_type, "Prefix": prefix, "Name": si_name})
        rows.append((name, unit_type, si_name, f"{float(factor) * base.factor:.15g}"))
    return _table("PJS001: name, unit type, SI unit, and size in SI", rows)


def _wholes(source: Path) -> str:
    wholes: dict[str, list[str]] = {}
    for part, whole in _rows(source / "spatial_CompositionTable.csv")[1:]:
        wholes.setdefault(part, []).append(whole)
    rows = [(part, " ".join(names)) for part, names in wholes.items()]
    return _table("SPS002: an entity, and those that it may be a part of", rows)


def _view(source: Path) -> str:
    """The view as it is, with each anchored list filled anew."""

    def filled(match: re.Match[str]) -> str:
        file, headings = _LISTS[match["anchor"]]
        names = ", ".join(sorted(row[0] for row in _rows(source / file)[headings:]))
        indent = match["indent"] + "  "
        lines = textwrap.fill(
            f"[{names}]", 120, initial_indent=indent, subsequent_indent=indent + " ", break_on_hyphens=False
        )
        return f"{match['indent']}{match['key']}\n{lines}"

    return _ANCHORED_LIST.sub(filled, VIEW.read_text("utf-8"))


def agreement_files(source: Path) -> dict[Path, str]:
    """The text that each file in views/agreements/ has to have, given the tables in the folder `source`."""
    return {
        FOLDER / "deprecated.tsv": _deprecated(source),
        FOLDER / "units.tsv": _units(source),
        FOLDER / "wholes.tsv": _wholes(source),
        VIEW: _view(source),
    }


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    for target, text in agreement_files(folder).items():
        with replacing(target) as path:
            path.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
