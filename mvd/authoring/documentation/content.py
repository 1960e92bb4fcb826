"""What the documentation of a view holds: its roots, their own and inherited concepts, and its templates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from mvd.authoring.rule_outline import usages
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevel, RequirementLevels
from mvd.view import Applicability, Concept, ConceptRoot, ConceptTemplate, ExchangeRequirement, ModelView, View
from mvd.view.library import TemplateIndex
from mvd.view.releases import USUAL, known_releases, schema_names
from mvd.view.traversal import template_references


@dataclass(eq=False)
class ConceptEntry:
    """A concept on the page, with its HTML anchor and its level in each exchange."""

    anchor: str
    use: ConceptUse
    levels: list[RequirementLevel]

    def levels_in(self, exchange: str | None) -> list[str]:
        """The concept's levels in the exchange of that name; with None, those that are tied to no exchange."""
        if exchange:
            levels = [level for level in self.levels if exchange in level.exchanges]
        else:
            levels = [level for level in self.levels if not level.exchanges]
        return [level.requirement for level in levels if level.requirement]


@dataclass(eq=False)
class RootEntry:
    """A ConceptRoot on the page, with its HTML anchor, its own concepts, and the roots that it inherits from."""

    anchor: str
    root: ConceptRoot
    lineage: tuple[str, ...]
    """Its entity and that one's supertypes; empty if the release does not know it."""
    concepts: list[ConceptEntry] = field(default_factory=list)
    ancestors: list[RootEntry] = field(default_factory=list)
    """The roots of its supertypes, nearest first."""

    def overrides(self, concept: ConceptEntry) -> bool:
        """Whether this root or one above it withdraws an inherited concept."""
        overriding = {id(root) for root in concept.use.overridden_by}
        return any(id(entry.root) in overriding for entry in (self, *self.ancestors))


@dataclass(eq=False)
class TemplateEntry:
    """A ConceptTemplate on the page, with its HTML anchor and the concepts that use it."""

    anchor: str
    template: ConceptTemplate
    source: str | None
    """Where it comes from, if not from the view."""
    users: list[tuple[RootEntry, ConceptEntry]] = field(default_factory=list)


class PageContent:
    """All that the page shows of a view, with inheritance and requirement levels worked out as for a check.

    :param view: the view.
    :param others: other files that it takes templates and base views from.
    """

    def __init__(self, view: View, others: Sequence[View] = ()) -> None:
        self.view = view
        self.index = TemplateIndex(view, others)
        levels = RequirementLevels(view, PlanOptions(templates=tuple(others)))
        self.model_views = [model_view for model_view, _ in levels.inheritance.model_views]
        self.notices = [diagnostic.message for diagnostic in levels.inheritance.diagnostics]
        self.exchanges: list[ExchangeRequirement] = []
        self.roots: list[RootEntry] = []
        for model_view in self.model_views:
            self.exchanges += model_view.exchanges
            for root in model_view.roots:
                anchor = f"root-{len(self.roots) + 1}"
                self.roots.append(RootEntry(anchor, root, _lineage(root, model_view)))
        self._add_concepts(levels)
        self._link_ancestors()
        self._other_paths = {other.path for other in others}
        self.templates: dict[str, TemplateEntry] = {}
        self._add_own_templates()
        self._add_used_templates()
        self._add_referenced_templates()

    @property
    def concepts(self) -> list[ConceptEntry]:
        """The concepts of all roots."""
        return [concept for root in self.roots for concept in root.concepts]

    @property
    def columns(self) -> list[str | None]:
        """The columns of the exchange matrix: each exchange's name, and None if some level is tied to no exchange."""
        names: list[str | None] = [exchange.name or exchange.code or exchange.uuid for exchange in self.exchanges]
        for concept in self.concepts:
            for level in concept.levels:
                names += level.exchanges
        if any(concept.levels_in(None) for concept in self.concepts):
            names.append(None)
        return list(dict.fromkeys(names))

    def _add_concepts(self, levels: RequirementLevels) -> None:
        """Give each root its own concepts, with their levels."""
        entries = {id(entry.root): entry for entry in self.roots}
        for number, use in enumerate(levels.uses, 1):
            concept = ConceptEntry(f"concept-{number}", use, levels.levels(use))
            entries[id(use.root)].concepts.append(concept)

    def _link_ancestors(self) -> None:
        """Give each root the roots of its entity's supertypes that have concepts for it to inherit."""
        by_entity: defaultdict[str, list[RootEntry]] = defaultdict(list)
        for entry in self.roots:
            if entry.lineage and entry.concepts:
                by_entity[entry.lineage[0]].append(entry)
        for entry in self.roots:
            for supertype in entry.lineage[1:]:
                entry.ancestors += by_entity[supertype]

    def _add_own_templates(self) -> None:
        """List the view's templates that have rules. IfcDoc writes an empty one for each root."""
        for template in self.view.iter_templates():
            if template.rules:
                self._add_template(template.uuid)

    def _add_used_templates(self) -> None:
        """List the templates of all concepts and applicabilities, and record which concepts use each."""
        for root in self.roots:
            for concept in root.concepts:
                for uuid in _template_uuids(concept.use.parts):
                    entry = self._add_template(uuid)
                    if entry is not None:
                        entry.users.append((root, concept))
            if root.root.applicability:
                for uuid in _template_uuids([root.root.applicability]):
                    self._add_template(uuid)

    def _add_referenced_templates(self) -> None:
        """List the templates that the listed ones refer to, at any remove."""
        entries = list(self.templates.values())
        for entry in entries:  # grows as references are followed
            references = chain.from_iterable(map(template_references, entry.template.rules))
            for reference in references:
                if reference.ref in self.templates:
                    continue
                added = self._add_template(reference.ref)
                if added is not None:
                    entries.append(added)

    def _add_template(self, uuid: str) -> TemplateEntry | None:
        """List the template with that uuid, unless it is listed, and return its entry. None if it is missing."""
        if uuid not in self.templates:
            template = self.index.get(uuid)
            if template is None:
                return None
            anchor = f"template-{len(self.templates) + 1}"
            self.templates[uuid] = TemplateEntry(anchor, template, self._source_of(template))
        return self.templates[uuid]

    def _source_of(self, template: ConceptTemplate) -> str | None:
        """Where a template comes from, in words; None if it is the view's own."""
        path = self.index.path(template)
        if path == self.view.path:
            return None
        return path if path in self._other_paths else "the built-in library"


def _lineage(root: ConceptRoot, model_view: ModelView) -> tuple[str, ...]:
    """A root's entity and its supertypes, in the first release that knows it: its ModelView's, else a usual one."""
    for release in known_releases([*schema_names(model_view), *USUAL]):
        entity = release.entity(root.applicable_root_entity)
        if entity is not None:
            return entity.lineage
    return ()


def _template_uuids(owners: Sequence[Concept | Applicability]) -> list[str]:
    """The uuids of the templates that concepts or applicabilities depend on, each once."""
    uuids = []
    for owner in owners:
        for references, _ in usages(owner):
            uuids += [reference.ref for reference in references]
    return list(dict.fromkeys(uuids))
