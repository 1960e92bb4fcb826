"""Raw TemplateRules, on a template of the library or on RuleIDs that the author binds to paths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from mvd.authoring.document import Item
from mvd.authoring.short_form.logic import Node, Raw
from mvd.authoring.short_form.names import Names
from mvd.authoring.short_form.templates import Templates
from mvd.errors import LimitError, ViewError
from mvd.limits import Limits
from mvd.view import AttributeRule, ConceptTemplate
from mvd.view.expression import SELF, Parameter, terms
from mvd.view.grammar import parse_expression
from mvd.view.library import builtin_templates

_RULE_ID = re.compile(r"(?!(?i:self|not|n?and|n?x?or|true|false|unknown|reg)$)[A-Za-z][A-Za-z0-9_]*")


def read_raw(fields: Mapping[str, Item], root: Node, names: Names, templates: Templates, limits: Limits) -> Raw:
    """The condition with the key ``rule``."""
    item = fields["rule"]
    if ("template" in fields) == ("bind" in fields):
        item.fail("a raw rule needs either template or bind, to say what its RuleIDs are")
    if "template" in fields:
        template = _from_library(fields["template"], root, names)
    else:
        template = templates.make(root.entity, _bindings(fields["bind"], root, names), item.line)
    text = item.text().strip()
    try:
        expression = parse_expression(text, limits)
    except (ViewError, LimitError) as error:
        item.fail(error.cause)
    rule_ids = frozenset(_rule_ids(template))
    for side in (side for term in terms(expression) for side in (term.left, term.right)):
        if isinstance(side, Parameter) and side.rule_id != SELF and side.rule_id not in rule_ids:
            item.unknown("RuleID", side.rule_id or "", sorted(rule_ids))
    return Raw(text, expression, template, rule_ids)


def _from_library(item: Item, root: Node, names: Names) -> ConceptTemplate:
    library, wanted = list(builtin_templates().iter_templates()), item.name().casefold()
    found = next((each for each in library if wanted in (each.uuid, each.name.casefold())), None)
    if found is None:
        item.unknown("template", item.name(), [each.name for each in library])
    if found.applicable_entity and not any(names.overlap(each, root.entity) for each in found.applicable_entity):
        item.fail(f"the template {found.name!r} is for {' or '.join(found.applicable_entity)}, not {root.entity}")
    return found


def _bindings(item: Item, root: Node, names: Names) -> dict[Node, str]:
    bound: dict[Node, str] = {}
    for rule_id, path in item.entries().items():
        if not _RULE_ID.fullmatch(rule_id):
            path.at_key().fail(f"{rule_id!r} is no RuleID: use letters, digits and _, and no keyword")
        node = names.follow(path, root)
        if bound.setdefault(node, rule_id) != rule_id:
            path.fail(f"this path is already bound to {bound[node]}")
    return bound


def _rule_ids(template: ConceptTemplate, prefix: str = "", seen: tuple[str, ...] = ()) -> Iterator[str]:
    def below(rules: Sequence[AttributeRule]) -> Iterator[str]:
        for rule in rules:
            yield from (prefix + name for name in (rule.rule_id, *(each.rule_id for each in rule.entity_rules)) if name)
            for entity in rule.entity_rules:
                yield from below(entity.attribute_rules)
                for reference in (each for each in entity.references if each.ref not in seen):
                    target = next(each for each in builtin_templates().iter_templates() if each.uuid == reference.ref)
                    yield from _rule_ids(target, prefix + reference.id_prefix, (*seen, reference.ref))

    return below(template.rules)
