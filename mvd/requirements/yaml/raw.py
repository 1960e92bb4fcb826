"""Raw TemplateRules, on a template of the library or on RuleIDs that the author binds to paths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd.requirements.yaml.document import Item
from mvd.requirements.yaml.logic import Node, Raw
from mvd.requirements.yaml.names import Names
from mvd.requirements.yaml.templates import Templates
from mvd.view import AttributeRule, ConceptTemplate, EntityRule, Reference
from mvd.view.library import builtin_templates
from mvd.view.parameters.expression import SELF, Parameter, terms
from mvd.view.parameters.grammar import parse_expression
from mvd.view.traversal import parts_of, rebuilt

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
    rule_ids = frozenset(_rule_ids(template, templates))
    for side in (side for term in terms(expression) for side in (term.left, term.right)):
        if isinstance(side, Parameter) and side.rule_id != SELF and side.rule_id not in rule_ids:
            item.unknown("RuleID", side.rule_id or "", sorted(rule_ids))
    return Raw(text, expression, template, rule_ids, line=item.line)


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


def _rule_ids(template: ConceptTemplate, templates: Templates, seen: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield the RuleIDs of a template and of those that it refers to, and take them all into the view."""
    # The lines of a built-in template are those of another file.
    templates.used.setdefault(template.uuid, rebuilt(template, lambda part: replace(part, line=None)))
    for part in parts_of(template):
        if isinstance(part, AttributeRule | EntityRule) and part.rule_id:
            yield part.rule_id
        elif isinstance(part, Reference) and part.ref not in seen:
            target = next(each for each in builtin_templates().iter_templates() if each.uuid == part.ref)
            yield from (part.id_prefix + name for name in _rule_ids(target, templates, (*seen, part.ref)))
