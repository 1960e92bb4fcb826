"""Which concepts apply under which roots: baseConcept, override, Specializations and BaseView (3.3.2, 3.3.4)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mvd.results import Diagnostic
from mvd.view import Concept, ConceptRoot, ModelView, Requirement, Rule, TemplateRule, View


@dataclass(frozen=True, eq=False)
class ConceptUse:
    """A concept as it applies to the instances that one root selects."""

    root: ConceptRoot
    concept: Concept
    document: View
    """The file that holds the root."""
    parts: tuple[Concept, ...]
    """The concepts whose rules all have to hold: its bases, then itself. Empty if it only withdraws its base."""
    requirements: tuple[Requirement, ...]
    overridden_by: tuple[ConceptRoot, ...] = ()
    """The roots for whose instances it does not apply."""
    error: Diagnostic | None = None
    """Why it cannot be evaluated, if something that it inherits from is missing."""


class Inheritance:
    """The roots of a view and of its base views, and every use of a concept under them.

    `others` are further documents in which base views and base concepts may be found.
    """

    def __init__(self, view: View, others: Sequence[View] = ()) -> None:
        self.diagnostics: list[Diagnostic] = []
        """One for each BaseView that is not at hand."""
        self.model_views = self._with_base_views(view, others)
        self.roots: list[tuple[ConceptRoot, View]] = []
        for model_view, document in self.model_views:
            self.roots += [(root, document) for root in model_view.roots]

        # Where a uuid is used twice, the first root that has it wins.
        self._roots_by_uuid = {root.uuid: root for root, _ in reversed(self.roots)}
        declared = [root for root, _ in self.roots]
        for other in others:
            declared += other.iter_roots()
        self._concepts_by_uuid: dict[str, Concept] = {}
        for root in reversed(declared):
            self._concepts_by_uuid.update({concept.uuid: concept for concept in _with_sub_concepts(root.concepts)})

        self._roots_overriding_concept: defaultdict[str, list[ConceptRoot]] = defaultdict(list)
        self._roots_overriding_root: defaultdict[str, list[ConceptRoot]] = defaultdict(list)
        for root, _ in self.roots:
            self._note_overrides(root)
        self.uses: list[ConceptUse] = []
        for root, document in self.roots:
            self.uses += self._uses_under(root, document)

    def _with_base_views(self, view: View, others: Sequence[View]) -> list[tuple[ModelView, View]]:
        """The ModelViews of `view`, then their BaseViews at any depth, each with the document that holds it."""
        by_uuid: dict[str, tuple[ModelView, View]] = {}
        for document in reversed((view, *others)):
            by_uuid.update({model_view.uuid: (model_view, document) for model_view in document.iter_model_views()})
        found = [(model_view, view) for model_view in view.iter_model_views()]
        for model_view, document in found:  # grows as bases are found
            reference = model_view.base_view
            if reference is None or not (reference.ref or reference.href):
                continue
            if reference.ref in by_uuid:
                included = {id(each) for each, _ in found}
                base, base_document = by_uuid[reference.ref]
                found += [(each, base_document) for each in base.walk() if id(each) not in included]
            else:
                message = (
                    f"the BaseView {reference.ref or reference.href} of {model_view.name!r} is not at hand, so its "
                    "roots are not checked; name its file with --templates"
                )
                missing = Diagnostic("unknown-base-view", "warning", message, document.path, reference.line)
                self.diagnostics.append(missing)
        return found

    def _note_overrides(self, root: ConceptRoot) -> None:
        """Record the base concepts and the specialised roots that `root` replaces for its own instances."""
        for concept in _with_sub_concepts(root.concepts):
            if concept.override:
                for base in self._bases(concept):
                    self._roots_overriding_concept[base.uuid].append(root)
        for specialization in root.specializations:
            if specialization.override and specialization.root and specialization.root.uuid != root.uuid:
                self._roots_overriding_root[specialization.root.uuid].append(root)

    def _bases(self, concept: Concept) -> list[Concept]:
        """A concept's baseConcept, that one's baseConcept, and so on, as far as they are known and do not repeat."""
        chain = {concept.uuid: concept}
        while concept.base_concept in self._concepts_by_uuid and concept.base_concept not in chain:
            concept = self._concepts_by_uuid[concept.base_concept]
            chain[concept.uuid] = concept
        return list(chain.values())[1:]

    def _uses_under(self, root: ConceptRoot, document: View) -> Iterator[ConceptUse]:
        """Yield a root's own concepts, then those of the roots that its Specializations name."""
        sources = [root]
        for source in sources:  # grows as Specializations are followed
            for concept in _with_sub_concepts(source.concepts):
                yield self._use(root, concept, document)
            for specialization in source.specializations:
                named = specialization.root
                if specialization.override or named is None:
                    continue
                reused = self._roots_by_uuid.get(named.uuid, named)
                if reused is named and not (named.concepts or named.specializations):
                    yield _use_of_missing_root(root, named, document, specialization.line)
                elif all(reused is not each for each in sources):
                    sources.append(reused)

    def _use(self, root: ConceptRoot, concept: Concept, document: View) -> ConceptUse:
        """A concept under a root, with what it inherits from its base concepts up to the first that overrides."""
        chain = [concept, *self._bases(concept)]
        parts: list[Concept] = []
        error = None
        for index, current in enumerate(chain):
            base = chain[index + 1] if index + 1 < len(chain) else None
            if base is None or has_content(current.rules) or current.templates not in ((), base.templates):
                parts.insert(0, _with_inherited_templates(chain[index:]))
            if current.override:
                break
            if base is None and current.base_concept:
                error = self._missing_base_concept(current, document)
        requirements = next((each.requirements for each in chain if each.requirements), ())
        overriding = self._roots_overriding_concept[concept.uuid] + self._roots_overriding_root[root.uuid]
        return ConceptUse(root, concept, document, tuple(parts), requirements, tuple(overriding), error)

    def _missing_base_concept(self, concept: Concept, document: View) -> Diagnostic:
        """The error for a concept whose baseConcept could not be followed."""
        cause = "leads in a circle" if concept.base_concept in self._concepts_by_uuid else "is not in the view"
        message = f"the baseConcept {concept.base_concept} {cause}"
        return Diagnostic("unknown-base-concept", "error", message, document.path, concept.line)


