"""Reads the outline of a YAML view: the view, its exchanges, roots and concepts."""

from __future__ import annotations

import html
from collections.abc import Iterator
from dataclasses import replace

from mvd._base.limits import Limits
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.translator import Translator
from mvd.requirements.yaml.conditions import ConditionReader, read_count
from mvd.requirements.yaml.document import Item, check_format
from mvd.requirements.yaml.names import Place
from mvd.requirements.yaml.units import UnitReader
from mvd.requirements.yaml.values import Fields, ValueReader
from mvd.results import Diagnostic
from mvd.schema import Release, release_names
from mvd.view import (
    LEVELS,
    Applicability,
    Body,
    Concept,
    ConceptRoot,
    Definition,
    ExchangeRequirement,
    ModelView,
    Requirement,
    View,
)
from mvd.view.releases import FAMILIES, find_release
from mvd.view.uuids import UUID, stable_uuid

_IDENTITY = ("code", "version", "author", "owner", "copyright")
VIEW_KEYS = ("format", "name", "release", "description", "uuid", *_IDENTITY, "units", "exchanges", "roots")
ROOT_KEYS = ("entity", "name", "description", "where", "count", "level", "concepts")
CONCEPT_KEYS = ("name", "description", "uuid", "code", "where", "level", "require")


def compile_view(document: Item, limits: Limits, entities: frozenset[str] | None = None) -> View:
    """The View that a document in the YAML form describes.

    With `entities`, the conditions in the roots of any other entity are not read, and so these have no rules.
    """
    check_format(document)
    return _OutlineReader(document, limits, entities).view()


