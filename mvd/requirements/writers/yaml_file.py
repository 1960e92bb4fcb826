"""Writes a draft as a view in YAML, laid out as people write one: a line for each key, and short conditions inline."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from mvd.requirements.conversion.draft import Draft, DraftConcept, DraftRoot
from mvd.requirements.conversion.spelling import Keys, spell_all, spell_count
from mvd.requirements.facets.conditions import Facet
from mvd.requirements.yaml.document import FORMAT, Number
from mvd.view.uuids import UUID, stable_uuid

_WIDTH = 120
_OUTLINE_KEYS = ("roots", "concepts")
_PLAIN = re.compile(r"(?!(?i:true|false|null|yes|no|on|off)$)[^\W\d](?:[\w ./()-]*[\w.)])?")


def write_yaml(draft: Draft) -> bytes:
    """The YAML view. Its concepts keep their uuids, so that baselines still match."""
    view_uuid = draft.uuid if UUID.fullmatch(draft.uuid) else stable_uuid(draft.name)
    keys: Keys = {"format": Number(FORMAT), "name": draft.name}
    families = draft.releases.families
    keys["release"] = list(families) if len(families) > 1 else families[0]
    if view_uuid != stable_uuid(draft.name):
        keys["uuid"] = view_uuid
    keys |= {**draft.identity, "description": draft.description, "units": list(draft.units) or None}
    if any(draft.exchanges.values()):
        keys["exchanges"] = {name: description or name for name, description in draft.exchanges.items()}
    elif list(draft.exchanges) != [draft.name]:
        keys["exchanges"] = list(draft.exchanges)
    uuids_taken = {view_uuid}
    keys["roots"] = [_root(root, draft, view_uuid, uuids_taken) for root in draft.roots]
    return "".join(f"{line}\n" for line in _mapping_lines(keys, "")).encode()


def _root(root: DraftRoot, draft: Draft, view_uuid: str, uuids_taken: set[str]) -> Keys:
    """The keys of a root. Those that are None are not written."""
    concepts = []
    for concept in root.concepts:
        derived = stable_uuid(view_uuid, "Concept", root.name, concept.name)
        keeps_uuid = UUID.fullmatch(concept.uuid) and concept.uuid not in {derived} | uuids_taken
        uuids_taken |= {derived, concept.uuid}
        concepts.append(
            {
                "name": concept.name,
                "uuid": concept.uuid if keeps_uuid else None,
                "code": concept.code,
                "description": concept.description,
                "level": _level(concept, draft),
                "require": _conditions(concept.facets),
            }
        )
    return {
        "entity": root.entity,
        "name": root.name if root.name != root.entity else None,
        "description": root.description,
        "where": _conditions(root.where) if root.where else None,
        "count": spell_count(root.least, root.most) if root.has_count else None,
        "concepts": concepts or None,
    }


def _level(concept: DraftConcept, draft: Draft) -> str | Keys | None:
    """The ``level`` of a concept; None if it is mandatory in every exchange."""
    levels = set(concept.levels.values())
    if len(levels) > 1 or len(concept.levels) < len(draft.exchanges):
        return dict(concept.levels)
    return None if levels == {"mandatory"} else levels.pop()


def _conditions(facets: tuple[Facet, ...]) -> Any:
    """One condition, or a list of them."""
    keys = spell_all(facets)
    return keys["all"] if keys.keys() == {"all"} else keys


def _mapping_lines(keys: Keys, indent: str) -> Iterator[str]:
    """Yield the lines of a mapping. A value that does not fit on the line of its key goes below it."""
    for key, value in keys.items():
        if value is None:
            continue
        start = f"{indent}{inline(key)}:"
        if not isinstance(value, list | dict) or (key not in _OUTLINE_KEYS and _fits(start, value)):
            yield f"{start} {inline(value)}"
            continue
        yield start
        if isinstance(value, dict):
            yield from _mapping_lines(value, f"{indent}  ")
        else:
            yield from _list_lines(value, f"{indent}  ", may_be_inline=key not in _OUTLINE_KEYS)


def _list_lines(members: list[Any], indent: str, *, may_be_inline: bool) -> Iterator[str]:
    """Yield the lines of a list."""
    for member in members:
        if not isinstance(member, dict) or (may_be_inline and _fits(f"{indent}-", member)):
            yield f"{indent}- {inline(member)}"
        else:
            first, *others = _mapping_lines(member, f"{indent}  ")
            yield f"{indent}- {first.lstrip()}"
            yield from others


def _fits(start: str, value: Any) -> bool:
    return len(start) + len(inline(value)) < _WIDTH


def inline(value: Any) -> str:
    """A value of the YAML form on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(key)}: {inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Number):
        return str(value)
    return _text(value)


def _text(text: str) -> str:
    """A text, in quotes unless it cannot be taken for anything else. What cannot be seen in it is spelt out."""
    is_composed = unicodedata.is_normalized("NFC", text)
    if is_composed and text.isprintable() and "'" not in text:
        return text if _PLAIN.fullmatch(text) else f"'{text}'"
    characters = []
    for character in text:
        is_kept = character.isprintable() and character != "\\" and (is_composed or character.isascii())
        characters.append(character if is_kept else character.encode("unicode_escape").decode())
    return '"' + "".join(characters).replace('"', '\\"') + '"'
