"""Lay a ConceptTemplate out as boxes: one for each entity, with a row for each attribute."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mvd._base.text import shorten
from mvd.authoring.template_facts import statement_text
from mvd.view import AttributeRule, ConceptTemplate, EntityRule, Reference
from mvd.view.library import TemplateIndex

ROW_HEIGHT = 20
_LETTER = 6.7
"""The width of a letter in the page's monospace font of 11 pixels."""
_PADDING = 8
_COLUMN_GAP = 26
_BOX_GAP = 10
_LONGEST = 56


class BoxRow(NamedTuple):
    """One line of text in a box. Its style is ``entity``, ``attribute``, ``constraint`` or ``template``."""

    style: str
    text: str
    type: str = ""
    rule_id: str = ""
    target: str = ""
    """The uuid of a referenced template."""

    @property
    def width(self) -> int:
        """The pixels that the row needs for its text, its type and its RuleID's badge."""
        letters = len(self.text)
        padding = 2 * _PADDING
        if self.type:
            letters += 1 + len(self.type)
        if self.rule_id:
            letters += 1 + len(self.rule_id)
            padding += _PADDING
        return round(letters * _LETTER) + padding

    @property
    def badge_width(self) -> int:
        """The width in pixels of the badge around the RuleID."""
        return round(len(self.rule_id) * _LETTER) + _PADDING


@dataclass
class Box:
    """An entity in a diagram: its rows, the boxes that they lead to, and its top left corner in pixels."""

    rows: list[BoxRow]
    children: list[tuple[int, Box]] = field(default_factory=list)
    """Each with the number of the row that leads to it."""
    x: int = 0
    y: int = 0

    @property
    def width(self) -> int:
        return max(row.width for row in self.rows)

    @property
    def height(self) -> int:
        return ROW_HEIGHT * len(self.rows)

    def walk(self) -> Iterator[Box]:
        """Yield this box and all that it leads to, parents first."""
        yield self
        for _, child in self.children:
            yield from child.walk()


class Diagram(NamedTuple):
    """A template's boxes and the curves between them, with the size of the whole in pixels."""

    width: int
    height: int
    boxes: list[Box]
    edges: list[str]
    """SVG path data."""


def diagram(template: ConceptTemplate, index: TemplateIndex) -> Diagram:
    """Lay a template out from left to right. A referenced template is one row that links to its own diagram.

    :param template: the template to draw.
    :param index: gives the names of the templates that it refers to.
    """
    entities = ", ".join(template.applicable_entity) or "any entity"
    root = Box([BoxRow("entity", _short(entities))])
    _add_attributes(root, template.rules, index)
    bottom = _place(root, 1, 1)
    boxes = list(root.walk())
    edges = []
    for box in boxes:
        edges += [_edge(box, row, child) for row, child in box.children]
    right = max(box.x + box.width for box in boxes)
    return Diagram(right + 1, bottom + 1, boxes, edges)


def _add_attributes(box: Box, rules: Sequence[AttributeRule], index: TemplateIndex) -> None:
    """Add a row to `box` for each AttributeRule and its Constraints, and a child box for each of its EntityRules."""
    for rule in rules:
        row = BoxRow("attribute", _short(rule.attribute_name), rule_id=_short(rule.rule_id or ""))
        if len(rule.entity_rules) == 1 and _is_leaf(rule.entity_rules[0]):
            # A lone type with nothing under it needs no box.
            [only] = rule.entity_rules
            box.rows += [row._replace(type=_short(only.entity_name)), *_constraints(rule), *_constraints(only)]
        else:
            row_number = len(box.rows)
            box.rows += [row, *_constraints(rule)]
            box.children += [(row_number, _entity_box(each, index)) for each in rule.entity_rules]


def _entity_box(rule: EntityRule, index: TemplateIndex) -> Box:
    """The box of an EntityRule: its name, Constraints, referenced templates and attributes, and the boxes below."""
    heading = BoxRow("entity", _short(rule.entity_name), rule_id=_short(rule.rule_id or ""))
    box = Box([heading, *_constraints(rule)])
    box.rows += [_reference_row(reference, index) for reference in rule.references]
    _add_attributes(box, rule.attribute_rules, index)
    box.children += [(0, _entity_box(each, index)) for each in rule.entity_rules]
    return box


def _reference_row(reference: Reference, index: TemplateIndex) -> BoxRow:
    """The row that links to a referenced template. Its badge shows the IdPrefix."""
    template = index.get(reference.ref)
    name = f"missing {reference.ref}"
    if template is not None:
        name = template.name or template.uuid
    prefix = f"{reference.id_prefix}*" if reference.id_prefix else ""
    return BoxRow("template", _short(f"\u2192 {name}"), rule_id=_short(prefix), target=reference.ref)


def _is_leaf(rule: EntityRule) -> bool:
    """Whether an EntityRule binds no RuleID and has no rules or templates under it."""
    return not (rule.rule_id or rule.references or rule.attribute_rules or rule.entity_rules)


def _constraints(rule: AttributeRule | EntityRule) -> list[BoxRow]:
    """A row for each Constraint of a rule, and one for its Cardinality."""
    texts = [statement_text(each) for each in rule.constraints]
    if rule.cardinality not in (None, "_asSchema"):
        texts.append(f"Cardinality {rule.cardinality}")
    return [BoxRow("constraint", _short(f"\u21b3 {text}")) for text in texts if text]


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
    """The SVG path of the curve from the right end of a box's row to the heading of `child`."""
    start_x = box.x + box.width
    start_y = box.y + row * ROW_HEIGHT + ROW_HEIGHT // 2
    bend_x = start_x + _COLUMN_GAP // 2
    end_y = child.y + ROW_HEIGHT // 2
    return f"M{start_x} {start_y}C{bend_x + 6} {start_y} {bend_x - 6} {end_y} {child.x} {end_y}"
