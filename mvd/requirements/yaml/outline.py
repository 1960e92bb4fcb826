"""Reads the outline of the short form: the view, its exchanges, roots and concepts."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping
from dataclasses import replace

from mvd._base.limits import Limits
from mvd.requirements.yaml.conditions import Conditions, read_count
from mvd.requirements.yaml.document import Item, check_format
from mvd.requirements.yaml.logic import all_of
from mvd.requirements.yaml.names import Names
from mvd.requirements.yaml.rules import write_rules
from mvd.requirements.yaml.templates import Templates
from mvd.requirements.yaml.units import Units
from mvd.requirements.yaml.values import Values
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

Fields = Mapping[str, Item]

_IDENTITY = ("code", "version", "author", "owner", "copyright")
VIEW_KEYS = ("format", "name", "release", "description", "uuid", *_IDENTITY, "units", "exchanges", "roots")
ROOT_KEYS = ("entity", "name", "description", "where", "count", "level", "concepts")
CONCEPT_KEYS = ("name", "description", "uuid", "code", "where", "level", "require")


def compile_view(document: Item, limits: Limits) -> View:
    """The View that a document in the short form describes."""
    check_format(document)
    return _Outline(document, limits).view()


class _Outline:
    def __init__(self, document: Item, limits: Limits) -> None:
        self._document = document
        self._fields = fields = document.fields(VIEW_KEYS, ("name", "release", "roots"))
        self._name = fields["name"].name()
        self._uuid = _own_uuid(fields) or stable_uuid(self._name)
        self._taken = {self._uuid}
        self._names = Names([_release(each) for each in fields["release"].one_or_more()])
        self._units = Units(fields.get("units"))
        self._templates = Templates(self._names, self._uuid)
        self._conditions = Conditions(self._names, Values(self._names, self._units), self._templates, limits)
        self._exchanges = self._read_exchanges(fields.get("exchanges"))

    def view(self) -> View:
        fields, line = self._fields, self._document.line
        roots = tuple(root for item in fields["roots"].items() for root in self._roots(item))
        model_view = ModelView(
            uuid=stable_uuid(self._uuid, "ModelView"),
            name=self._name,
            definitions=_definitions(fields.get("description")),
            applicable_schema=";".join(dict.fromkeys(release.family for release in self._names.releases)),
            exchanges=tuple(self._exchanges.values()),
            roots=roots,
            line=fields["release"].line,
        )
        code, version, author, owner, rights = (fields[key].name() if key in fields else None for key in _IDENTITY)
        return View(
            uuid=self._uuid,
            name=self._name,
            code=code,
            version=version,
            author=author,
            owner=owner,
            copyright=rights,
            settings=self._units.settings(),
            templates=tuple(self._templates.used.values()),
            model_views=(model_view,),
            path=self._document.path,
            diagnostics=tuple(dict.fromkeys(self._plain_numbers())),
            line=line,
        )

    def _plain_numbers(self) -> Iterator[Diagnostic]:
        """One unit anywhere makes a checker convert every measure, which the author of another rule may not expect."""
        for item in self._units.plain if self._units.settings() and not self._units.are_listed else ():
            message = (
                f"{item.value} has no unit, but the view converts measures: give it a unit, or a data-type if it is no "
                "measure, or list the view's units"
            )
            yield Diagnostic("plain-number", "warning", message, item.path, item.line)

    def _read_exchanges(self, item: Item | None) -> dict[str, ExchangeRequirement]:
        """Without an exchange a concept could have no level, so a view that lists none gets one of its own name."""
        named: list[tuple[Item, Item | None]]
        if item is None:
            named = [(self._fields["name"], None)]
        elif isinstance(item.value, dict):
            named = [(replace(each.at_key(), value=key), each) for key, each in item.entries().items()]
        else:
            named = [(each, None) for each in item.items()]
        exchanges: dict[str, ExchangeRequirement] = {}
        for label, description in named:
            if label.name() in exchanges:
                label.fail(f"the exchange {label.name()!r} is listed twice")
            exchanges[label.name()] = ExchangeRequirement(
                uuid=stable_uuid(self._uuid, "ExchangeRequirement", label.name()),
                name=label.name(),
                definitions=_definitions(description),
                line=label.line,
            )
        return exchanges

    def _requirements(self, item: Item) -> tuple[Requirement, ...]:
        levels = item.entries() if isinstance(item.value, dict) else dict.fromkeys(self._exchanges, item)
        for name, level in levels.items():
            if name not in self._exchanges:
                level.at_key().unknown("exchange", name, self._exchanges)
        return tuple(
            Requirement(exchange=self._exchanges[name].uuid, level=level.choice("level", LEVELS), line=level.line)
            for name, level in levels.items()
        )

    def _roots(self, item: Item) -> Iterator[ConceptRoot]:
        """The root, and another for each concept that has a ``where`` of its own."""
        fields = item.fields(ROOT_KEYS, ("entity",))
        if "concepts" not in fields and "count" not in fields:
            item.fail("the key 'concepts' is missing")
        entity = self._names.entity(fields["entity"])
        root = ConceptRoot(
            name=fields["name"].name() if "name" in fields else entity,
            applicable_root_entity=entity,
            definitions=_definitions(fields.get("description")),
            line=item.line,
        )
        levels = self._requirements(fields.get("level") or replace(item, value="mandatory"))
        where = [fields["where"]] if "where" in fields else []
        shared, narrowed = [], []
        for each in fields["concepts"].items() if "concepts" in fields else ():
            concept = self._concept(each, root, levels)
            if own := each.entries().get("where"):
                narrowed.append(self._root(replace(root, concepts=(concept,)), [*where, own], None, concept.uuid))
            else:
                shared.append(concept)
        if "count" in fields and "level" in fields and not shared:
            fields["level"].at_key().fail("a count takes its level from the root's concepts, and is mandatory without")
        if shared or "count" in fields:
            yield self._root(replace(root, concepts=tuple(shared)), where, fields.get("count"), root.name)
        yield from narrowed

    def _root(self, root: ConceptRoot, where: list[Item], count: Item | None, label: str) -> ConceptRoot:
        entity, applicability = root.applicable_root_entity, None
        if where:
            formulas, shapes = zip(*(self._conditions.compile(each, entity) for each in where), strict=True)
            templates, rules = write_rules(all_of(formulas), frozenset().union(*shapes), entity, self._templates)
            applicability = Applicability(templates=templates, rules=rules, line=where[-1].line)
        if count:
            least, most = read_count(count)
            applicability = applicability or Applicability(line=count.line)
            applicability = replace(applicability, min_occurrence=least or None, max_occurrence=most)
        identity = stable_uuid(self._uuid, "ConceptRoot", label)
        while identity in self._taken:
            identity = stable_uuid(identity)
        self._taken.add(identity)
        return replace(root, uuid=identity, applicability=applicability)

    def _concept(self, item: Item, root: ConceptRoot, levels: tuple[Requirement, ...]) -> Concept:
        fields, entity = item.fields(CONCEPT_KEYS, ("name", "require")), root.applicable_root_entity
        name = fields["name"].name()
        derived = stable_uuid(self._uuid, "Concept", root.name, name)
        if derived in self._taken:
            fields["name"].fail(f"{root.name} already has a concept {name!r}; rename it, or give the roots names")
        if (identity := _own_uuid(fields) or derived) in self._taken:
            fields["uuid"].fail("this uuid is already in use")
        self._taken |= {derived, identity}
        templates, rules = write_rules(*self._conditions.compile(fields["require"], entity), entity, self._templates)
        return Concept(
            uuid=identity,
            name=name,
            code=fields["code"].name() if "code" in fields else None,
            definitions=_definitions(fields.get("description")),
            templates=templates,
            requirements=self._requirements(fields["level"]) if "level" in fields else levels,
            rules=rules,
            line=item.line,
        )


def _release(item: Item) -> Release:
    known = dict.fromkeys((*FAMILIES, *release_names()))
    return find_release(item.text()) or item.unknown("release", item.text(), known)


def _own_uuid(fields: Fields) -> str | None:
    if "uuid" in fields and not UUID.fullmatch(fields["uuid"].text().lower()):
        fields["uuid"].expected("32 hexadecimal digits in groups of 8-4-4-4-12")
    return fields["uuid"].text().lower() if "uuid" in fields else None


def _definitions(item: Item | None) -> tuple[Definition, ...]:
    """The Body of a Definition is read as HTML, and a description is plain text."""
    return (Definition(body=Body(text=html.escape(item.text().strip(), quote=False))),) if item else ()
