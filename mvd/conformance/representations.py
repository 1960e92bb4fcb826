"""The RepresentationIdentifiers and RepresentationTypes that a view allows for the shapes of products.

The official views state them in three places: in the Constraints of a template, in TemplateRules, and in the template's
documentation, as ``RepresentationIdentifier = 'Body'``. A SubTemplate that is silent means what its parent says.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from mvd.view import AttributeRule, Concept, ConceptRoot, ConceptTemplate, Constraint, TemplateRule, View
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import Expression, Literal, Term, is_equality, terms
from mvd.view.traversal import parts_of

IDENTIFIER = "RepresentationIdentifier"
TYPE = "RepresentationType"
MAPPED = "MappedRepresentation"
"""The type of a representation that only places another. It is allowed under every identifier."""

_ANY_TYPE = ""
_TAG = re.compile(r"<[^<>]*>")
# Two slips of the official views, which no valid model could follow: a centre of gravity is a point and not a box, and
# "MappedItem" is no RepresentationType.
_CORRECTED_TYPES = {
    ("CoG", "BoundingBox"): "Point",
    ("Body", "MappedItem"): MAPPED,
    ("Surface", "MappedItem"): MAPPED,
}


def allowed_representations(
    roots: Iterable[ConceptRoot], index: TemplateIndex, documents: Sequence[View]
) -> dict[str, frozenset[str]]:
    """The types that the concepts of `roots` allow for each identifier, where no type means any.

    It is empty if the view does not limit them: no concept is about a product's shape, or one takes any identifier.
    `index` finds the templates, and `documents` hold their parents.
    """
    parents = {
        child.uuid: parent for view in documents for parent in view.iter_templates() for child in parent.sub_templates
    }
    pairs: set[tuple[str, str]] = set()
    for concept, template in _shape_concepts(roots, index):
        identifiers = _stated_values(template, IDENTIFIER, parents)
        types = _stated_values(template, TYPE, parents)
        if not identifiers and types != {MAPPED}:
            return {}
        pairs.update(product(identifiers, types or {_ANY_TYPE}))
        pairs.update(_pairs_in_rules(concept, template))
    return _types_by_identifier(pairs)


def _shape_concepts(roots: Iterable[ConceptRoot], index: TemplateIndex) -> Iterator[tuple[Concept, ConceptTemplate]]:
    """Yield each concept with its template, if that leads from a product to the identifier or type of a shape."""
    concepts = [part for root in roots for part in parts_of(root) if isinstance(part, Concept)]
    is_about_shapes: dict[str, bool] = {}
    for concept in concepts:
        for reference in concept.templates:
            template = index.get(reference.ref)
            if template is None:
                continue
            if template.uuid not in is_about_shapes:
                is_about_shapes[template.uuid] = bool(_rules_for(template, IDENTIFIER) or _rules_for(template, TYPE))
            if is_about_shapes[template.uuid]:
                yield concept, template


def _rules_for(template: ConceptTemplate, attribute: str) -> list[AttributeRule]:
    """The rules of a template for an attribute of a product's own shape representations."""
    parts = [part for rule in template.rules if rule.attribute_name == "Representation" for part in parts_of(rule)]
    return [part for part in parts if isinstance(part, AttributeRule) and part.attribute_name == attribute]


def _stated_values(template: ConceptTemplate, attribute: str, parents: Mapping[str, ConceptTemplate]) -> set[str]:
    """The values of `attribute` by the Constraints of a template, else its documentation, else its nearest parent."""
    seen: set[str] = set()
    current: ConceptTemplate | None = template
    while current is not None and current.uuid not in seen:
        seen.add(current.uuid)
        values = _constrained_values(current, attribute) or _documented_values(current, attribute)
        if values:
            return values
        current = parents.get(current.uuid)
    return set()


def _constrained_values(template: ConceptTemplate, attribute: str) -> set[str]:
    """The values that the Constraints of a template name for `attribute`."""
    values: set[str] = set()
    for rule in _rules_for(template, attribute):
        for part in parts_of(rule):
            if isinstance(part, Constraint):
                values.update(value for _, value in _equalities(part.expression))
    return values


def _documented_values(template: ConceptTemplate, attribute: str) -> set[str]:
    """The values that the documentation of a template lists as ``attribute = 'a', 'b'``."""
    text = " ".join(_TAG.sub("", each.body.text) for each in template.definitions if each.body)
    lists = re.findall(rf"{attribute}\s*[=:]\s*((?:'\w+'[,\s]*)+)", text)
    return set(re.findall(r"\w+", " ".join(lists)))


def _pairs_in_rules(concept: Concept, template: ConceptTemplate) -> Iterator[tuple[str, str]]:
    """Yield each identifier and type that one TemplateRule of a concept gives together."""
    identifier_ids = {rule.rule_id for rule in _rules_for(template, IDENTIFIER)}
    type_ids = {rule.rule_id for rule in _rules_for(template, TYPE)}
    for part in parts_of(concept):
        if isinstance(part, TemplateRule):
            equalities = _equalities(part.expression)
            identifiers = [value for term, value in equalities if term.left.rule_id in identifier_ids]
            types = [value for term, value in equalities if term.left.rule_id in type_ids]
            yield from product(identifiers, types)


def _equalities(expression: Expression | None) -> list[tuple[Term, str]]:
    """Each term of the form ``RuleID='value'``, with its value."""
    if expression is None:
        return []
    equalities = filter(is_equality, terms(expression))
    return [(term, term.right.text) for term in equalities if isinstance(term.right, Literal)]


def _types_by_identifier(pairs: Iterable[tuple[str, str]]) -> dict[str, frozenset[str]]:
    """Pairs of an identifier and a type as a table, without `MAPPED`. An identifier that takes any type gets none."""
    types: dict[str, set[str]] = {}
    for identifier, type in sorted(pairs):
        types.setdefault(identifier, set()).add(_CORRECTED_TYPES.get((identifier, type), type))
    return {
        identifier: frozenset() if _ANY_TYPE in names else frozenset(names - {MAPPED})
        for identifier, names in types.items()
    }
