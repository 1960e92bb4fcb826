"""The conditions that an instance can be asked to meet: its facets, and the logic between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from mvd.requirements.facets.values import Restriction
from mvd.view import ConceptTemplate
from mvd.view.parameters.expression import Expression

SetEntity = Literal["IfcPropertySet", "IfcElementQuantity"]
Relation = Literal["type", "container", "whole"]

RELATED_ENTITIES: dict[Relation, str] = {
    "type": "IfcTypeObject",
    # The nearest supertype of spatial elements that every release has.
    "container": "IfcProduct",
    "whole": "IfcObjectDefinition",
}
"""What the instance at the other end of each relation is."""


@dataclass(frozen=True)
class AttributeStep:
    """One attribute or inverse in a path."""

    attribute: str
    entity: str
    """The entity or type of its members."""
    is_many: bool
    """Whether it can have several members."""
    is_filtered: bool = True
    """Whether it keeps only the members that are an `entity`. If not, the path ends here."""

    @property
    def leads_to_relationships(self) -> bool:
        """Whether its members are relationships, such as IfcRelAggregates."""
        return self.entity.startswith("IfcRel")


@dataclass(frozen=True)
class AttributePath:
    """The way from an instance to values or to other instances."""

    steps: tuple[AttributeStep, ...]
    text: str
    """As the author wrote it."""


@dataclass(frozen=True, kw_only=True)
class Facet:
    """Any condition on an instance."""

    line: int | None = None
    description: str | None = None
    """The author's own words for it."""


@dataclass(frozen=True)
class AllOf(Facet):
    """Every one of the conditions holds."""

    members: tuple[Facet, ...]
    is_list: bool = field(default=False, compare=False)
    """Whether the author only listed them, and did not write ``all``."""


@dataclass(frozen=True)
class AnyOf(Facet):
    """At least one of the conditions holds."""

    members: tuple[Facet, ...]


@dataclass(frozen=True)
class NotFacet(Facet):
    """The condition does not hold."""

    member: Facet


@dataclass(frozen=True)
class IfThen(Facet):
    """`consequence` holds, or `condition` does not."""

    condition: Facet
    consequence: Facet


@dataclass(frozen=True)
class EntityFacet(Facet):
    """It is an instance of one of the entities, or of a subtype."""

    entities: tuple[str, ...]


@dataclass(frozen=True)
class PredefinedTypeFacet(Facet):
    """Its predefined type meets the restriction: its own or, if that is unset or NOTDEFINED, that of its type."""

    value: Restriction


@dataclass(frozen=True)
class AttributeFacet(Facet):
    """What lies at the end of a path meets the restriction."""

    path: AttributePath
    value: Restriction


@dataclass(frozen=True)
class CountFacet(Facet):
    """The attribute at the end of a path has a number of members."""

    path: AttributePath
    least: int
    most: int | None


@dataclass(frozen=True)
class MembersFacet(Facet):
    """Some, or every one, of the instances at the end of a path meets a condition."""

    path: AttributePath
    quantifier: Literal["some", "every"]
    condition: Facet


@dataclass(frozen=True)
class PropertyFacet(Facet):
    """It has a property or a quantity whose value meets the restriction."""

    set_entity: SetEntity
    set_name: Restriction | None
    """None for any set."""
    name: Restriction
    value: Restriction
    is_dotted: bool = field(default=False, compare=False)
    """Whether the author wrote ``Set.Name`` as one text, which was divided at its first dot."""


@dataclass(frozen=True)
class SetFacet(Facet):
    """It or its type has a property set or a quantity set."""

    set_entity: SetEntity
    name: Restriction


@dataclass(frozen=True)
class ClassificationFacet(Facet):
    """It has a classification reference that meets all that is given or, if `is_absent`, has none at all."""

    system: Restriction | None = None
    code: Restriction | None = None
    name: Restriction | None = None
    is_absent: bool = False


@dataclass(frozen=True)
class MaterialFacet(Facet):
    """It has a material that meets all that is given or, if `is_absent`, has none at all."""

    name: Restriction | None = None
    category: Restriction | None = None
    is_absent: bool = False


@dataclass(frozen=True)
class RelatedFacet(Facet):
    """It has a type, a container or a whole that meets the condition or, if `is_absent`, has none at all."""

    relation: Relation
    condition: Facet | None = None
    is_absent: bool = False
    names_entities: bool = False
    """Whether the author gave nothing but the entities that it may be."""


@dataclass(frozen=True)
class RawRule(Facet):
    """A TemplateRule as the author wrote it, on a template of the library or on RuleIDs that are bound to paths."""

    parameters: str
    expression: Expression
    rule_ids: frozenset[str]
    """All that its template has."""
    templates: tuple[ConceptTemplate, ...] = ()
    """Its template from the library, followed by those which that one refers to."""
    bindings: tuple[tuple[str, AttributePath], ...] = ()
