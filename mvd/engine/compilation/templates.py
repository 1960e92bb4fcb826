"""Compiles the ConceptTemplates of a concept (specification, 3.2) into one tree, with their references inlined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mvd._base.limits import Limits
from mvd._base.text import did_you_mean
from mvd.engine.compilation.expressions import ExpressionCompiler
from mvd.engine.compilation.renamed_attributes import in_release
from mvd.engine.rules.conditions import rule_ids_in
from mvd.engine.rules.errors import NotEvaluable
from mvd.engine.rules.template import (
    ATTRIBUTE_RULE_MEMBER,
    ENTITY_RULE_MEMBER,
    AttributeRuleNode,
    Cardinality,
    CompiledConstraint,
    EntityRuleNode,
    InlinedTemplate,
    TemplateTree,
    joined,
)
from mvd.view import Applicability, AttributeRule, Concept, ConceptTemplate, Constraint, EntityRule, Reference
from mvd.view.exact import ExactForm, exact_form
from mvd.view.inlining import Inlining, InliningBudget, TemplateTooLarge
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import SELF, Expression, Parameter, terms

CARDINALITIES: dict[str, Cardinality | None] = {
    "": None,
    "_asschema": None,
    "zerotomany": None,
    "zero": (0, 0),
    "zerotoone": (0, 1),
    "one": (1, 1),
    "onetomany": (1, None),
}
"""What each value of the Cardinality attribute of mvdXML 1.0 demands, in lower case."""

# A recursive reference is inlined as many times as fits in a tree of moderate size.
_REPEATS = (16, 8, 4, 2)
_MODERATE_SIZE = 5000
# The evaluators recurse once for each level, and have to stay within Python's stack.
_MOST_LEVELS = 80


class TemplateCompiler:
    """Compiles the templates of one view for one release. Concepts with the same references share one tree."""

    def __init__(self, index: TemplateIndex, expressions: ExpressionCompiler, limits: Limits) -> None:
        self.index = index
        self.expressions = expressions
        self._most_rules = limits.template_rules
        self._paths: dict[str, str] = {}
        self._exact_templates: dict[str, ConceptTemplate] = {}
        self._trees: dict[tuple[Reference, ...], TemplateTree | NotEvaluable] = {}

    def tree(self, references: tuple[Reference, ...]) -> TemplateTree:
        """The tree of a concept that refers to these templates. Raises `NotEvaluable`."""
        # Equal references may stand on different lines, and the error for a missing template names this one's.
        for reference in references:
            self.template(reference, None)
        if references not in self._trees:
            try:
                self._trees[references] = self._build(references)
            except NotEvaluable as error:
                self._trees[references] = error
        tree = self._trees[references]
        if isinstance(tree, NotEvaluable):
            raise tree.with_traceback(None)
        return tree

    def take_exact_form(self, holder: Concept | Applicability) -> ExactForm | None:
        """The exact form of the rules in `holder`, if they have one. From now on its templates can be referred to."""
        exact = exact_form(holder, self.index)
        if exact is not None:
            for template, nearest in zip(exact.templates, exact.nearest_templates, strict=True):
                self._exact_templates[template.uuid] = template
                self._paths[template.uuid] = self.path_of(nearest)
        return exact

    def template(self, reference: Reference, path: str | None) -> ConceptTemplate:
        """The template that a reference in the file `path` names. Raises `NotEvaluable` if it is not at hand."""
        template = self._exact_templates.get(reference.ref) or self.index.get(reference.ref)
        if template is None:
            name = reference.ref or reference.href or "without a ref"
            message = f"template {name} is not in the view or the built-in library; name its file with --templates"
            raise NotEvaluable("unknown-template", message, reference.line, path)
        return template

    def path_of(self, template: ConceptTemplate) -> str:
        """The file that holds a template."""
        if template.uuid not in self._paths:
            self._paths[template.uuid] = self.index.path(template)
        return self._paths[template.uuid]

    def _build(self, references: tuple[Reference, ...]) -> TemplateTree:
        """Inline recursive references as often as the size allows, and at least once."""
        moderate_size = min(self._most_rules, _MODERATE_SIZE)
        attempts = [(repeats, moderate_size) for repeats in _REPEATS]
        attempts.append((1, self._most_rules))
        for repeats, most_rules in attempts:
            try:
                return _TreeBuilder(self, repeats, most_rules).tree(references)
            except TemplateTooLarge:
                continue
        size = f"{self._most_rules:,} rules (the limit template_rules) or {_MOST_LEVELS} levels"
        raise NotEvaluable("template-too-large", f"the template expands to more than {size}", references[0].line)


@dataclass(frozen=True)
class _RulePosition:
    """Where in a concept's templates a rule stands."""

    inlining: Inlining = field(default_factory=Inlining)
    path: str = ""
    """The file that holds the rule."""
    level: int = 0
    origin: Reference | None = None
    """The concept's own reference that led here."""
    attachable: tuple[Reference, ...] = ()
    """The concept's references with an applicableEntityRuleID that may still be attached below."""

    def rule_ids(self, written: str | None) -> frozenset[str]:
        """The RuleID of a rule here with its prefixes, or nothing if it has none."""
        return frozenset({self.inlining.rule_id(written)} if written else ())


