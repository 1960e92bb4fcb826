"""Makes a View of an IDS: a ConceptRoot for each specification, and a concept for each of its requirements."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from mvd._base.text import shorten
from mvd.requirements.facets.ids import IdsFacet
from mvd.requirements.facets.ids_names import root_entities
from mvd.requirements.facets.units import unit_element
from mvd.requirements.ids.document import IdsDocument
from mvd.requirements.ids.specifications import IFC_VERSIONS, Specification
from mvd.requirements.translation.ids.translator import IdsTranslator, Subjects
from mvd.view import (
    Applicability,
    Body,
    Concept,
    ConceptRoot,
    DefaultSettings,
    Definition,
    ExchangeRequirement,
    Link,
    ModelView,
    Requirement,
    RuleMessage,
    View,
)
from mvd.view.releases import known_releases
from mvd.view.uuids import stable_uuid

_LONGEST_NAME = 100


def view_of(document: IdsDocument) -> View:
    """The view that checks the valid specifications of a document."""
    return _ViewMaker(document).view()


class _ViewMaker:
    """Makes the view of one document."""

    def __init__(self, document: IdsDocument) -> None:
        self._document = document
        self._name = _one_line(document.info["title"]) or "IDS"
        self._uuid = stable_uuid("IDS", self._name)
        self._subjects = [Subjects(entities, root_entities(entities)) for _, entities in document.specifications]
        named = {version for each, _ in document.specifications for version in each.ifc_versions}
        self._versions = [version for version in IFC_VERSIONS if version in named or not named]
        self._translator = IdsTranslator(self._versions, [each.roots[0] for each in self._subjects], self._uuid)
        self._exchange = ExchangeRequirement(
            uuid=stable_uuid(self._uuid, "ExchangeRequirement"),
            name=_one_line(document.info.get("milestone")) or self._name,
            definitions=_definitions([document.info.get("purpose")]),
            line=document.line,
        )

    def view(self) -> View:
        """The view, with its one ModelView and its one exchange."""
        document = self._document
        specifications = [each.specification for each in document.specifications]
        names = _distinct(_one_line(each.name) or "Specification" for each in specifications)
        roots = tuple(map(self._root, specifications, names, self._subjects))
        model_view = ModelView(
            uuid=stable_uuid(self._uuid, "ModelView"),
            name=self._name,
            definitions=_definitions([document.info.get("description")]),
            applicable_schema=";".join(release.family for release in known_releases(self._versions)),
            exchanges=(self._exchange,),
            roots=roots,
            line=document.line,
        )
        return View(
            uuid=self._uuid,
            name=self._name,
            version=_one_line(document.info.get("version")) or None,
            author=_one_line(document.info.get("author")) or None,
            copyright=_one_line(document.info.get("copyright")) or None,
            # Once a view declares one unit, measures of every other kind are compared in SI too.
            settings=DefaultSettings(units=(unit_element("m"),)),
            templates=self._translator.templates(),
            model_views=(model_view,),
            path=document.path,
            diagnostics=tuple(document.warnings),
            line=document.line,
        )

    def _root(self, specification: Specification, name: str, subjects: Subjects) -> ConceptRoot:
        templates, rules = self._translator.translate(specification.applicability, subjects)
        is_counted = specification.cardinality != "optional"
        applicability = Applicability(
            templates=templates,
            rules=rules,
            messages=_messages(specification.instructions) if is_counted else (),
            min_occurrence=1 if specification.cardinality == "required" else None,
            max_occurrence=0 if specification.cardinality == "prohibited" else None,
            line=specification.applicability_line,
        )
        uuid = stable_uuid(self._uuid, "ConceptRoot", name)
        return ConceptRoot(
            uuid=uuid,
            name=name,
            code=_one_line(specification.identifier) or None,
            definitions=_definitions(specification.descriptions),
            applicable_root_entity=subjects.roots[0],
            applicability=applicability,
            concepts=tuple(self._concepts(specification, uuid, subjects)),
            line=specification.line,
        )

    def _concepts(self, specification: Specification, root_uuid: str, subjects: Subjects) -> Iterator[Concept]:
        """Yield a concept for each requirement or, for a prohibited specification, one that names its instances."""
        if specification.cardinality == "prohibited":
            messages = _messages(specification.instructions)
            yield self._concept("Prohibited", root_uuid, specification.applicability, subjects, messages, "excluded")
        names = _distinct(shorten(_one_line(facet.label), _LONGEST_NAME) for facet in specification.requirements)
        for name, facet in zip(names, specification.requirements, strict=True):
            messages = _messages(facet.instructions, specification.instructions)
            yield self._concept(name, root_uuid, [facet], subjects, messages, "mandatory")

    def _concept(
        self,
        name: str,
        root_uuid: str,
        facets: Sequence[IdsFacet],
        subjects: Subjects,
        messages: tuple[RuleMessage, ...],
        level: str,
    ) -> Concept:
        templates, rules = self._translator.translate(facets, subjects, messages)
        first = facets[0]
        return Concept(
            uuid=stable_uuid(root_uuid, "Concept", name),
            name=name,
            definitions=(Definition(links=(Link(href=first.uri),)),) if first.uri else (),
            templates=templates,
            requirements=(Requirement(exchange=self._exchange.uuid, level=level, line=first.line),),
            rules=rules,
            line=first.line,
        )


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that was there before."""
    taken: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for name in names:
        distinct = name
        while distinct in taken:
            counts[name] += 1
            distinct = f"{name} ({counts[name] + 1})"
        taken[distinct] = None
    return list(taken)


def _messages(*instructions: str | None) -> tuple[RuleMessage, ...]:
    """One RuleMessage with all the instructions, a sentence after a sentence; none if there are none."""
    *earlier, last = list(dict.fromkeys(filter(None, map(_one_line, instructions)))) or [""]
    sentences = [text if text.endswith((".", "!", "?")) else f"{text}." for text in earlier]
    return (RuleMessage(text=" ".join([*sentences, last])),) if last else ()


def _definitions(texts: Iterable[str | None]) -> tuple[Definition, ...]:
    """Plain texts as Definitions, whose Body is read as HTML."""
    bodies = [Body(text=html.escape(text.strip(), quote=False)) for text in texts if text and text.strip()]
    return tuple(Definition(body=body) for body in bodies)