class _OutlineReader:
    """Reads one document."""

    def __init__(self, document: Item, limits: Limits, entities: frozenset[str] | None) -> None:
        fields = document.fields(VIEW_KEYS, ("name", "release", "roots"))
        self._document = document
        self._entities = entities
        self._fields = fields
        self._name = fields["name"].name()
        self._uuid = _own_uuid(fields) or stable_uuid(self._name)
        self._uuids_taken = {self._uuid}
        self._releases = ViewReleases([read_release(each) for each in fields["release"].one_or_more()])
        self._units = UnitReader(fields.get("units"))
        self._conditions = ConditionReader(self._releases, ValueReader(self._releases, self._units), limits)
        self._translator = Translator(self._releases, self._uuid, document.path, limits)
        self._exchanges = self._read_exchanges(fields.get("exchanges"))

    def view(self) -> View:
        """The view, with its one ModelView."""
        fields = self._fields
        roots: list[ConceptRoot] = []
        for item in fields["roots"].items():
            roots += self._read_root(item)
        model_view = ModelView(
            uuid=stable_uuid(self._uuid, "ModelView"),
            name=self._name,
            definitions=_definitions(fields.get("description")),
            applicable_schema=";".join(self._releases.families),
            exchanges=tuple(self._exchanges.values()),
            roots=tuple(roots),
            line=fields["release"].line,
        )
        return View(
            uuid=self._uuid,
            name=self._name,
            code=_optional_name(fields, "code"),
            version=_optional_name(fields, "version"),
            author=_optional_name(fields, "author"),
            owner=_optional_name(fields, "owner"),
            copyright=_optional_name(fields, "copyright"),
            settings=self._units.settings(),
            templates=self._translator.templates(),
            model_views=(model_view,),
            path=self._document.path,
            diagnostics=tuple(dict.fromkeys(self._warn_of_plain_numbers())),
            line=self._document.line,
        )

    def _warn_of_plain_numbers(self) -> Iterator[Diagnostic]:
        """Warn of each number without a unit, if a unit elsewhere in the view makes a checker convert every measure."""
        if self._units.are_listed or not self._units.settings():
            return
        for item in self._units.plain_numbers:
            message = (
                f"{item.value} has no unit, but the view converts measures: give it a unit, or a data-type if it is no "
                "measure, or list the view's units"
            )
            yield Diagnostic("plain-number", "warning", message, item.path, item.line)

    def _read_exchanges(self, item: Item | None) -> dict[str, ExchangeRequirement]:
        """The exchanges by name. A concept needs one to have a level, so a view that lists none gets one."""
        named: list[tuple[Item, Item | None]]
        if item is None:
            named = [(self._fields["name"], None)]
        elif isinstance(item.value, dict):
            named = [(replace(each.at_key(), value=key), each) for key, each in item.entries().items()]
        else:
            named = [(each, None) for each in item.items()]
        exchanges: dict[str, ExchangeRequirement] = {}
        for label, description in named:
            name = label.name()
            if name in exchanges:
                label.fail(f"the exchange {name!r} is listed twice")
            exchanges[name] = ExchangeRequirement(
                uuid=stable_uuid(self._uuid, "ExchangeRequirement", name),
                name=name,
                definitions=_definitions(description),
                line=label.line,
            )
        return exchanges

    def _read_level(self, item: Item) -> tuple[Requirement, ...]:
        """The Requirements for a ``level``: one level for all exchanges or a mapping from exchange to level."""
        levels = item.entries() if isinstance(item.value, dict) else dict.fromkeys(self._exchanges, item)
        for name, level in levels.items():
            if name not in self._exchanges:
                level.at_key().unknown("exchange", name, self._exchanges)
        return tuple(
            Requirement(exchange=self._exchanges[name].uuid, level=level.choice("level", LEVELS), line=level.line)
            for name, level in levels.items()
        )

    def _read_root(self, item: Item) -> Iterator[ConceptRoot]:
        """Yield the ConceptRoot, and another for each of its concepts that has a ``where`` of its own."""
        fields = item.fields(ROOT_KEYS, ("entity",))
        if "concepts" not in fields and "count" not in fields:
            item.fail("the key 'concepts' is missing")
        entity = self._conditions.names.entity(fields["entity"])
        root = ConceptRoot(
            name=_optional_name(fields, "name") or entity,
            applicable_root_entity=entity,
            definitions=_definitions(fields.get("description")),
            line=item.line,
        )
        levels = self._read_level(fields.get("level") or replace(item, value="mandatory"))
        where = [fields["where"]] if "where" in fields else []
        concepts_for_all = []
        narrower_roots = []
        for each in fields["concepts"].items() if "concepts" in fields else ():
            concept = self._read_concept(each, root, levels)
            if own_where := each.entries().get("where"):
                narrower = replace(root, concepts=(concept,))
                narrower_roots.append(self._finish_root(narrower, [*where, own_where], None, concept.uuid))
            else:
                concepts_for_all.append(concept)
        if "count" in fields and "level" in fields and not concepts_for_all:
            fields["level"].at_key().fail("a count takes its level from the root's concepts, and is mandatory without")
        if concepts_for_all or "count" in fields:
            root = replace(root, concepts=tuple(concepts_for_all))
            yield self._finish_root(root, where, fields.get("count"), root.name)
        yield from narrower_roots

    def _finish_root(self, root: ConceptRoot, where: list[Item], count: Item | None, label: str) -> ConceptRoot:
        """`root` with the Applicability that `where` and `count` make, and a uuid that is derived from `label`."""
        entity = root.applicable_root_entity
        applicability = None
        if where and self._needs_rules(entity):
            facets = [self._conditions.read(each, Place(entity)) for each in where]
            templates, rules = self._translator.translate(facets, entity)
            applicability = Applicability(templates=templates, rules=rules, line=where[-1].line)
        if count:
            least, most = read_count(count)
            applicability = applicability or Applicability(line=count.line)
            applicability = replace(applicability, min_occurrence=least or None, max_occurrence=most)
        uuid = stable_uuid(self._uuid, "ConceptRoot", label)
        while uuid in self._uuids_taken:
            uuid = stable_uuid(uuid)
        self._uuids_taken.add(uuid)
        return replace(root, uuid=uuid, applicability=applicability)

    def _read_concept(self, item: Item, root: ConceptRoot, root_levels: tuple[Requirement, ...]) -> Concept:
        """One concept of `root`. Its ``where`` is left to the caller."""
        fields = item.fields(CONCEPT_KEYS, ("name", "require"))
        entity = root.applicable_root_entity
        name = fields["name"].name()
        derived_uuid = stable_uuid(self._uuid, "Concept", root.name, name)
        if derived_uuid in self._uuids_taken:
            fields["name"].fail(f"{root.name} already has a concept {name!r}; rename it, or give the roots names")
        uuid = _own_uuid(fields) or derived_uuid
        if uuid in self._uuids_taken:
            fields["uuid"].fail("this uuid is already in use")
        self._uuids_taken |= {derived_uuid, uuid}
        concept = Concept(
            uuid=uuid,
            name=name,
            code=_optional_name(fields, "code"),
            definitions=_definitions(fields.get("description")),
            requirements=self._read_level(fields["level"]) if "level" in fields else root_levels,
            line=item.line,
        )
        if not self._needs_rules(entity):
            return concept
        facet = self._conditions.read(fields["require"], Place(entity))
        templates, rules = self._translator.translate([facet], entity)
        return replace(concept, templates=templates, rules=rules)

    def _needs_rules(self, entity: str) -> bool:
        """Whether the conditions in the roots of `entity` are to be translated."""
        return self._entities is None or entity in self._entities


def _optional_name(fields: Fields, key: str) -> str | None:
    """The text under `key`, on one line; None if there is no such key."""
    return fields[key].name() if key in fields else None


def read_release(item: Item) -> Release:
    """The IFC release that `item` names, in full or by its family."""
    known = dict.fromkeys((*FAMILIES, *release_names()))
    return find_release(item.text()) or item.unknown("release", item.text(), known)


def _own_uuid(fields: Fields) -> str | None:
    """The ``uuid`` that the author gave, in lower case; None if there is none."""
    if "uuid" not in fields:
        return None
    uuid = fields["uuid"].text().lower()
    if not UUID.fullmatch(uuid):
        fields["uuid"].expected("32 hexadecimal digits in groups of 8-4-4-4-12")
    return uuid


def _definitions(item: Item | None) -> tuple[Definition, ...]:
    """A ``description`` as Definitions. It is plain text, and their Body is read as HTML."""
    if item is None:
        return ()
    return (Definition(body=Body(text=html.escape(item.text().strip(), quote=False))),)
