"""Write a seeded workload: model.ifc, model.ifcxml, view.mvdxml, view.ids and expected.json.

    python -m benchmarks.generate FOLDER [--elements 10000] [--concepts 40] [--shape main] [--seed 1]

expected.json maps each concept's name to the GlobalIds that fail it, by construction. The shapes:

    main         each element has three sets of eight properties, 2% of them missing, and about 30 geometry instances
    shared-set   all elements share the same three sets
    shared-type  all elements share one type, which has the sets
    wide-set     each element has one set of 500 properties
    classified   each element has one of 11,714 codes, or those of --codes, and 2% have none of them; no IDS is written
"""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path

from benchmarks.model_text import step_text, xml_text
from benchmarks.rule_text import ids_text, mvdxml_text
from benchmarks.workload import FAULTS, SHAPES, Workload
from mvd._io.files import replacing


def generate(folder: Path, workload: Workload, *, with_xml: bool = True) -> None:
    """Write the files of `workload` into `folder`."""
    contents = {
        "model.ifc": step_text(workload),
        "model.ifcxml": xml_text(workload),
        "view.mvdxml": mvdxml_text(workload),
        "expected.json": iter([json.dumps(workload.failures(), indent=1), "\n"]),
    }
    if not with_xml:
        del contents["model.ifcxml"]
    if workload.shape != "classified":
        contents["view.ids"] = ids_text(workload)
    for name, pieces in contents.items():
        with replacing(folder / name) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(pieces)


def main() -> None:
    """Write the workload that the command line describes."""
    defaults = Workload()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--elements", type=int, default=defaults.elements)
    parser.add_argument("--concepts", type=int, default=defaults.concepts)
    parser.add_argument("--shape", choices=SHAPES, default=defaults.shape)
    parser.add_argument("--seed", type=int, default=defaults.seed)
    parser.add_argument("--codes", type=Path, help="a file with one classification code on each line")
    parser.add_argument("--faults", choices=FAULTS, default=defaults.faults)
    parser.add_argument("--step-only", action="store_true", help="write no ifcXML")
    parser.add_argument("--storey", action="store_true", help="put the elements of the STEP model in a storey")
    options = parser.parse_args()
    workload = Workload(options.elements, options.concepts, options.shape, options.seed, faults=options.faults)
    workload = replace(workload, has_storey=options.storey)
    if options.codes:
        workload = replace(workload, codes=tuple(options.codes.read_text(encoding="utf-8").splitlines()))
    generate(options.folder, workload, with_xml=not options.step_only)


if __name__ == "__main__":
    main()
