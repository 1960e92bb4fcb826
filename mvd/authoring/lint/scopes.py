"""Every concept, rule and Constraint of a view, with the RuleIDs that it can use and the types that it is about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mvd.authoring.lint.bindings import RuleIdBinding, find_binding
from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.possible_types import PossibleTypes, most_general, types_for, union
from mvd.authoring.lint.typed_rules import TypedRule
from mvd.engine.rules.template import ATTRIBUTE_RULE_MEMBER, TemplateTree
from mvd.results import NEGATIVE_LEVELS
from mvd.schema import Release
from mvd.view import (
    Applicability,
    AttributeRule,
    Concept,
    ConceptTemplate,
    EntityRule,
    Reference,
    Rule,
    Statement,
    TemplateRule,
)
from mvd.view.elements import OPERATORS_ON_ALTERNATIVES
from mvd.view.parameters.expression import SELF, Expression, Logical, Parameter, Term, terms
from mvd.view.traversal import parts_of, template_references


@dataclass(frozen=True, eq=False)
class Scope:
    """The RuleIDs that an expression can use: those of a concept's templates, or those that a Constraint sees."""

    linted: LintedView
    releases: tuple[Release, ...]
    names: Mapping[str | None, str]
    """The RuleID for each name that may be used. A metric that stands alone has the name None."""
    tree: TemplateTree | None = None
    """The concept's templates; None for a Constraint."""
    roots: PossibleTypes = frozenset()
    """The types that the templates are applied to."""
    is_nested: bool = False
    """Whether the concept is nested in a TemplateRule."""
    bindings: dict[str, RuleIdBinding | None] = field(default_factory=dict)
    """The bindings that have been worked out so far, by RuleID."""

    @cached_property
    def root_entities(self) -> set[str]:
        """The most general of the entities that the templates are applied to."""
        return most_general(self.roots)

    def binding(self, name: str | None) -> RuleIdBinding | None:
        """What a name can be bound to. None if that is not known, or if a reported defect leaves it unbound."""
        if name not in self.names:
            return None
        rule_id = self.names[name]
        if rule_id not in self.bindings:
            self.bindings[rule_id] = self._find_binding(rule_id)
        return self.bindings[rule_id]

    def _find_binding(self, rule_id: str) -> RuleIdBinding | None:
        """Follow the schema to a RuleID. None if it is never bound for a reason that has been reported already."""
        if self.tree is None or not self.roots:
            return None
        binding = find_binding(self.tree, self.roots, rule_id)
        if not binding.types:
            reported = self.linted.reported_dead_ends
            for step in binding.dead_ends:
                if (step.attribute, None) in reported or (step.attribute, step.entity_rule.entity) in reported:
                    return None
        return binding

    def binding_of(self, term: Term) -> RuleIdBinding | None:
        """What the left side of a term can be bound to; None if that is not known."""
        return self.binding(term.left.rule_id)

    def literal_of(self, term: Term) -> str | None:
        """The text that a term compares with; None if its right side is a pattern or a RuleID."""
        right = term.right
        if isinstance(right, Parameter) or right.kind == "regex":
            return None
        if right.kind == "word" and right.text in self.names:
            return None
        return right.text


@dataclass(frozen=True, eq=False)
class ScopedPart:
    """A Concept, a TemplateRules group, a TemplateRule or a Constraint, with its `Scope` and what stands around it."""

    part: Concept | Rule | Statement
    scope: Scope
    may_be_inverted: bool = False
    """Whether a negation, a group's operator or a requirement level may turn its result round."""
    is_under_applicability: bool = False
    """Whether it, or a rule around it, has its own Applicability. It then has to hold for every member, not one."""
    outer: ScopedPart | None = None
    """The TemplateRule that its concept is nested in."""
    alternatives: Rule | None = None
    """The outermost ``or``, ``nor`` or ``not`` group that it stands in."""

    @property
    def line(self) -> int | None:
        """Where it stands in the view's file."""
        return self.part.line

    @property
    def expression(self) -> Expression | None:
        """The expression of a TemplateRule or a Constraint, if it has one that could be parsed."""
        return self.part.expression if isinstance(self.part, Statement) else None

    def terms(self) -> list[Term]:
        """The terms of its expression, from left to right; none if it has no expression."""
        return [] if self.expression is None else list(terms(self.expression))


