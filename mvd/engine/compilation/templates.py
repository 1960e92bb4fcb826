"""Inlines the templates of a concept into a Tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mvd._base.limits import Limits
from mvd._base.text import did_you_mean
from mvd.engine.rules.conditions import ConditionCompiler, names_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import (
    ATTRIBUTE_RULE_MEMBER,
    ENTITY_RULE_MEMBER,
    AttributeRuleNode,
    Bounds,
    CompiledConstraint,
    EntityRuleNode,
    InlinedTemplate,
    TemplateTree,
)
from mvd.view import AttributeRule, ConceptTemplate, Constraint, EntityRule, Reference
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import SELF, Parameter, terms

CARDINALITIES: dict[str, Bounds | None] = {
    "": None,
    "_asschema": None,
    "zerotomany": None,
    "zero": (0, 0),
    "zerotoone": (0, 1),
    "one": (1, 1),
    "onetomany": (1, None),
}

# A recursive reference is inlined as many times as fits in a tree of moderate size.
_REPEATS = (16, 8, 4, 2)
_MODERATE = 5000
# The evaluators recurse once per step, and have to stay within Python's stack.
_DEPTH = 80


class _TooLarge(Exception):
    pass


class TemplateCompiler:
    """The Trees of one view and release. Concepts with the same references share one."""

    def __init__(self, index: TemplateIndex, conditions: ConditionCompiler, limits: Limits) -> None:
        self.index = index
        self.conditions = conditions
        self.paths: dict[str, str] = {}
        self._limit = limits.template_rules
        self._trees: dict[tuple[Reference, ...], TemplateTree | NotEvaluable] = {}

    def get(self, references: tuple[Reference, ...]) -> TemplateTree:
        for reference in references:
            self.template(reference, None)
        if references not in self._trees:
            try:
                self._trees[references] = self._build(references)
            except NotEvaluable as defect:
                self._trees[references] = defect
        tree = self._trees[references]
        if isinstance(tree, NotEvaluable):
            raise tree.with_traceback(None)
        return tree

    def template(self, reference: Reference, path: str | None) -> ConceptTemplate:
        template = self.index.get(reference.ref)
        if template is None:
            name = reference.ref or reference.href or "without a ref"
            message = f"template {name} is not in the view or the built-in library; name its file with --templates"
            raise NotEvaluable("unknown-template", message, reference.line, path)
        return template

    def _build(self, references: tuple[Reference, ...]) -> TemplateTree:
        attempts = [(repeats, min(self._limit, _MODERATE)) for repeats in _REPEATS]
        for repeats, budget in (*attempts, (1, self._limit)):
            try:
                return _Expansion(self, repeats, budget).tree(references)
            except _TooLarge:
                continue
        message = (
            f"the template expands to more than {self._limit:,} rules (the limit template_rules) or {_DEPTH} levels"
        )
        raise NotEvaluable("template-too-large", message, references[0].line)


@dataclass(frozen=True)
class _Context:
    prefix: str = ""
    path: str = ""
    stack: tuple[str, ...] = ()
    """The uuids of the templates that are being inlined."""
    repeats: int = 0
    depth: int = 0
    origin: Reference | None = None
    """The concept's own reference that led here."""
    grafts: tuple[Reference, ...] = ()
    """The concept's references with an applicableEntityRuleID that may still be attached."""

    def ids(self, rule_id: str | None) -> frozenset[str]:
        return frozenset({self.prefix + rule_id} if rule_id else ())


