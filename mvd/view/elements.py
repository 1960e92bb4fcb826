"""The elements of mvdXML as frozen dataclasses, under the specification's names.

Lines, paths and diagnostics take no part in equality, so a view equals itself written out and read again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from mvd.results import Diagnostic
from mvd.view.parameters.expression import Expression
from mvd.view.parameters.grammar import tree_or_error

LEVELS = ("mandatory", "recommended", "not-relevant", "not-recommended", "excluded")
OPERATORS_ON_ALTERNATIVES = ("or", "nor", "not")
"""The operators of TemplateRules that ask whether any one of their rules holds. ``not`` means ``nor``."""
REQUIRED = "Required: "
"""Starts a rule's Description that says all it requires, which `mvd explain` then shows above the rule."""


class GeneratedParameters(str):
    """Parameters that were made from a facet, and whose terms mean what the facet does where mvdXML cannot say so."""

    __slots__ = ()


class GeneratedDescription(str):
    """A Description that was made from a facet and not by the author, so that a message need not repeat it."""

    __slots__ = ()


@dataclass(frozen=True, kw_only=True)
class Element:
    """Anything with a place in the file."""

    line: int | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Body:
    """The text of a Definition, usually HTML (3.4.3)."""

    text: str = ""
    lang: str | None = None
    tags: str | None = None


