"""Start a view in YAML."""

from __future__ import annotations

import json
import re
from pathlib import Path

from mvd._base.errors import UsageError
from mvd._io.files import replacing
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


def start_view(target: str, release: str = "IFC4", *, schema: bool = True) -> list[Path]:
    """Write a small working view, and beside it the JSON Schema for editors. An existing view is never replaced."""
    path = Path(target)
    if not path.name or path.is_dir() or target == "-":
        raise UsageError("give the new view a file name, such as walls.yaml", target)
    if not path.suffix:
        path = path.with_suffix(".yaml")
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise UsageError("a new view is YAML, so its name ends in .yaml; `mvd build` makes mvdXML of it", target)
    if path.exists():
        raise UsageError("already exists", str(path))
    is_plain = re.fullmatch(r"(?!(?i:true|false|null)$)[^\W\d][\w -]*\w", path.stem)
    name = path.stem if is_plain else json.dumps(path.stem, ensure_ascii=False)
    load_release(release)
    text = _STARTER.format(name=name, release=release.upper())
    files = {path: (f"# yaml-language-server: $schema={SCHEMA.name}\n{text}" if schema else text).encode()}
    if schema:
        files[path.with_name(SCHEMA.name)] = SCHEMA.read_bytes()
    for each, data in files.items():
        with replacing(each) as scratch:
            scratch.write_bytes(data)
    return list(files)
