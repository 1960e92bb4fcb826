"""Which concepts apply under which roots: baseConcept, override, Specializations and BaseView (3.3.2, 3.3.4)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mvd.results import Diagnostic
from mvd.view import Concept, ConceptRoot, ModelView, Requirement, Rule, TemplateRule, View


@dataclass(frozen=True, eq=False)
class ConceptUse:
    """A concept as it applies to the instances that a root selects."""

    root: ConceptRoot
    concept: Concept
    document: View
    parts: tuple[Concept, ...]
    """The concepts whose rules all have to hold: its bases, then itself. None if it only withdraws its base."""
    requirements: tuple[Requirement, ...]
    overridden_by: tuple[ConceptRoot, ...] = ()
    """The roots for whose instances it does not apply."""
    defect: Diagnostic | None = None


class Inheritance:
    """The roots of a view and of its base views, and every use of a concept under them."""

    def __init__(self, view: View, others: Sequence[View] = ()) -> None:
        self.diagnostics: list[Diagnostic] = []
        self.model_views = self._with_bases(view, others)
        self.roots = [(root, document) for each, document in self.model_views for root in each.roots]
        self._roots = {root.uuid: root for root, _ in reversed(self.roots)}
        declared = [root for root, _ in self.roots] + [root for other in others for root in other.iter_roots()]
        self._concepts = {each.uuid: each for root in reversed(declared) for each in _concepts(root.concepts)}
        self._concept_overrides: defaultdict[str, list[ConceptRoot]] = defaultdict(list)
        self._root_overrides: defaultdict[str, list[ConceptRoot]] = defaultdict(list)
        for root, _ in self.roots:
            self._note_overrides(root)
        self.uses = [use for root, document in self.roots for use in self._uses(root, document)]

    def _with_bases(self, view: View, others: Sequence[View]) -> list[tuple[ModelView, View]]:
        found = [(each, view) for each in view.iter_model_views()]
        known = {each.uuid: (each, other) for other in reversed((view, *others)) for each in other.iter_model_views()}
        for model_view, document in found:  # grows as bases are found
            base = model_view.base_view
            if base is None or not (base.ref or base.href):
                continue
            if base.ref in known:
                included = {id(each) for each, _ in found}
                first, home = known[base.ref]
                found += [(each, home) for each in first.walk() if id(each) not in included]
            else:
                message = (
                    f"the BaseView {base.ref or base.href} of {model_view.name!r} is not at hand, so its roots are "
                    "not checked; name its file with --templates"
                )
                self.diagnostics.append(Diagnostic("unknown-base-view", "warning", message, document.path, base.line))
        return found

    def _note_overrides(self, root: ConceptRoot) -> None:
        for concept in _concepts(root.concepts):
            if concept.override:
                for base in self._bases(concept):
                    self._concept_overrides[base.uuid].append(root)
        for specialization in root.specializations:
            if specialization.override and specialization.root and specialization.root.uuid != root.uuid:
                self._root_overrides[specialization.root.uuid].append(root)

    def _bases(self, concept: Concept) -> list[Concept]:
        """Its base, that one's base, and so on, as far as they are known and do not repeat."""
        chain = {concept.uuid: concept}
        while concept.base_concept in self._concepts and concept.base_concept not in chain:
            concept = self._concepts[concept.base_concept]
            chain[concept.uuid] = concept
        return list(chain.values())[1:]

    def _uses(self, root: ConceptRoot, document: View) -> Iterator[ConceptUse]:
        sources = [root]
        for source in sources:  # grows as Specializations are followed
            for concept in _concepts(source.concepts):
                yield self._use(root, concept, document)
            for specialization in source.specializations:
                if specialization.override or (named := specialization.root) is None:
                    continue
                reused = self._roots.get(named.uuid, named)
                if reused is named and not (named.concepts or named.specializations):
                    message = f"the Specialization names the ConceptRoot {named.uuid}, which is not in the view"
                    defect = Diagnostic("unknown-root", "error", message, document.path, specialization.line)
                    missing = Concept(uuid=named.uuid, name=named.name or "Specialization", line=specialization.line)
                    yield ConceptUse(root, missing, document, (missing,), (), defect=defect)
                elif all(reused is not each for each in sources):
                    sources.append(reused)

    def _use(self, root: ConceptRoot, concept: Concept, document: View) -> ConceptUse:
        chain = [concept, *self._bases(concept)]
        parts: list[Concept] = []
        defect = None
        for index, each in enumerate(chain):
            base = chain[index + 1] if index + 1 < len(chain) else None
            templates = next((one.templates for one in chain[index:] if one.templates), ())
            if base is None or has_content(each.rules) or each.templates not in ((), base.templates):
                parts.insert(0, each if each.templates else replace(each, templates=templates))
            if each.override:
                break
            if base is None and each.base_concept:
                cause = "leads in a circle" if each.base_concept in self._concepts else "is not in the view"
                message = f"the baseConcept {each.base_concept} {cause}"
                defect = Diagnostic("unknown-base-concept", "error", message, document.path, each.line)
        requirements = next((each.requirements for each in chain if each.requirements), ())
        overriding = (*self._concept_overrides.get(concept.uuid, ()), *self._root_overrides.get(root.uuid, ()))
        return ConceptUse(root, concept, document, tuple(parts), requirements, overriding, defect)


def has_content(rule: Rule | None) -> bool:
    """Whether anything is left of a rule once empty groups and empty Parameters are dropped."""
    if rule is None:
        return False
    if isinstance(rule, TemplateRule):
        return bool(rule.expression or rule.error or rule.concepts or rule.applicability)
    return rule.applicability is not None or any(map(has_content, rule.rules))


def _concepts(concepts: Sequence[Concept], inherited: tuple[Requirement, ...] = ()) -> Iterator[Concept]:
    """Yield concepts and their SubConcepts, which take their parent's Requirements if they have none."""
    for concept in concepts:
        requirements = concept.requirements or inherited
        if concept.templates or concept.rules or concept.base_concept or not concept.sub_concepts:
            yield concept if requirements == concept.requirements else replace(concept, requirements=requirements)
        yield from _concepts(concept.sub_concepts, requirements)