@dataclass(frozen=True, kw_only=True)
class Link:
    """Further documentation (3.4.4)."""

    href: str = ""
    lang: str | None = None
    title: str | None = None
    category: str | None = None
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class Definition:
    """Documentation of an element (3.4.2)."""

    body: Body | None = None
    links: tuple[Link, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Identified(Element):
    """An element with the identity attributes (3.4.1) and Definitions."""

    uuid: str = ""
    name: str = ""
    code: str | None = None
    version: str | None = None
    status: str | None = None
    author: str | None = None
    owner: str | None = None
    copyright: str | None = None
    definitions: tuple[Definition, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Reference(Element):
    """A GenericReference (3.4.5). uuids are in lower case, here and everywhere."""

    ref: str = ""
    href: str | None = None
    id_prefix: str = ""
    applicable_entity_rule_id: str | None = None
    base_template: str | None = None


@dataclass(frozen=True, kw_only=True)
class RuleMessage:
    """The author's words for the outcome of a rule (3.3.8)."""

    text: str
    lang: str = "en"
    state: str = "failure"


@dataclass(frozen=True, kw_only=True)
class Statement(Element):
    """An element that holds an expression: its text, which is parsed when it is made or replaced."""

    text: str = ""
    expression: Expression | None = field(default=None, compare=False, repr=False)
    """The syntax tree, for internal use. None if the text is blank or has an `error`."""
    error: str | None = field(default=None, compare=False, repr=False)
    precision: float | None = None
    relative_precision: bool | None = None
    messages: tuple[RuleMessage, ...] = ()
    _parsed: str | None = field(default=None, compare=False, repr=False)
    """The text that `expression` and `error` are about. ``dataclasses.replace`` copies them beside another text."""

    def __post_init__(self) -> None:
        """Parse the text, unless the caller gave its tree or its error, or it was parsed before being copied."""
        is_new = self._parsed is None
        is_given = is_new and (self.expression is not None or self.error is not None)
        if self._parsed != self.text and not is_given:
            expression, error = tree_or_error(self.text, self.line)
            object.__setattr__(self, "expression", expression)
            object.__setattr__(self, "error", error)
        object.__setattr__(self, "_parsed", self.text)


@dataclass(frozen=True, kw_only=True)
class Constraint(Statement):
    """A condition that filters the members of a rule (3.2.3). Its precision is that of its ``Constraints`` element."""


@dataclass(frozen=True, kw_only=True)
class AttributeRule(Element):
    """An attribute or inverse that a template follows (3.2.1)."""

    attribute_name: str
    rule_id: str | None = None
    description: str | None = None
    cardinality: str | None = None
    entity_rules: tuple[EntityRule, ...] = ()
    constraints: tuple[Constraint, ...] = ()


@dataclass(frozen=True, kw_only=True)
class EntityRule(Element):
    """A type that the members of an attribute may have (3.2.2)."""

    entity_name: str
    rule_id: str | None = None
    description: str | None = None
    cardinality: str | None = None
    references: tuple[Reference, ...] = ()
    attribute_rules: tuple[AttributeRule, ...] = ()
    entity_rules: tuple[EntityRule, ...] = ()
    """Rules for subtypes, which mvdXML 1.0 allows."""
    constraints: tuple[Constraint, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ConceptTemplate(Identified):
    """A tree of rules that binds RuleIDs to values (3.2)."""

    applicable_schema: tuple[str, ...] = ()
    applicable_entity: tuple[str, ...] = ()
    is_partial: bool = False
    rules: tuple[AttributeRule, ...] = ()
    sub_templates: tuple[ConceptTemplate, ...] = ()

    def walk(self) -> Iterator[ConceptTemplate]:
        """Yield this template and all its SubTemplates, parents first."""
        yield self
        for template in self.sub_templates:
            yield from template.walk()


@dataclass(frozen=True, kw_only=True)
class Requirement(Element):
    """The level of a concept in one exchange (3.3.5)."""

    exchange: str
    """The uuid of an ExchangeRequirement."""
    level: str
    """One of `LEVELS`, or empty for the default level; any other text is a defect of the view."""
    applicability: str | None = None
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class TemplateRule(Statement):
    """A condition on the RuleIDs of a concept's templates (3.3.7). Its `text` is the ``Parameters`` attribute."""

    description: str | None = None
    negation: bool = False
    order: str | None = None
    usage: str | None = None
    requirements: tuple[Requirement, ...] = ()
    applicability: Applicability | None = None
    concepts: tuple[Concept, ...] = ()
    """The concepts under ``References``, as IfcDoc nests them."""


@dataclass(frozen=True, kw_only=True)
class TemplateRules(Element):
    """Rules under one operator (3.3.6). The reader always makes the outermost rule such a group."""

    operator: str = "and"
    """In lower case: a connective or ``not``; any other text is a defect of the view."""
    rules: tuple[Rule, ...] = ()
    description: str | None = None
    applicability: Applicability | None = None
    messages: tuple[RuleMessage, ...] = ()
    _exact: object = field(default=None, compare=False, repr=False)
    """For the outermost rules that were translated from facets: their `mvd.view.exact.ExactForm`."""


Rule = TemplateRule | TemplateRules


@dataclass(frozen=True, kw_only=True)
class Applicability(Identified):
    """The condition under which a root or a rule applies (3.3.3)."""

    templates: tuple[Reference, ...] = ()
    rules: Rule | None = None
    messages: tuple[RuleMessage, ...] = ()
    min_occurrence: int | None = None
    max_occurrence: int | None = None


@dataclass(frozen=True, kw_only=True)
class Concept(Identified):
    """Rules on templates, and the exchanges that require them (3.3.4)."""

    templates: tuple[Reference, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    rules: Rule | None = None
    base_concept: str | None = None
    override: bool = False
    sub_concepts: tuple[Concept, ...] = ()
    """The ``SubConcepts`` of mvdXML 1.0."""


@dataclass(frozen=True, kw_only=True)
class Specialization(Element):
    """Names a ConceptRoot that specializes another: a whole one, or only the uuid of one that is declared elsewhere."""

    root: ConceptRoot | None = None
    override: bool = False
    definitions: tuple[Definition, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ConceptRoot(Identified):
    """The concepts for one entity and its subtypes (3.3.2)."""

    applicable_root_entity: str = ""
    applicability: Applicability | None = None
    specializations: tuple[Specialization, ...] = ()
    specializations_definitions: tuple[Definition, ...] = ()
    """The Definitions of the ``Specializations`` element itself."""
    concepts: tuple[Concept, ...] = ()

    @property
    def label(self) -> str:
        """What reports call the root: its name, else its entity."""
        return self.name or self.applicable_root_entity


@dataclass(frozen=True, kw_only=True)
class ExchangeRequirement(Identified):
    """An exchange that concepts can be required in (3.3.1)."""

    applicability: str | None = None


@dataclass(frozen=True, kw_only=True)
class ModelView(Identified):
    """Roots and exchanges for one IFC schema (3.3)."""

    applicable_schema: str = ""
    base_view: Reference | None = None
    exchanges: tuple[ExchangeRequirement, ...] = ()
    roots: tuple[ConceptRoot, ...] = ()
    views: tuple[ModelView, ...] = ()

    def walk(self) -> Iterator[ModelView]:
        """Yield this view and all that are nested in it, outermost first."""
        yield self
        for view in self.views:
            yield from view.walk()


@dataclass(frozen=True, kw_only=True)
class Unit(Element):
    """An ifcXML element inside ``DefaultSettings/Units``, with names stripped of their namespace."""

    tag: str
    attributes: tuple[tuple[str, str], ...] = ()
    """Sorted by name; ``xsi:type`` is ``type``."""
    children: tuple[Unit, ...] = ()
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class DefaultSettings(Element):
    """The precision and units of a whole document (3.1)."""

    precision: float | None = None
    units: tuple[Unit, ...] = ()


@dataclass(frozen=True, kw_only=True)
class View(Identified):
    """A whole mvdXML document."""

    settings: DefaultSettings | None = None
    templates: tuple[ConceptTemplate, ...] = ()
    model_views: tuple[ModelView, ...] = ()
    path: str = field(default="<view>", compare=False)
    mvdxml_version: str | None = field(default=None, compare=False, repr=False)
    """What the file's namespace declares: 1.0, 1.1 or 1.2."""
    diagnostics: tuple[Diagnostic, ...] = field(default=(), compare=False, repr=False)
    derive: Callable[[str], View] | None = field(default=None, compare=False, repr=False)
    """For a view that is generated from the release tables: gives its variant for a release's name."""

    def iter_templates(self) -> Iterator[ConceptTemplate]:
        """Yield every template, SubTemplates too."""
        for template in self.templates:
            yield from template.walk()

    def iter_model_views(self) -> Iterator[ModelView]:
        """Yield every ModelView, nested ones too."""
        for view in self.model_views:
            yield from view.walk()

    def iter_roots(self) -> Iterator[ConceptRoot]:
        """Yield the ConceptRoots of every ModelView."""
        for view in self.iter_model_views():
            yield from view.roots

    def iter_exchanges(self) -> Iterator[ExchangeRequirement]:
        """Yield the ExchangeRequirements of every ModelView."""
        for view in self.iter_model_views():
            yield from view.exchanges
