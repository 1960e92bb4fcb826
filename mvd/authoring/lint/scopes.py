"""Every expression of a view, with the RuleIDs that it can use and the instances that it is about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from mvd.authoring.lint.domains import Domain, most_general
from mvd.authoring.lint.paths import Visit, hosts
from mvd.authoring.lint.slots import Slot, find_slot
from mvd.authoring.lint.subject import Subject
from mvd.engine.rules.template import ATTRIBUTE_RULE_MEMBER, TemplateTree
from mvd.schema import Release
from mvd.view import Applicability, AttributeRule, Concept, EntityRule, Reference, Rule, Statement, TemplateRule
from mvd.view.parameters.expression import SELF, Parameter, terms
from mvd.view.traversal import parts_of


@dataclass(frozen=True, eq=False)
class Scope:
    """The RuleIDs of one Tree on some entities, or those of a Constraint."""

    releases: tuple[Release, ...]
    names: Mapping[str | None, str]
    """The RuleID for each name that may be used."""
    slot: Callable[[str], Slot | None]
    """Gives None for a RuleID of which nothing is known, or which a reported defect leaves unbound."""
    tree: TemplateTree | None = None
    roots: Domain = frozenset()
    is_nested: bool = False

    @cached_property
    def entities(self) -> set[str]:
        """The most general of the `roots`."""
        return most_general(self.roots)


@dataclass(frozen=True, eq=False)
class Placed:
    """A concept, a group or a statement in its Scope."""

    part: Concept | Rule | Statement
    scope: Scope
    is_negated: bool = False
    """Whether a negation, a group or a level may turn its result round."""
    is_for_every: bool = False
    outer: Placed | None = None
    """The TemplateRule that its concept is nested in."""
    choice: Rule | None = None
    """The outermost group of alternatives that it stands in."""


class Scopes:
    """Places the rules of a view."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._scope = cache(self._new_scope)

    def rules(self) -> Iterator[Placed]:
        """The concepts and rules of all roots. One that several roots inherit comes once, for all their entities."""
        subject, own = self._subject, {id(each.rules) for each in self._subject.all(Concept)}
        parts: dict[object, Concept] = {}
        roots: defaultdict[object, set[Domain]] = defaultdict(set)
        forbidden = set()
        for use in subject.demands.uses:
            for part in use.parts if use.document is subject.view else ():
                if id(part.rules) in own and (part.rules or part.uuid == use.concept.uuid):
                    key = (part.uuid, part.line, id(part.rules), part.templates)
                    parts[key] = part
                    roots[key].add(subject.domains.instances(subject.releases, use.root.applicable_root_entity))
                    if any(each.level in ("excluded", "not-recommended") for each in use.requirements):
                        forbidden.add(key)
        for each, part in parts.items():
            domain = frozenset().union(*roots[each]) if len(roots[each]) > 1 else roots[each].pop()
            yield from self._concept(part, domain, None, is_negated=each in forbidden)
        for root in subject.view.iter_roots():
            if root.applicability and root.applicability.rules:
                domain = subject.domains.instances(subject.releases, root.applicable_root_entity)
                if scope := self._scope(root.applicability.templates, domain, False):
                    yield from self._rule(Placed(root.applicability.rules, scope))

    def _concept(self, concept: Concept, roots: Domain, outer: Placed | None, *, is_negated: bool) -> Iterator[Placed]:
        if scope := self._scope(concept.templates, roots, outer is not None):
            placed = Placed(concept, scope, is_negated, outer=outer)
            yield placed
            if concept.rules:
                yield from self._rule(replace(placed, part=concept.rules))

    def _rule(self, placed: Placed) -> Iterator[Placed]:
        rule, scope = placed.part, placed.scope
        assert isinstance(rule, Rule)
        if guard := rule.applicability:
            placed = replace(placed, is_for_every=True)
            own = self._scope(guard.templates, scope.roots, scope.is_nested) if guard.templates else scope
            if own and guard.rules:
                yield from self._rule(replace(placed, part=guard.rules, scope=own))
        if isinstance(rule, TemplateRule):
            yield replace(placed, is_negated=True) if rule.negation else placed
            for concept in rule.concepts:
                slot = scope.slot(concept.name) if concept.name in scope.names else None
                yield from self._concept(concept, slot.domain if slot else frozenset(), placed, is_negated=False)
        else:
            yield placed
            is_negated = placed.is_negated or rule.operator not in ("and", "or")
            choice = placed.choice or (rule if rule.operator in ("or", "nor", "not") else None)
            for member in rule.rules:
                yield from self._rule(Placed(member, scope, is_negated, placed.is_for_every, placed.outer, choice))

    def _new_scope(self, references: tuple[Reference, ...], roots: Domain, is_nested: bool) -> Scope | None:
        tree = self._subject.tree(references)
        if tree is None:
            return None
        slot = cache(partial(self._slot, tree, roots))
        return Scope(self._subject.releases, tree.names, slot, tree, roots, is_nested)

    def _slot(self, tree: TemplateTree, roots: Domain, rule_id: str) -> Slot | None:
        if not roots:
            return None
        slot, reported = find_slot(self._subject.domains, tree, roots, rule_id), self._subject.dead_ends
        ends = {(hop.step.attribute, name) for hop in slot.dead_ends for name in (None, hop.branch.entity)}
        return None if not slot.domain and ends & reported else slot

    def constraints(self, visits: Sequence[Visit]) -> Iterator[Placed]:
        """The Constraints of all templates. Only their own member is followed through the schema."""
        for visit in visits:
            rule = visit.entity or visit.attribute
            for constraint in rule.constraints:
                if constraint.expression is not None:
                    yield Placed(constraint, self._constraint_scope(visit, constraint))

    def _constraint_scope(self, visit: Visit, constraint: Statement) -> Scope:
        assert constraint.expression is not None
        rule = visit.entity or visit.attribute
        own = {None, SELF, visit.attribute.attribute_name, visit.attribute.rule_id, rule.rule_id}
        sides = (side for term in terms(constraint.expression) for side in (term.left, term.right))
        used = {side.rule_id for side in sides if isinstance(side, Parameter) and side.rule_id}
        names: dict[str | None, str] = {name: name for name in self._visible(visit, used - own)}
        below = {each.rule_id for each in list(parts_of(rule))[1:] if isinstance(each, AttributeRule | EntityRule)}
        names |= {name: name if name and name in below else ATTRIBUTE_RULE_MEMBER for name in own}
        named = visit.owners if visit.attribute.attribute_name == "Name" else frozenset()
        slots = {ATTRIBUTE_RULE_MEMBER: Slot(visit.members, name_of=named)} if visit.members else {}
        return Scope(visit.releases, names, slots.get)

    def _visible(self, visit: Visit, wanted: set[str]) -> set[str]:
        """The template's RuleIDs, and those of `wanted` that a template or concept which includes it may supply."""
        subject = self._subject
        tree = subject.tree((Reference(ref=visit.template.uuid),))
        if tree is None:
            return wanted
        if wanted <= tree.root.rule_ids_below:
            return set(tree.root.rule_ids_below)
        including = hosts(subject, visit.template)
        users: list[Concept | Applicability] = [*subject.all(Concept), *subject.all(Applicability)]
        combined = {each.templates for each in users if any(one.ref in including for one in each.templates)}
        trees = map(subject.tree, {*combined, *((Reference(ref=uuid),) for uuid in including)})
        names = {name for each in trees for name in (each.root.rule_ids_below if each else wanted)}
        return {*tree.root.rule_ids_below, *(name for name in wanted if any(each.endswith(name) for each in names))}
