"""Reads raw TemplateRules, on a template of the library or on RuleIDs that the author binds to paths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd.requirements.facets.conditions import AttributePath, AttributeStep, RawRule
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.yaml.document import Item
from mvd.requirements.yaml.names import NameReader, Place
from mvd.view import AttributeRule, ConceptTemplate, EntityRule, Reference
from mvd.view.inlining import Inlining
from mvd.view.library import builtin_templates
from mvd.view.parameters.expression import SELF, Expression, Parameter, terms
from mvd.view.parameters.grammar import parse_expression
from mvd.view.traversal import parts_of, rebuilt

_RULE_ID = re.compile(r"(?!(?i:self|not|n?and|n?x?or|true|false|unknown|reg)$)[A-Za-z][A-Za-z0-9_]*")


def read_raw_rule(fields: Mapping[str, Item], entity: str, releases: ViewReleases, limits: Limits) -> RawRule:
    """The condition with the key ``rule``, for the instances of `entity`."""
    item = fields["rule"]
    if ("template" in fields) == ("bind" in fields):
        item.fail("a raw rule needs either template or bind, to say what its RuleIDs are")
    templates: list[ConceptTemplate] = []
    bindings: dict[str, AttributePath] = {}
    if "template" in fields:
        template = _from_library(fields["template"], entity, releases)
        rule_ids = frozenset(_rule_ids(template, Inlining(), templates))
    else:
        bindings = _read_bindings(fields["bind"], entity, NameReader(releases))
        rule_ids = frozenset(bindings)
    expression = _read_expression(item, rule_ids, limits)
    return RawRule(item.text().strip(), expression, rule_ids, tuple(templates), tuple(bindings.items()), line=item.line)


def _read_expression(item: Item, rule_ids: frozenset[str], limits: Limits) -> Expression:
    """Parse the rule, which may name only these RuleIDs."""
    try:
        expression = parse_expression(item.text().strip(), limits)
    except (ViewError, LimitError) as error:
        item.fail(error.cause)
    for term in terms(expression):
        for side in (term.left, term.right):
            if isinstance(side, Parameter) and side.rule_id != SELF and side.rule_id not in rule_ids:
                item.unknown("RuleID", side.rule_id or "", sorted(rule_ids))
    return expression


def _from_library(item: Item, entity: str, releases: ViewReleases) -> ConceptTemplate:
    """The built-in template that `item` gives the name or the uuid of. It has to be for `entity`."""
    library = list(builtin_templates().iter_templates())
    wanted = item.name().casefold()
    found = next((each for each in library if wanted in (each.uuid, each.name.casefold())), None)
    if found is None:
        item.unknown("template", item.name(), [each.name for each in library])
    if found.applicable_entity and not any(releases.overlap(each, entity) for each in found.applicable_entity):
        item.fail(f"the template {found.name!r} is for {' or '.join(found.applicable_entity)}, not {entity}")
    return found


def _read_bindings(item: Item, entity: str, names: NameReader) -> dict[str, AttributePath]:
    """The path that each RuleID under ``bind`` stands for."""
    bindings = {}
    rule_id_by_steps: dict[tuple[AttributeStep, ...], str] = {}
    for rule_id, written in item.entries().items():
        if not _RULE_ID.fullmatch(rule_id):
            written.at_key().fail(f"{rule_id!r} is no RuleID: use letters, digits and _, and no keyword")
        path = names.path(written, Place(entity))
        first = rule_id_by_steps.setdefault(path.steps, rule_id)
        if first != rule_id:
            written.fail(f"this path is already bound to {first}")
        bindings[rule_id] = path
    return bindings


def _rule_ids(template: ConceptTemplate, inlining: Inlining, met: list[ConceptTemplate]) -> Iterator[str]:
    """Yield the RuleIDs of a built-in template and of those that it refers to, and add each template to `met`."""
    # The lines of a built-in template are those of another file.
    met.append(rebuilt(template, lambda part: replace(part, line=None)))
    for part in parts_of(template):
        if isinstance(part, AttributeRule | EntityRule) and part.rule_id:
            yield inlining.rule_id(part.rule_id)
        elif isinstance(part, Reference) and not inlining.is_recursive(part):
            target = next(each for each in builtin_templates().iter_templates() if each.uuid == part.ref)
            yield from _rule_ids(target, inlining.enter(part), met)
