"""The Reference View and the Design Transfer View, built in as tables of what they allow.

A table in ``views/scopes`` has one fact a line, with tabs between the fields:

    entity          IfcRoot   Description Name OwnerHistory
    representation  Body      SweptSolid Tessellation

An entity is followed by those of its own optional attributes that the view uses, and a RepresentationIdentifier by its
RepresentationTypes, if the view limits them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mvd._io.resources import VIEWS
from mvd.conformance.representations import IDENTIFIER, TYPE
from mvd.conformance.scope import ViewScope, top_model_views
from mvd.view import (
    AttributeRule,
    Concept,
    ConceptRoot,
    ConceptTemplate,
    Constraint,
    EntityRule,
    ExchangeRequirement,
    ModelView,
    Reference,
    Requirement,
    View,
)
from mvd.view.uuids import stable_uuid

SCHEMA = "IFC4"
"""The family of releases that both views are for."""


class OfficialView(NamedTuple):
    """A published view whose scope is built in."""

    name: str
    """The name of the built-in view."""
    title: str
    version: str
    uuid: str
    """That of the published ModelView, which is the same in every version."""

    @property
    def keyword(self) -> str:
        """What a model's header calls it, without a version: ``ReferenceView``."""
        return self.title.replace(" ", "")

    @property
    def table(self) -> Path:
        """The file that lists its scope."""
        return VIEWS / "scopes" / f"{self.name}.tsv"


OFFICIAL_VIEWS = {
    each.name: each
    for each in (
        OfficialView("reference-view", "Reference View", "1.2", "86aa67de-829b-467b-9cd8-dd364beabe79"),
        OfficialView("design-transfer-view", "Design Transfer View", "1.1", "d96b17e1-d193-4aea-b77e-8a565ced492c"),
    )
}


def official_view_of(view: View) -> OfficialView | None:
    """Which official view `view` is, published or built in; None if it is another, or only based on one."""
    if is_only_a_scope(view):
        return next(each for each in OFFICIAL_VIEWS.values() if view.uuid == stable_uuid(each.name))
    uuids = {each.uuid for each in top_model_views(view)}
    return next((each for each in OFFICIAL_VIEWS.values() if uuids == {each.uuid}), None)


def is_only_a_scope(view: View) -> bool:
    """Whether `view` is one of the built-in official views, which allow things and require none."""
    if not any(view.uuid == stable_uuid(name) for name in OFFICIAL_VIEWS):
        return False
    # Someone may have written it to a file, and added requirements there.
    concepts = [concept for root in view.iter_roots() for concept in root.concepts]
    return all([each.level for each in concept.requirements] == ["not-relevant"] for concept in concepts)


def table_lines(scope: ViewScope) -> Iterator[str]:
    """The lines of the table for a scope."""
    for entity in sorted(scope.entities):
        attributes = sorted(name for owner, name in scope.optional_attributes if owner == entity)
        yield f"entity\t{entity}\t{' '.join(attributes)}".rstrip()
    for identifier, types in sorted(scope.representations.items()):
        yield f"representation\t{identifier}\t{' '.join(sorted(types))}".rstrip()


@cache
def scope_view(name: str) -> View:
    """The built-in view of one of `OFFICIAL_VIEWS`: mvdXML that has the scope of its table, and requires nothing."""
    official = OFFICIAL_VIEWS[name]
    templates: list[ConceptTemplate] = []
    entities = []
    for line in official.table.read_text("utf-8").splitlines():
        kind, subject, *words = line.split()
        if kind == "representation":
            templates.append(_representation_template(name, subject, words))
            continue
        entities.append(subject)
        if words:
            rules = tuple(AttributeRule(attribute_name=word) for word in words)
            templates.append(_template(name, f"Attributes of {subject}", subject, rules))
    exchange = ExchangeRequirement(uuid=stable_uuid(name, "exchange"), name=official.title, applicability="both")
    model_view = ModelView(
        uuid=stable_uuid(name, "view"),
        name=official.title,
        version=official.version,
        applicable_schema=SCHEMA,
        exchanges=(exchange,),
        roots=tuple(_root(name, entity, templates, exchange) for entity in entities),
    )
    return View(
        uuid=stable_uuid(name), name=official.title, templates=tuple(templates), model_views=(model_view,), path=name
    )


def _root(view: str, entity: str, templates: Sequence[ConceptTemplate], exchange: ExchangeRequirement) -> ConceptRoot:
    """The root that puts an entity in scope, with a concept that requires nothing for each template of that entity."""
    allowed = Requirement(exchange=exchange.uuid, level="not-relevant", applicability="both")
    concepts = [
        Concept(
            uuid=stable_uuid(view, "concept", template.name),
            name=template.name,
            templates=(Reference(ref=template.uuid),),
            requirements=(allowed,),
        )
        for template in templates
        if template.applicable_entity == (entity,)
    ]
    uuid = stable_uuid(view, "root", entity)
    return ConceptRoot(uuid=uuid, name=entity, applicable_root_entity=entity, concepts=tuple(concepts))


def _representation_template(view: str, identifier: str, types: Sequence[str]) -> ConceptTemplate:
    """The template of a product's shape that has `identifier` and one of `types`, or any type if none is given."""
    rules = [_one_of(IDENTIFIER, [identifier])]
    if types:
        rules.append(_one_of(TYPE, types))
    shapes = _step("Representations", "IfcShapeRepresentation", *rules)
    product_shape = _step("Representation", "IfcProductDefinitionShape", shapes)
    return _template(view, f"{identifier} representation", "IfcProduct", (product_shape,))


def _one_of(attribute: str, values: Sequence[str]) -> AttributeRule:
    """The rule for a label that has one of `values`."""
    constraint = Constraint(text=" OR ".join(f"{attribute}[Value]='{value}'" for value in values))
    label = EntityRule(entity_name="IfcLabel", constraints=(constraint,))
    return AttributeRule(attribute_name=attribute, rule_id=attribute, entity_rules=(label,))


def _step(attribute: str, entity: str, *rules: AttributeRule) -> AttributeRule:
    """The rule that follows `attribute` to an `entity`, and applies `rules` to that."""
    entity_rule = EntityRule(entity_name=entity, attribute_rules=rules)
    return AttributeRule(attribute_name=attribute, entity_rules=(entity_rule,))


def _template(view: str, name: str, entity: str, rules: tuple[AttributeRule, ...]) -> ConceptTemplate:
    uuid = stable_uuid(view, "template", name)
    return ConceptTemplate(uuid=uuid, name=name, applicable_schema=(SCHEMA,), applicable_entity=(entity,), rules=rules)