def has_content(rule: Rule | None) -> bool:
    """Whether anything is left of a rule once empty groups and empty Parameters are dropped."""
    if rule is None:
        return False
    if isinstance(rule, TemplateRule):
        return bool(rule.expression or rule.error or rule.concepts or rule.applicability)
    return rule.applicability is not None or any(map(has_content, rule.rules))


def _with_inherited_templates(concept_and_bases: Sequence[Concept]) -> Concept:
    """The first concept of the list. If it names no template, it gets those of its nearest base that does."""
    concept = concept_and_bases[0]
    if concept.templates:
        return concept
    templates = next((base.templates for base in concept_and_bases if base.templates), ())
    return replace(concept, templates=templates)


def _use_of_missing_root(root: ConceptRoot, named: ConceptRoot, document: View, line: int | None) -> ConceptUse:
    """A concept that is not evaluable, in place of those of a root that a Specialization names and the view lacks."""
    message = f"the Specialization names the ConceptRoot {named.uuid}, which is not in the view"
    error = Diagnostic("unknown-root", "error", message, document.path, line)
    stand_in = Concept(uuid=named.uuid, name=named.name or "Specialization", line=line)
    return ConceptUse(root, stand_in, document, (stand_in,), (), error=error)


def _with_sub_concepts(concepts: Sequence[Concept], inherited: tuple[Requirement, ...] = ()) -> Iterator[Concept]:
    """Yield concepts and their SubConcepts, which take their parent's Requirements if they have none.

    A concept that is only a heading over SubConcepts is left out.
    """
    for concept in concepts:
        requirements = concept.requirements or inherited
        if concept.templates or concept.rules or concept.base_concept or not concept.sub_concepts:
            yield concept if requirements == concept.requirements else replace(concept, requirements=requirements)
        yield from _with_sub_concepts(concept.sub_concepts, requirements)
