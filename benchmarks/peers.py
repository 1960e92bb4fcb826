"""The programs that `mvd` is measured against. Each prints what it found as JSON.

python -m benchmarks.peers NAME ARGUMENT...
"""

from __future__ import annotations

import json
import os
import sys
from typing import Any


def ifcopenshell_mvd(view: str, model: str) -> dict[str, list[str]]:
    """The GlobalIds that fail each concept of a view, by `ifcopenshell.mvd`."""
    import ifcopenshell
    from ifcopenshell.mvd import concept_root, mvd, rule

    file = ifcopenshell.open(model)
    failures: dict[str, list[str]] = {}
    for root in concept_root.parse(view):
        # The workload's concepts share one template, so each instance is extracted once.
        concepts = list(root.concepts())
        rules = concepts[0].template().rules
        tree = rules[0] if len(rules) == 1 else rule("EntityRule", root.entity, rules)
        for instance in file.by_type(root.entity):
            data = mvd.extract_data(tree, instance)
            for concept in concepts:
                if not mvd.validate_data(concept, data)[0]:
                    failures.setdefault(concept.name, []).append(instance.GlobalId)
    return failures


def ifctester(specifications: str, model: str) -> dict[str, list[str]]:
    """The GlobalIds that fail each requirement of an IDS, by ifctester."""
    import ifcopenshell
    from ifctester import ids

    document = ids.open(specifications)
    file = ifcopenshell.open(model)
    document.validate(file)
    failures = {}
    for specification in document.specifications:
        for facet in specification.requirements:
            failures[facet.instructions] = [failure["element"].GlobalId for failure in facet.failures]
    return failures


def ifcfast(specifications: str, model: str) -> dict[str, list[str]]:
    """The GlobalIds that fail each requirement of an IDS, by ifcfast."""
    from xml.etree import ElementTree

    from ifcfast import validate_ids

    found = validate_ids(specifications, model).failures
    requirements = ElementTree.parse(specifications).findall(".//{*}requirements")
    failures: dict[str, list[str]] = {}
    for specification, facet, global_id in zip(found.spec_index, found.requirement_index, found.guid, strict=True):
        failures.setdefault(requirements[specification][facet].attrib["instructions"], []).append(global_id)
    return failures


def ifcopenshell_open(model: str) -> None:
    """Only open a STEP file."""
    import ifcopenshell

    _exit_holding(ifcopenshell.open(model))


def ifcopenshell_validate(model: str) -> dict[str, list[str]]:
    """The instances that `ifcopenshell.validate` flags, with the WHERE rules on."""
    import ifcopenshell
    from ifcopenshell import validate

    logger = validate.json_logger()
    file = ifcopenshell.open(model)
    validate.validate(file, logger, express_rules=True)
    flagged = {f"#{each['instance'].id()}" for each in logger.statements if each.get("instance") is not None}
    return {"flagged": sorted(flagged)}


def lxml_parse(model: str) -> None:
    """Only parse an XML file."""
    from lxml import etree

    _exit_holding(etree.parse(model))


def lxml_compile(xsd: str) -> None:
    """Only compile an XSD."""
    from lxml import etree

    _exit_holding(etree.XMLSchema(etree.parse(xsd)))


def _exit_holding(_result: Any) -> None:
    """Exit without freeing a result, as the workers of `mvd` do, so that no side pays for that."""
    os._exit(0)


if __name__ == "__main__":
    peer = globals()[sys.argv[1]]
    print(json.dumps(peer(*sys.argv[2:])), flush=True)
    _exit_holding(None)
