"""The programs that `mvd` is measured against. Each prints what it found as JSON.

python -m benchmarks.peers NAME ARGUMENT...
"""

from __future__ import annotations

import json
import os
import sys
from typing import Any


def ifcopenshell_mvd(view: str, model: str) -> dict[str, list[str]]:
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
    import ifcopenshell
    from ifctester import ids

    document = ids.open(specifications)
    file = ifcopenshell.open(model)
    document.validate(file)
    facets = [facet for specification in document.specifications for facet in specification.requirements]
    return {facet.instructions: [failure["element"].GlobalId for failure in facet.failures] for facet in facets}


def ifcopenshell_open(model: str) -> None:
    import ifcopenshell

    _keep(ifcopenshell.open(model))


def ifcopenshell_validate(model: str) -> dict[str, list[str]]:
    import ifcopenshell
    from ifcopenshell import validate

    logger = validate.json_logger()
    file = ifcopenshell.open(model)
    validate.validate(file, logger, express_rules=True)
    flagged = {f"#{each['instance'].id()}" for each in logger.statements if each.get("instance") is not None}
    return {"flagged": sorted(flagged)}


def lxml_parse(model: str) -> None:
    from lxml import etree

    _keep(etree.parse(model))


def lxml_compile(xsd: str) -> None:
    from lxml import etree

    _keep(etree.XMLSchema(etree.parse(xsd)))


def _keep(_result: Any) -> None:
    """Exit without freeing it, as the workers of `mvd` do, so that no side pays for that."""
    os._exit(0)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    _keep(None)
