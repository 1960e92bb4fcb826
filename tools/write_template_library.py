"""Write views/templates.mvdxml, and its table in docs/templates.md, from the outline in tools/templates.txt."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mvd._io.files import replacing
from mvd.authoring.template_facts import template_facts
from mvd.view import (
    AttributeRule,
    Body,
    ConceptTemplate,
    Constraint,
    Definition,
    EntityRule,
    Reference,
    View,
    write_view,
)
from mvd.view.library import LIBRARY, TemplateIndex

OUTLINE = Path(__file__).with_name("templates.txt")
PAGE = Path(__file__).parents[1] / "docs" / "templates.md"
_HEAD = "| Template and uuid | Applies to | RuleIDs |\n|---|---|---|\n"
_FAMILIES = ("IFC2X3", "IFC4", "IFC4X3")
_MOST_ARGUMENTS = 3
_WORD = re.compile(r"(\w+)(?:=(\w+))?(?:'(\w*)'|(!))?")


@dataclass
class _Word:
    """An attribute, an entity or a reference in the outline, with the words that lie under it."""

    text: str
    below: list[_Word] = field(default_factory=list)


def library() -> View:
    """The view that the outline describes."""
    text = re.sub(r"(?m)^#.*\n", "", OUTLINE.read_text(encoding="utf-8"))
    blocks = [block.strip().split("\n") for block in re.split(r"\n\n+", text) if block.strip()]
    macros, uuids, template_blocks = {}, {}, []
    for block in blocks:
        head, *body = block
        if head.startswith("macro "):
            macros[head.removeprefix("macro ").strip()] = body
        else:
            uuid, name, *_ = head.split(" | ")
            uuids[name.replace(" ", "")] = uuid
            template_blocks.append(block)
    templates = tuple(_template(block, macros, uuids) for block in template_blocks)
    return View(uuid="5d0f7c1e-6b0a-4f5b-9d6e-3c1a8e2b7f40", name="mvd template library", templates=templates)


def reference_table(view: View) -> str:
    """The templates as a Markdown table."""
    index, rows = TemplateIndex(view), []
    for template in view.templates:
        facts = template_facts([Reference(ref=template.uuid)], index)
        rule_ids = ", ".join(dict.fromkeys(f"`{fact.rule_id}`" for fact in facts if fact.rule_id))
        schemas = "" if template.applicable_schema == _FAMILIES else f" ({', '.join(template.applicable_schema)})"
        entities = ", ".join(template.applicable_entity) + schemas
        rows.append(f"| {template.name}<br>`{template.uuid}` | {entities} | {rule_ids} |\n")
    return _HEAD + "".join(rows)


def main() -> None:
    """Write the library, and its table as the last thing on its page."""
    view = library()
    page = PAGE.read_text(encoding="utf-8").partition(_HEAD)[0] + reference_table(view)
    for path, data in ((LIBRARY, write_view(view, "1.1")), (PAGE, page.encode())):
        with replacing(path) as scratch:
            scratch.write_bytes(data)


def _template(block: list[str], macros: dict[str, list[str]], uuids: dict[str, str]) -> ConceptTemplate:
    """The template that a block of the outline describes. `uuids` has each template's uuid, by its name."""
    head, sentence, *lines = block
    uuid, name, entities, *rest = head.split(" | ")
    options = rest[0].split() if rest else []
    return ConceptTemplate(
        uuid=uuid,
        name=name,
        applicable_entity=tuple(entities.split()),
        applicable_schema=tuple(each for each in options if each != "partial") or _FAMILIES,
        is_partial="partial" in options,
        definitions=(Definition(body=Body(text=sentence.strip(), lang="en")),),
        rules=tuple(_attribute_rule(word, uuids) for word in _tree(_expanded(lines, macros))),
    )


def _expanded(lines: list[str], macros: dict[str, list[str]]) -> Iterator[str]:
    """Yield the lines, with each call of a macro replaced by the macro's lines."""
    for line in lines:
        call = re.fullmatch(r"( *)  \+(\w+)(.*)", line)
        if call is None:
            yield line
            continue
        indent, name, argument_text = call.groups()
        arguments = argument_text.split()
        arguments += [""] * (_MOST_ARGUMENTS - len(arguments))
        body = "\n".join(indent + each for each in macros[name])
        for number, argument in enumerate(arguments, 1):
            body = body.replace(f"${number}", argument.strip("-"))
        yield from _expanded(body.split("\n"), macros)


def _tree(lines: Iterator[str]) -> list[_Word]:
    """The outermost words of a template's lines. Each holds those that follow it or are indented under it."""
    top = _Word("")
    open_words = [(-1, top)]
    for line in lines:
        indent = len(line) - len(line.lstrip())
        while open_words[-1][0] >= indent:
            open_words.pop()
        parent = open_words[-1][1]
        for text in line.split():
            word = _Word(text)
            parent.below.append(word)
            parent = word
        open_words.append((indent, parent))
    return top.below


def _parts(word: _Word) -> tuple[str, dict[str, Any]]:
    """The name in a word, and the RuleID and Constraints that its marks stand for, as fields of a rule."""
    match = _WORD.fullmatch(word.text)
    if match is None:
        raise ValueError(f"cannot read {word.text!r}")
    name, rule_id, value, required = match.groups()
    constraints: tuple[Constraint, ...] = ()
    if value:
        constraints = (Constraint(text=f"[Value]='{value}'"),)
    elif required:
        constraints = (Constraint(text="[Exists]=TRUE"),)
    return name, {"rule_id": rule_id, "constraints": constraints}


def _attribute_rule(word: _Word, uuids: dict[str, str]) -> AttributeRule:
    """The AttributeRule for a word, with an EntityRule for each word under it."""
    name, fields = _parts(word)
    return AttributeRule(
        attribute_name=name, entity_rules=tuple(_entity_rule(each, uuids) for each in word.below), **fields
    )


def _entity_rule(word: _Word, uuids: dict[str, str]) -> EntityRule:
    """The EntityRule for a word, with an AttributeRule or a template reference for each word under it."""
    name, fields = _parts(word)
    links = [each.text.split("@") for each in word.below if "@" in each.text]
    return EntityRule(
        entity_name=name,
        references=tuple(Reference(ref=uuids[target], id_prefix=prefix) for prefix, target in links),
        attribute_rules=tuple(_attribute_rule(each, uuids) for each in word.below if "@" not in each.text),
        **fields,
    )


if __name__ == "__main__":
    main()