class _TreeBuilder:
    """One attempt to build a tree, in which recursive references are followed `repeats` times."""

    def __init__(self, templates: TemplateCompiler, repeats: int, most_rules: int) -> None:
        self._templates = templates
        self._types = templates.expressions.types
        self._repeats = repeats
        self._budget = InliningBudget(most_rules, _MOST_LEVELS)
        self._attached: set[Reference] = set()

    def tree(self, references: Sequence[Reference]) -> TemplateTree:
        """The tree of a concept's references. One with an applicableEntityRuleID starts at that rule (3.4.5)."""
        attachable = tuple(reference for reference in references if reference.applicable_entity_rule_id)
        inlined = []
        for reference in references:
            if not reference.applicable_entity_rule_id:
                inlined.append(self._reference(reference, _RulePosition(origin=reference, attachable=attachable)))
        name = " + ".join(self._templates.template(reference, None).name for reference in references)
        tree = TemplateTree(name, EntityRuleNode(rule_ids=frozenset({SELF}), inlined=tuple(inlined)))
        for reference in attachable:
            if reference not in self._attached:
                rule_id = reference.applicable_entity_rule_id
                message = f"applicableEntityRuleID {rule_id} is no RuleID of the base template"
                raise NotEvaluable("unknown-rule-id", message, reference.line)
        _refuse_unknown_rule_ids(tree)
        return tree

    def _reference(self, reference: Reference, position: _RulePosition) -> InlinedTemplate:
        """Compile the template that a reference names, for the place where the reference stands."""
        template = self._templates.template(reference, position.path or None)
        inside = replace(position, inlining=position.inlining.enter(reference), path=self._templates.path_of(template))
        return self._template(template, inside)

    def _template(self, template: ConceptTemplate, position: _RulePosition) -> InlinedTemplate:
        """Compile a template and its SubTemplates. Applicable entities that the release lacks are left out."""
        self._budget.count_rule(position.level)
        declarations = map(self._types.find, template.applicable_entity)
        entities = tuple(declaration.name for declaration in declarations if declaration)
        owner = entities[0] if len(entities) == 1 else None
        attribute_rules = self._attribute_rules(template.rules, owner, position)
        sub_templates = tuple(self._template(sub_template, position) for sub_template in template.sub_templates)
        return InlinedTemplate(entities, attribute_rules, sub_templates)

    def _attribute_rules(
        self, rules: Sequence[AttributeRule], owner: str | None, position: _RulePosition
    ) -> tuple[AttributeRuleNode, ...]:
        """Compile sibling AttributeRules, each to read its attribute by the name that the release has for it."""
        nodes = []
        for written, rule in zip(rules, in_release(rules, owner, self._types), strict=True):
            if rule is written:
                nodes.append(self._attribute_rule(rule, owner, position))
                continue
            # Its Constraints may call the member by the name that was written.
            node = self._attribute_rule(replace(rule, attribute_name=written.attribute_name), owner, position)
            nodes.append(replace(node, attribute=rule.attribute_name))
        return tuple(nodes)

    def _attribute_rule(self, rule: AttributeRule, owner: str | None, position: _RulePosition) -> AttributeRuleNode:
        """Compile an AttributeRule (3.2.1) on instances of the entity `owner`, and all below it."""
        position = replace(position, level=position.level + 1)
        self._budget.count_rule(position.level)
        entity_rules: list[EntityRuleNode] = []
        for entity_rule in rule.entity_rules or (EntityRule(entity_name=""),):
            entity_rules += self._entity_rules(entity_rule, rule, position)
        rule_ids_below = joined(entity_rule.all_rule_ids for entity_rule in entity_rules)
        own_names = dict.fromkeys((None, SELF, rule.attribute_name, rule.rule_id), ATTRIBUTE_RULE_MEMBER)
        return AttributeRuleNode(
            attribute=rule.attribute_name,
            owner=owner,
            rule_ids=position.rule_ids(rule.rule_id),
            entity_rules=tuple(entity_rules),
            constraints=self._constraints(rule.constraints, own_names, rule_ids_below, position),
            cardinality=_cardinality(rule, position.path),
            path=position.path,
            line=rule.line,
        )

    def _entity_rules(
        self, rule: EntityRule, parent: AttributeRule, position: _RulePosition, inherited: frozenset[str] = frozenset()
    ) -> list[EntityRuleNode]:
        """Compile an EntityRule (3.2.2), after the rules for subtypes that mvdXML 1.0 nests in it.

        A nested rule takes over its subtype, with the RuleIDs (`inherited`) and the content of the outer rule.
        """
        self._budget.count_rule(position.level)
        rule_ids = inherited | position.rule_ids(rule.rule_id)
        for_subtypes: list[EntityRuleNode] = []
        for nested in rule.entity_rules:
            extended = replace(
                nested,
                references=rule.references + nested.references,
                attribute_rules=rule.attribute_rules + nested.attribute_rules,
                constraints=rule.constraints + nested.constraints,
            )
            for_subtypes += self._entity_rules(extended, parent, position, rule_ids)
        accepts = self._types.instances_of(rule.entity_name) if rule.entity_name else None
        if accepts and for_subtypes:
            accepts -= joined(node.accepts or frozenset() for node in for_subtypes)
        return [*for_subtypes, self._entity_rule(rule, parent, position, rule_ids, accepts)]

    def _entity_rule(
        self,
        rule: EntityRule,
        parent: AttributeRule,
        position: _RulePosition,
        rule_ids: frozenset[str],
        accepts: frozenset[str] | None,
    ) -> EntityRuleNode:
        """Compile the references, AttributeRules and Constraints of an EntityRule that `accepts` these types."""
        inlining = position.inlining
        references = list(rule.references)
        if inlining.repeats >= self._repeats:
            references = [reference for reference in references if not inlining.is_recursive(reference)]
        inlined = [self._reference(reference, position) for reference in references]
        inlined += self._attached_templates(rule, parent, position)
        attribute_rules = self._attribute_rules(rule.attribute_rules, rule.entity_name, position)
        node = EntityRuleNode(
            entity=rule.entity_name or None,
            accepts=accepts,
            rule_ids=rule_ids,
            attribute_rules=attribute_rules,
            inlined=tuple(inlined),
            cardinality=_cardinality(rule, position.path),
            ends_recursion=inlining.repeats == self._repeats - 1 and any(map(inlining.is_recursive, references)),
            line=rule.line,
        )
        if not rule.constraints:
            return node
        own_names = dict.fromkeys((parent.attribute_name, parent.rule_id), ATTRIBUTE_RULE_MEMBER)
        own_names |= dict.fromkeys((None, SELF, rule.rule_id), ENTITY_RULE_MEMBER)
        return replace(node, constraints=self._constraints(rule.constraints, own_names, node.rule_ids_below, position))

    def _attached_templates(
        self, rule: EntityRule, parent: AttributeRule, position: _RulePosition
    ) -> list[InlinedTemplate]:
        """Compile the concept's further templates whose applicableEntityRuleID names this rule (3.4.5)."""
        origin = position.origin
        if not position.attachable or origin is None:
            return []
        rule_ids = position.rule_ids(rule.rule_id) | position.rule_ids(parent.rule_id)
        rule_ids |= {rule_id.removeprefix(origin.id_prefix) for rule_id in rule_ids}
        attached = []
        for reference in position.attachable:
            if reference.applicable_entity_rule_id in rule_ids and reference.base_template in (None, origin.ref):
                self._attached.add(reference)
                others = tuple(other for other in position.attachable if other is not reference)
                start = _RulePosition(level=position.level, origin=reference, attachable=others)
                attached.append(self._reference(reference, start))
        return attached

    def _constraints(
        self,
        constraints: Sequence[Constraint],
        own_names: dict[str | None, str],
        rule_ids_below: frozenset[str],
        position: _RulePosition,
    ) -> tuple[CompiledConstraint, ...]:
        """Compile a rule's Constraints (3.2.3). `own_names` are what they may call the member that they are on."""
        compiled = []
        for constraint in constraints:
            if constraint.error:
                raise NotEvaluable("syntax", constraint.error, constraint.line, position.path)
            if constraint.expression is None:
                continue
            names = _names_in_constraint(constraint.expression, own_names, rule_ids_below, position.inlining)
            condition = self._templates.expressions.compile(constraint, names, path=position.path)
            named = rule_ids_in(condition) - {ATTRIBUTE_RULE_MEMBER, ENTITY_RULE_MEMBER}
            below, elsewhere = named & rule_ids_below, named - rule_ids_below
            compiled.append(CompiledConstraint(constraint, condition, below, elsewhere, position.path))
        return tuple(compiled)


