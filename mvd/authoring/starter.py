"""Start a view, in YAML or as a workbook."""

from __future__ import annotations

import json
import re
from pathlib import Path

from mvd._base.errors import UsageError
from mvd._io.files import replacing
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.yaml import SCHEMA
from mvd.schema import load_release

_STARTER = """\
format: 1
name: {name}
release: {release}
roots:
  - entity: IfcWall
    concepts:
      - name: Named
        require: {{attribute: Name}}
      - name: Fire rating
        level: recommended
        where: {{property: Pset_WallCommon.IsExternal, equals: true}}
        require: {{property: Pset_WallCommon.FireRating, one-of: [REI30, REI60, REI90]}}

# More conditions, for `where` and `require`. A list of them means all.
#   {{quantity: Qto_WallBaseQuantities.Width, min: 100, unit: mm}}
#   {{attribute: Name, pattern: 'W-[0-9]+'}}
#   {{type: true}}
#   {{classification: {{system: Uniclass}}}}
#   {{material: [Brick, Concrete]}}
#   {{container: IfcBuildingStorey}}
#   {{any: [{{attribute: Tag}}, {{not: {{path: HasOpenings.RelatedOpeningElement}}}}]}}
"""
_STARTER_ROWS = (
    {"Name": "Named", "Entity": "IfcWall", "Property or attribute": "Name", "Level": "mandatory"},
    {
        "Name": "Fire rating",
        "Entity": "IfcWall",
        "Condition": "Pset_WallCommon.IsExternal = true",
        "Property set": "Pset_WallCommon",
        "Property or attribute": "FireRating",
        "Type": "IfcLabel",
        "Allowed values": "REI30; REI60; REI90",
        "Level": "recommended",
    },
    {
        "Name": "Door width",
        "Entity": "IfcDoor",
        "Property or attribute": "OverallWidth",
        "Allowed values": "800..1200",
        "Unit": "mm",
        "Level": "recommended",
    },
)


def start_view(target: str, release: str = "IFC4", *, schema: bool = True) -> list[Path]:
    """Write a small working view, and beside one in YAML the JSON Schema for editors. No view is ever replaced."""
    path = Path(target)
    if not path.name or path.is_dir() or target == "-":
        raise UsageError("give the new view a file name, such as walls.yaml", target)
    if not path.suffix:
        path = path.with_suffix(".yaml")
    if path.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise UsageError("the name of a new view ends in .yaml or .xlsx; `mvd build` makes the other forms", target)
    if path.exists():
        raise UsageError("already exists", str(path))
    load_release(release)
    is_workbook = path.suffix.lower() == ".xlsx"
    files = {path: _workbook(path.stem, release)} if is_workbook else _yaml_files(path, release, schema=schema)
    for each, data in files.items():
        with replacing(each) as scratch:
            scratch.write_bytes(data)
    return list(files)


def _workbook(name: str, release: str) -> bytes:
    """A workbook with a few rows to edit."""
    from mvd.requirements.writers.workbook import write_workbook

    settings = {"View": name, "Release": release.upper()}
    return write_workbook(settings, _STARTER_ROWS, ViewReleases([load_release(release)]))


def _yaml_files(path: Path, release: str, *, schema: bool) -> dict[Path, bytes]:
    """The content of a new YAML view, and of its `schema` if that is wanted."""
    is_plain = re.fullmatch(r"(?!(?i:true|false|null)$)[^\W\d][\w -]*\w", path.stem)
    name = path.stem if is_plain else json.dumps(path.stem, ensure_ascii=False)
    text = _STARTER.format(name=name, release=release.upper())
    files = {path: (f"# yaml-language-server: $schema={SCHEMA.name}\n{text}" if schema else text).encode()}
    if schema:
        files[path.with_name(SCHEMA.name)] = SCHEMA.read_bytes()
    return files
