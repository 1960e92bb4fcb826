"""What the documentation of a view holds: its roots, their own and inherited concepts, and its templates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mvd.authoring.rule_outline import usages
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions, RequirementLevel, RequirementLevels
from mvd.view import ConceptRoot, ConceptTemplate, View
from mvd.view.library import TemplateIndex
from mvd.view.releases import USUAL, known_releases, schema_names
from mvd.view.traversal import template_references


@dataclass(eq=False)
class ConceptEntry:
    anchor: str
    use: ConceptUse
    levels: list[RequirementLevel]

    def levels_in(self, exchange: str | None) -> list[str]:
        """Its levels in the exchange of that name; with None, those that are tied to no exchange."""
        chosen = [each for each in self.levels if (exchange in each.exchanges if exchange else not each.exchanges)]
        return [each.requirement for each in chosen if each.requirement]


@dataclass(eq=False)
class RootEntry:
    anchor: str
    root: ConceptRoot
    lineage: tuple[str, ...]
    """Its entity and that one's supertypes; empty if the release does not know it."""
    concepts: list[ConceptEntry] = field(default_factory=list)
    ancestors: list[RootEntry] = field(default_factory=list)
    """The roots of its supertypes, nearest first."""

    def overrides(self, concept: ConceptEntry) -> bool:
        """Whether this root or one above it withdraws an inherited concept."""
        roots = [self.root, *(each.root for each in self.ancestors)]
        return any(root is overriding for root in roots for overriding in concept.use.overridden_by)


@dataclass(eq=False)
class TemplateEntry:
    anchor: str
    template: ConceptTemplate
    source: str | None
    """Where it comes from, if not from the view."""
    users: list[tuple[RootEntry, ConceptEntry]] = field(default_factory=list)


class Content:
    """A view, resolved as for a check."""

    def __init__(self, view: View, others: Sequence[View] = ()) -> None:
        self.view = view
        self.index = TemplateIndex(view, others)
        demands = RequirementLevels(view, PlanOptions(templates=tuple(others)))
        self.model_views = [each for each, _ in demands.inheritance.model_views]
        self.exchanges = [exchange for each in self.model_views for exchange in each.exchanges]
        self.notices = [each.message for each in demands.inheritance.diagnostics]
        self.roots = list(self._roots())
        by_root = {id(entry.root): entry for entry in self.roots}
        for number, use in enumerate(demands.uses, 1):
            by_root[id(use.root)].concepts.append(ConceptEntry(f"concept-{number}", use, demands.levels(use)))
        self._link_ancestors()
        self._paths = {each.path for each in others}
        self.templates: dict[str, TemplateEntry] = {}
        self._collect_templates()

    @property
    def concepts(self) -> list[ConceptEntry]:
        return [concept for root in self.roots for concept in root.concepts]

    @property
    def columns(self) -> list[str | None]:
        """Those of the exchange matrix: each exchange's name, and None if some level is tied to no exchange."""
        declared = [each.name or each.code or each.uuid for each in self.exchanges]
        used = [name for concept in self.concepts for level in concept.levels for name in level.exchanges]
        untied = [None] if any(concept.levels_in(None) for concept in self.concepts) else []
        return [*dict.fromkeys(declared + used), *untied]

    def _roots(self) -> Iterator[RootEntry]:
        roots = [(root, schema_names(each)) for each in self.model_views for root in each.roots]
        for number, (root, names) in enumerate(roots, 1):
            found = (release.entity(root.applicable_root_entity) for release in known_releases([*names, *USUAL]))
            entity = next(filter(None, found), None)
            yield RootEntry(f"root-{number}", root, entity.lineage if entity else ())

    def _link_ancestors(self) -> None:
        by_entity: defaultdict[str, list[RootEntry]] = defaultdict(list)
        for entry in self.roots:
            if entry.lineage and entry.concepts:
                by_entity[entry.lineage[0]].append(entry)
        for entry in self.roots:
            entry.ancestors = [above for name in entry.lineage[1:] for above in by_entity[name]]

    def _collect_templates(self) -> None:
        """Those that the view uses, and its others that say anything. IfcDoc writes an empty one for each root."""
        for template in self.view.iter_templates():
            if template.rules:
                self._add(template.uuid)
        for root in self.roots:
            for concept in root.concepts:
                used = (each.ref for part in concept.use.parts for references, _ in usages(part) for each in references)
                for entry in filter(None, map(self._add, dict.fromkeys(used))):
                    entry.users.append((root, concept))
            for references, _ in usages(root.root.applicability) if root.root.applicability else ():
                for reference in references:
                    self._add(reference.ref)
        entries = list(self.templates.values())
        for entry in entries:  # grows as references are followed
            for reference in (each for rule in entry.template.rules for each in template_references(rule)):
                if reference.ref not in self.templates and (added := self._add(reference.ref)):
                    entries.append(added)

    def _add(self, uuid: str) -> TemplateEntry | None:
        if uuid not in self.templates and (template := self.index.get(uuid)) is not None:
            path = self.index.path(template)
            source = None if path == self.view.path else path if path in self._paths else "the built-in library"
            self.templates[uuid] = TemplateEntry(f"template-{len(self.templates) + 1}", template, source)
        return self.templates.get(uuid)