class _Expansion:
    def __init__(self, trees: TemplateCompiler, repeats: int, budget: int) -> None:
        self._trees = trees
        self._types = trees.conditions.types
        self._repeats = repeats
        self._budget = budget
        self._attached: set[Reference] = set()

    def tree(self, references: Sequence[Reference]) -> TemplateTree:
        grafts = tuple(each for each in references if each.applicable_entity_rule_id)
        bases = [each for each in references if not each.applicable_entity_rule_id]
        inlined = tuple(self._reference(each, _Context(origin=each, grafts=grafts)) for each in bases)
        name = " + ".join(self._trees.template(each, None).name for each in references)
        tree = TemplateTree(name, EntityRuleNode(rule_ids=frozenset({SELF}), inlined=inlined))
        for graft in grafts:
            if graft not in self._attached:
                message = f"applicableEntityRuleID {graft.applicable_entity_rule_id} is no RuleID of the base template"
                raise NotEvaluable("unknown-rule-id", message, graft.line)
        for guard in tree.guards:
            for name in sorted(guard.elsewhere - tree.root.scope):
                message = f"the Constraint names {name}, which is no RuleID{did_you_mean(name, tree.root.below)}"
                raise NotEvaluable("unknown-rule-id", message, guard.source.line, guard.path)
        return tree

    def _spend(self, context: _Context) -> None:
        self._budget -= 1
        if self._budget < 0 or context.depth > _DEPTH:
            raise _TooLarge

    def _reference(self, reference: Reference, context: _Context) -> InlinedTemplate:
        template = self._trees.template(reference, context.path or None)
        if reference.ref not in self._trees.paths:
            self._trees.paths[reference.ref] = self._trees.index.path(template)
        inner = replace(
            context,
            prefix=context.prefix + reference.id_prefix,
            path=self._trees.paths[reference.ref],
            stack=(*context.stack, reference.ref),
            repeats=context.repeats + (reference.ref in context.stack),
        )
        return self._template(template, inner)

    def _template(self, template: ConceptTemplate, context: _Context) -> InlinedTemplate:
        self._spend(context)
        entities = tuple(each.name for name in template.applicable_entity if (each := self._types.release.find(name)))
        owner = entities[0] if len(entities) == 1 else None
        steps = tuple(self._step(rule, owner, context) for rule in template.rules)
        return InlinedTemplate(entities, steps, tuple(self._template(each, context) for each in template.sub_templates))

    def _step(self, rule: AttributeRule, owner: str | None, context: _Context) -> AttributeRuleNode:
        context = replace(context, depth=context.depth + 1)
        self._spend(context)
        entity_rules = rule.entity_rules or (EntityRule(entity_name=""),)
        branches = tuple(branch for each in entity_rules for branch in self._branches(each, rule, context))
        below = frozenset[str]().union(*(branch.scope for branch in branches))
        own = dict.fromkeys((None, SELF, rule.attribute_name, rule.rule_id), ATTRIBUTE_RULE_MEMBER)
        guards = self._guards(rule.constraints, own, below, context)
        ids = context.ids(rule.rule_id)
        return AttributeRuleNode(
            rule.attribute_name, owner, ids, branches, guards, _bounds(rule, context), context.path, rule.line
        )

    def _branches(
        self, rule: EntityRule, parent: AttributeRule, context: _Context, inherited: frozenset[str] = frozenset()
    ) -> list[EntityRuleNode]:
        """The rule's Branch, after those of the subtype rules that mvdXML 1.0 nests in it."""
        self._spend(context)
        ids = inherited | context.ids(rule.rule_id)
        branches: list[EntityRuleNode] = []
        for nested in rule.entity_rules:
            extended = replace(
                nested,
                references=rule.references + nested.references,
                attribute_rules=rule.attribute_rules + nested.attribute_rules,
                constraints=rule.constraints + nested.constraints,
            )
            branches += self._branches(extended, parent, context, ids)
        accepts = self._types.instances_of(rule.entity_name) if rule.entity_name else None
        if accepts and branches:
            accepts = accepts.difference(*(branch.accepts or () for branch in branches))

        spent = context.repeats >= self._repeats
        references = [each for each in rule.references if not (spent and each.ref in context.stack)]
        deepest = context.repeats == self._repeats - 1 and any(each.ref in context.stack for each in references)
        inlined = (*(self._reference(each, context) for each in references), *self._grafts(rule, parent, context))
        steps = tuple(self._step(each, rule.entity_name, context) for each in rule.attribute_rules)
        branch = EntityRuleNode(
            rule.entity_name or None, accepts, ids, steps, inlined, (), _bounds(rule, context), deepest, rule.line
        )
        if rule.constraints:
            own: dict[str | None, str] = dict.fromkeys((parent.attribute_name, parent.rule_id), ATTRIBUTE_RULE_MEMBER)
            own |= dict.fromkeys((None, SELF, rule.rule_id), ENTITY_RULE_MEMBER)
            branch = replace(branch, guards=self._guards(rule.constraints, own, branch.below, context))
        return [*branches, branch]

    def _grafts(self, rule: EntityRule, parent: AttributeRule, context: _Context) -> list[InlinedTemplate]:
        """The concept's further templates that start at this rule (3.4.5)."""
        if not context.grafts or context.origin is None:
            return []
        ids = context.ids(rule.rule_id) | context.ids(parent.rule_id)
        ids |= {each.removeprefix(context.origin.id_prefix) for each in ids}
        grafted = []
        for graft in context.grafts:
            if graft.applicable_entity_rule_id in ids and graft.base_template in (None, context.origin.ref):
                self._attached.add(graft)
                others = tuple(each for each in context.grafts if each is not graft)
                grafted.append(self._reference(graft, _Context(depth=context.depth, origin=graft, grafts=others)))
        return grafted

    def _guards(
        self, constraints: Sequence[Constraint], own: dict[str | None, str], below: frozenset[str], context: _Context
    ) -> tuple[CompiledConstraint, ...]:
        guards = []
        for constraint in constraints:
            if constraint.error:
                raise NotEvaluable("syntax", constraint.error, constraint.line, context.path)
            if constraint.expression is None:
                continue
            names: dict[str | None, str] = {each.removeprefix(context.prefix): each for each in below}
            for term in terms(constraint.expression):
                for side in (term.left, term.right):
                    if isinstance(side, Parameter) and side.rule_id:
                        names[side.rule_id] = context.prefix + side.rule_id
            named_below = {name for name, full in names.items() if full in below}
            names |= {name: member for name, member in own.items() if name not in named_below}
            condition = self._trees.conditions.compile(constraint, names, path=context.path)
            named = names_in(condition) - {ATTRIBUTE_RULE_MEMBER, ENTITY_RULE_MEMBER}
            guards.append(CompiledConstraint(constraint, condition, named & below, named - below, context.path))
        return tuple(guards)


def _bounds(rule: AttributeRule | EntityRule, context: _Context) -> Bounds | None:
    """What the Cardinality attribute of mvdXML 1.0 demands."""
    key = (rule.cardinality or "").lower()
    if key not in CARDINALITIES:
        raise NotEvaluable("syntax", f"unknown Cardinality {rule.cardinality!r}", rule.line, context.path)
    return CARDINALITIES[key]
