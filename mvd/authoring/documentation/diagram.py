"""Lay a ConceptTemplate out as boxes: one for each entity, with a row for each attribute."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mvd._base.text import shorten
from mvd.authoring.template_facts import statement_text
from mvd.view import AttributeRule, ConceptTemplate, EntityRule
from mvd.view.library import TemplateIndex

ROW = 20
_LETTER = 6.7
"""The width of a letter in the page's monospace font of 11 pixels."""
_PADDING = 8
_COLUMN_GAP = 26
_BOX_GAP = 10
_LONGEST = 56


class Row(NamedTuple):
    """Its style is ``entity``, ``attribute``, ``constraint`` or ``template``."""

    style: str
    text: str
    type: str = ""
    rule_id: str = ""
    target: str = ""
    """The uuid of a referenced template."""

    @property
    def width(self) -> int:
        letters = len(self.text) + sum(len(each) + 1 for each in (self.type, self.rule_id) if each)
        return round(letters * _LETTER) + 2 * _PADDING + (_PADDING if self.rule_id else 0)

    @property
    def badge_width(self) -> int:
        return round(len(self.rule_id) * _LETTER) + _PADDING


@dataclass
class Box:
    rows: list[Row]
    children: list[tuple[int, Box]] = field(default_factory=list)
    """Each with the number of the row that leads to it."""
    x: int = 0
    y: int = 0

    @property
    def width(self) -> int:
        return max(row.width for row in self.rows)

    @property
    def height(self) -> int:
        return ROW * len(self.rows)

    def walk(self) -> Iterator[Box]:
        yield self
        for _, child in self.children:
            yield from child.walk()


class Diagram(NamedTuple):
    width: int
    height: int
    boxes: list[Box]
    edges: list[str]
    """SVG path data."""


def diagram(template: ConceptTemplate, index: TemplateIndex) -> Diagram:
    """A referenced template is one row that links to its own diagram."""
    root = Box([Row("entity", _short(", ".join(template.applicable_entity) or "any entity"))])
    _add_attributes(root, template.rules, index)
    height = _place(root, 1, 1)
    boxes = list(root.walk())
    edges = [_edge(box, row, child) for box in boxes for row, child in box.children]
    return Diagram(max(box.x + box.width for box in boxes) + 1, height + 1, boxes, edges)


def _add_attributes(box: Box, rules: Sequence[AttributeRule], index: TemplateIndex) -> None:
    for rule in rules:
        # A lone type with nothing under it needs no box.
        only = rule.entity_rules[0] if len(rule.entity_rules) == 1 and _is_leaf(rule.entity_rules[0]) else None
        number = len(box.rows)
        kind = _short(only.entity_name) if only else ""
        box.rows.append(Row("attribute", _short(rule.attribute_name), kind, _short(rule.rule_id or "")))
        box.rows += _constraints(rule)
        if only:
            box.rows += _constraints(only)
        else:
            box.children += [(number, _entity_box(each, index)) for each in rule.entity_rules]


def _entity_box(rule: EntityRule, index: TemplateIndex) -> Box:
    box = Box([Row("entity", _short(rule.entity_name), rule_id=_short(rule.rule_id or "")), *_constraints(rule)])
    for reference in rule.references:
        template = index.get(reference.ref)
        name = (template.name or template.uuid) if template else f"missing {reference.ref}"
        prefix = f"{reference.id_prefix}*" if reference.id_prefix else ""
        box.rows.append(Row("template", _short(f"\u2192 {name}"), rule_id=_short(prefix), target=reference.ref))
    _add_attributes(box, rule.attribute_rules, index)
    box.children += [(0, _entity_box(each, index)) for each in rule.entity_rules]
    return box


def _is_leaf(rule: EntityRule) -> bool:
    return not (rule.rule_id or rule.references or rule.attribute_rules or rule.entity_rules)


def _constraints(rule: AttributeRule | EntityRule) -> list[Row]:
    texts = [statement_text(each) for each in rule.constraints]
    if rule.cardinality not in (None, "_asSchema"):
        texts.append(f"Cardinality {rule.cardinality}")
    return [Row("constraint", _short(f"\u21b3 {text}")) for text in texts if text]


def _short(text: str) -> str:
    return shorten(text, _LONGEST)


def _place(box: Box, x: int, y: int) -> int:
    """Put a box and all that follows it at a place, and return their lower edge."""
    box.x, box.y = x, y
    bottom = y - _BOX_GAP
    for _, child in box.children:
        bottom = _place(child, x + box.width + _COLUMN_GAP, bottom + _BOX_GAP)
    return max(bottom, y + box.height)


def _edge(box: Box, row: int, child: Box) -> str:
    x, y = box.x + box.width, box.y + row * ROW + ROW // 2
    bend, end = x + _COLUMN_GAP // 2, child.y + ROW // 2
    return f"M{x} {y}C{bend + 6} {y} {bend - 6} {end} {child.x} {end}"
