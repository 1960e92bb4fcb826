"""The places of a template that is still being put together, which later get RuleIDs."""

from __future__ import annotations

from dataclasses import dataclass, field

from mvd.requirements.facets.conditions import AttributePath
from mvd.view.parameters.expression import SELF, Comparator, Literal, Metric, Parameter, Term

TRUE = Literal("TRUE", "logical")
FALSE = Literal("FALSE", "logical")


@dataclass(frozen=True, slots=True)
class TemplatePlace:
    """An EntityRule or an AttributeRule to be. Until RuleIDs are given out, terms name it by its `key`."""

    key: str
    entity: str = field(compare=False)
    """The entity or type of its members."""
    parent: TemplatePlace | None = field(default=None, compare=False)
    attribute: str = field(default="", compare=False)
    name: str = field(default="", compare=False)
    """The RuleID that it gets if no other place has taken it."""
    is_many: bool = field(default=False, compare=False)
    is_filtered: bool = field(default=True, compare=False)
    """Whether it is an EntityRule. If not, it is the AttributeRule, and has no children."""

    @classmethod
    def root(cls, entity: str) -> TemplatePlace:
        """The instances that a template starts from."""
        return cls(SELF, entity)

    def to(self, attribute: str, entity: str, name: str = "", *, many: bool = False) -> TemplatePlace:
        """Those members of `attribute` that are an `entity`."""
        return TemplatePlace(f"{self.key}/{attribute}:{entity}", entity, self, attribute, name or attribute, many)

    def leaf(self, attribute: str, declared: str, name: str = "", *, many: bool = False) -> TemplatePlace:
        """All the members of `attribute`, whose type in the schema is `declared`."""
        key = f"{self.key}/{attribute}"
        return TemplatePlace(key, declared, self, attribute, name or attribute, many, is_filtered=False)

    def along(self, path: AttributePath) -> TemplatePlace:
        """The end of a path that starts here."""
        place = self
        for step in path.steps:
            go = place.to if step.is_filtered else place.leaf
            place = go(step.attribute, step.entity, many=step.is_many)
        return place

    def way_from(self, start: TemplatePlace | None = None) -> list[TemplatePlace]:
        """The places on the way down from `start` or the root, without that one and with this one."""
        if self == start or self.parent is None:
            return []
        return [*self.parent.way_from(start), self]

    def can_be_many(self, start: TemplatePlace | None = None) -> bool:
        """Whether one instance at `start` or the root can lead to several members here."""
        return any(place.is_many for place in self.way_from(start))

    def term(self, comparator: Comparator, literal: Literal, metric: Metric = "Value") -> Term:
        """``place[metric] comparator literal``."""
        return Term(Parameter(self.key, metric), comparator, literal)

    def exists(self) -> Term:
        """``place[Exists] = TRUE``."""
        return self.term("=", TRUE, "Exists")