def conjuncts(expression: Expression) -> list[Expression]:
    """The parts that all have to hold: the operands of an ``AND``, or else the expression itself."""
    if not (isinstance(expression, Logical) and expression.connective == "and"):
        return [expression]
    parts = []
    for operand in expression.operands:
        parts += conjuncts(operand)
    return parts


def equalities(expressions: Sequence[Expression]) -> list[Term]:
    """Those of the expressions that are single terms with the comparator ``=``."""
    return [each for each in expressions if isinstance(each, Term) and each.comparator == "="]


def rule_ids_used(expression: Expression) -> list[str]:
    """The distinct RuleIDs on either side of an expression's terms, from left to right."""
    rule_ids = []
    for term in terms(expression):
        for side in (term.left, term.right):
            if isinstance(side, Parameter) and side.rule_id:
                rule_ids.append(side.rule_id)
    return list(dict.fromkeys(rule_ids))


class ConceptScopes:
    """Gives the concepts and rules of a view their scopes. Equal templates on equal types share one `Scope`."""

    def __init__(self, linted: LintedView) -> None:
        self._linted = linted
        self._scopes: dict[tuple[tuple[Reference, ...], PossibleTypes, bool], Scope | None] = {}

    def parts(self) -> Iterator[ScopedPart]:
        """Yield the concepts and the rules of all roots, each before the parts inside it."""
        yield from self._concepts_of_roots()
        for root in self._linted.view.iter_roots():
            if root.applicability and root.applicability.rules:
                roots = types_for(self._linted.releases, root.applicable_root_entity)
                if scope := self._scope(root.applicability.templates, roots, is_nested=False):
                    yield from self._rule(ScopedPart(root.applicability.rules, scope))

    def _concepts_of_roots(self) -> Iterator[ScopedPart]:
        """Yield the view's concepts and their rules. One that several roots inherit comes once, for all their types."""
        linted = self._linted
        own_rules = {id(concept.rules) for concept in linted.all(Concept)}
        concepts: dict[object, Concept] = {}
        root_types: defaultdict[object, set[PossibleTypes]] = defaultdict(set)
        forbidden = set()
        for use in linted.requirement_levels.uses:
            if use.document is not linted.view:
                continue
            is_forbidden = any(each.level in NEGATIVE_LEVELS for each in use.requirements)
            for concept in use.parts:
                is_empty_base = not concept.rules and concept.uuid != use.concept.uuid
                if id(concept.rules) not in own_rules or is_empty_base:
                    continue
                key = (concept.uuid, concept.line, id(concept.rules), concept.templates)
                concepts[key] = concept
                root_types[key].add(types_for(linted.releases, use.root.applicable_root_entity))
                if is_forbidden:
                    forbidden.add(key)
        for identity, concept in concepts.items():
            roots = union(root_types[identity])
            yield from self._concept(concept, roots, None, may_be_inverted=identity in forbidden)

    def _concept(
        self, concept: Concept, roots: PossibleTypes, outer: ScopedPart | None, *, may_be_inverted: bool
    ) -> Iterator[ScopedPart]:
        """Yield a concept that is applied to `roots`, and its rules. Nothing if its templates cannot be compiled."""
        scope = self._scope(concept.templates, roots, is_nested=outer is not None)
        if scope is None:
            return
        scoped = ScopedPart(concept, scope, may_be_inverted, outer=outer)
        yield scoped
        if concept.rules:
            yield from self._rule(replace(scoped, part=concept.rules))

    def _rule(self, scoped: ScopedPart) -> Iterator[ScopedPart]:
        """Yield the rules of a rule's Applicability, the rule itself, and its members or nested concepts."""
        rule, scope = scoped.part, scoped.scope
        assert isinstance(rule, Rule)
        if rule.applicability:
            scoped = replace(scoped, is_under_applicability=True)
            yield from self._applicability(rule.applicability, scoped)
        if isinstance(rule, TemplateRule):
            yield replace(scoped, may_be_inverted=True) if rule.negation else scoped
            for concept in rule.concepts:
                binding = scope.binding(concept.name)
                roots = binding.types if binding else frozenset()
                yield from self._concept(concept, roots, scoped, may_be_inverted=False)
            return
        yield scoped
        if rule.operator not in ("and", "or"):
            scoped = replace(scoped, may_be_inverted=True)
        if rule.operator in OPERATORS_ON_ALTERNATIVES and scoped.alternatives is None:
            scoped = replace(scoped, alternatives=rule)
        for member in rule.rules:
            yield from self._rule(replace(scoped, part=member))

    def _applicability(self, applicability: Applicability, owner: ScopedPart) -> Iterator[ScopedPart]:
        """Yield the rules of the Applicability of the rule `owner`. Without templates, it has the owner's scope."""
        scope: Scope | None = owner.scope
        if applicability.templates:
            scope = self._scope(applicability.templates, owner.scope.roots, is_nested=owner.scope.is_nested)
        if scope and applicability.rules:
            yield from self._rule(replace(owner, part=applicability.rules, scope=scope))

    def _scope(self, references: tuple[Reference, ...], roots: PossibleTypes, *, is_nested: bool) -> Scope | None:
        """The scope of templates that are applied to `roots`; None if they cannot be compiled."""
        key = (references, roots, is_nested)
        if key not in self._scopes:
            linted = self._linted
            tree = linted.tree(references)
            self._scopes[key] = Scope(linted, linted.releases, tree.names, tree, roots, is_nested) if tree else None
        return self._scopes[key]