def _names_in_constraint(
    expression: Expression, own_names: dict[str | None, str], rule_ids_below: frozenset[str], inlining: Inlining
) -> dict[str | None, str]:
    """The RuleID for each name in a Constraint: one below its member, else the member itself, else one elsewhere."""
    names: dict[str | None, str] = {rule_id.removeprefix(inlining.prefix): rule_id for rule_id in rule_ids_below}
    for term in terms(expression):
        for side in (term.left, term.right):
            if isinstance(side, Parameter) and side.rule_id:
                names[side.rule_id] = inlining.rule_id(side.rule_id)
    for name, member in own_names.items():
        if names.get(name) not in rule_ids_below:
            names[name] = member
    return names


def _refuse_unknown_rule_ids(tree: TemplateTree) -> None:
    """Raise `NotEvaluable` if a Constraint names a RuleID that is nowhere in the tree."""
    for constraint in tree.constraints:
        unknown = constraint.rule_ids_elsewhere - tree.root.all_rule_ids
        if unknown:
            name = min(unknown)
            message = f"the Constraint names {name}, which is no RuleID{did_you_mean(name, tree.root.rule_ids_below)}"
            raise NotEvaluable("unknown-rule-id", message, constraint.source.line, constraint.path)


def _cardinality(rule: AttributeRule | EntityRule, path: str) -> Cardinality | None:
    """How many members the Cardinality attribute of mvdXML 1.0 allows; None for any number."""
    key = (rule.cardinality or "").lower()
    if key not in CARDINALITIES:
        raise NotEvaluable("syntax", f"unknown Cardinality {rule.cardinality!r}", rule.line, path)
    return CARDINALITIES[key]