def scoped_constraints(linted: LintedView, rules: Sequence[TypedRule]) -> Iterator[ScopedPart]:
    """Yield the Constraints of AttributeRules and EntityRules, unless their expression cannot be parsed."""
    for typed in rules:
        for constraint in typed.rule.constraints:
            if constraint.expression is not None:
                yield ScopedPart(constraint, _constraint_scope(linted, typed, constraint.expression))


def _constraint_scope(linted: LintedView, typed: TypedRule, expression: Expression) -> Scope:
    """The scope of a Constraint on a rule. Only the member that it is on is followed through the schema."""
    member_names = {None, SELF, typed.attribute, typed.attribute_rule.rule_id, typed.rule.rule_id}
    other_names = set(rule_ids_used(expression)) - member_names
    names: dict[str | None, str] = {name: name for name in _visible_rule_ids(linted, typed.template, other_names)}
    _, *parts_below = parts_of(typed.rule)
    rule_ids_below = {part.rule_id for part in parts_below if isinstance(part, AttributeRule | EntityRule)}
    for name in member_names:
        names[name] = name if name and name in rule_ids_below else ATTRIBUTE_RULE_MEMBER
    bindings: dict[str, RuleIdBinding | None] = {}
    if typed.members:
        name_of = typed.owners if typed.attribute == "Name" else frozenset()
        bindings[ATTRIBUTE_RULE_MEMBER] = RuleIdBinding(typed.members, name_of=name_of)
    return Scope(linted, typed.releases, names, bindings=bindings)


def _visible_rule_ids(linted: LintedView, template: ConceptTemplate, wanted: set[str]) -> set[str]:
    """A template's RuleIDs, and those of `wanted` that a template or a concept which includes it may supply."""
    own_tree = linted.tree((Reference(ref=template.uuid),))
    if own_tree is None:
        return wanted
    visible = set(own_tree.root.rule_ids_below)
    if wanted <= visible:
        return visible

    including = _templates_including(linted, template)
    combinations: set[tuple[Reference, ...]] = {(Reference(ref=uuid),) for uuid in including}
    users: list[Concept | Applicability] = [*linted.all(Concept), *linted.all(Applicability)]
    for user in users:
        if any(reference.ref in including for reference in user.templates):
            combinations.add(user.templates)
    supplied: set[str] = set()
    for references in combinations:
        tree = linted.tree(references)
        supplied |= tree.root.rule_ids_below if tree else wanted
    for name in wanted:
        # The RuleID may have gained an IdPrefix on the way.
        if any(rule_id.endswith(name) for rule_id in supplied):
            visible.add(name)
    return visible


def _templates_including(linted: LintedView, template: ConceptTemplate) -> set[str]:
    """The uuids of a template and of all that include it, by a reference or as a SubTemplate, at any depth."""
    includes = {}
    for each in linted.view.iter_templates():
        referenced = {reference.ref for reference in template_references(each)}
        includes[each.uuid] = referenced | {sub_template.uuid for sub_template in each.sub_templates}
    found = {template.uuid}
    while True:
        more = {uuid for uuid, included in includes.items() if included & found}
        if more <= found:
            return found
        found |= more
