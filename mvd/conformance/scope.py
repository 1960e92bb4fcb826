"""The scope of a view: the entities, attributes and shape representations that it lets a model hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from mvd._base.errors import ViewError
from mvd.conformance.representations import allowed_representations
from mvd.engine.compilation.inheritance import Inheritance, has_content
from mvd.schema import Attribute, Inverse, Release
from mvd.schema.subtypes import TypeHierarchy, declared_type
from mvd.view import (
    Applicability,
    AttributeRule,
    Concept,
    ConceptRoot,
    ConceptTemplate,
    EntityRule,
    ModelView,
    Reference,
    TemplateRule,
    View,
)
from mvd.view.library import TemplateIndex
from mvd.view.parameters.expression import Literal, terms
from mvd.view.releases import known_releases, schema_names
from mvd.view.traversal import parts_of


@dataclass(frozen=True, slots=True, kw_only=True)
class ViewScope:
    """What a view lets a model of one release hold."""

    name: str
    """What messages call the view."""
    release: Release
    entities: frozenset[str]
    """Exactly these are allowed: a subtype is not, unless it is listed too."""
    optional_attributes: frozenset[tuple[str, str]]
    """The optional attributes that the view uses, each as the entity that declares it and its name."""
    representations: Mapping[str, frozenset[str]]
    """The RepresentationTypes of each allowed RepresentationIdentifier. Where none is listed, any is allowed."""

    def uses(self, attribute: Attribute) -> bool:
        """Whether the view has a use for an attribute of one of its entities: it is mandatory, or the view names it."""
        return not attribute.optional or (attribute.owner, attribute.name) in self.optional_attributes


def top_model_views(view: View) -> list[ModelView]:
    """The ModelViews of a view that are not the BaseView of another in it."""
    model_views = list(view.iter_model_views())
    bases = {each.base_view.ref for each in model_views if each.base_view and each.base_view.ref != each.uuid}
    return [each for each in model_views if each.uuid not in bases]


def view_title(view: View) -> str:
    """What messages call a view: the name of its ModelView, else its path."""
    names = [each.name for each in top_model_views(view) if each.name]
    return names[0] if names else view.path


def view_releases(view: View) -> tuple[Release, ...]:
    """The releases that the ModelViews of a view say they are for."""
    return known_releases(name for model_view in view.iter_model_views() for name in schema_names(model_view))


def scope_for(view: View, model_release: Release, templates: Sequence[View] = ()) -> ViewScope:
    """The scope to which a model of `model_release` is held. `templates` are views that have what `view` lacks.

    Raises `ViewError` if the view is for another family of releases, or if its scope cannot be worked out in full.
    """
    if view.derive is not None:
        return scope_of(view.derive(model_release.name), model_release, templates)
    releases = view_releases(view)
    if not releases or model_release in releases:
        return scope_of(view, model_release, templates)
    for release in releases:
        if release.family == model_release.family:
            return scope_of(view, release, templates)
    families = " and ".join(dict.fromkeys(release.family for release in releases))
    raise ViewError(f"the view is for {families}, and the model is {model_release.family}", view.path)


def scope_of(view: View, release: Release, templates: Sequence[View] = ()) -> ViewScope:
    """The scope of a view in one release. `templates` are views that have the templates and BaseViews that it lacks.

    Raises `ViewError` if the view has no root, lacks a template or a BaseView, or has a rule that cannot be read.
    """
    inheritance = Inheritance(view, templates)
    if inheritance.diagnostics:
        missing = inheritance.diagnostics[0]
        raise ViewError("a BaseView is not at hand; name its file with --templates", missing.path, missing.line)
    index = TemplateIndex(view, templates)
    collector = _ScopeCollector(release, index)
    for root, document in inheritance.roots:
        collector.add_root(root, document.path)
    if not collector.entities:
        raise ViewError(f"the view has no ConceptRoot for an entity of {release.family}", view.path)
    roots = [root for root, _ in inheritance.roots]
    return ViewScope(
        name=view_title(view),
        release=release,
        entities=frozenset(collector.entities),
        optional_attributes=frozenset(each for each in collector.attributes if each[0] in collector.entities),
        representations=allowed_representations(roots, index, (view, *templates)),
    )


class _ScopeCollector:
    """Gathers the entities and the optional attributes that roots use, by the rules that IfcDoc follows."""

    def __init__(self, release: Release, index: TemplateIndex) -> None:
        self.entities: set[str] = set()
        self.attributes: set[tuple[str, str]] = set()
        self._release = release
        self._types = TypeHierarchy(release)
        self._index = index
        self._seen_templates: set[str] = set()

    def add_root(self, root: ConceptRoot, path: str) -> None:
        """Add the entity of a root in the file `path`, and what its templates and its TemplateRules name."""
        for part in parts_of(root):
            if isinstance(part, ConceptRoot):
                self._add_entity(part.applicable_root_entity)
            elif isinstance(part, TemplateRule):
                self._add_values(part, path)
            elif isinstance(part, Concept):
                self._add_templates(part.templates, path)
            elif isinstance(part, Applicability):
                # IfcDoc writes an Applicability without rules that names a template which it leaves out.
                needed = [each for each in part.templates if has_content(part.rules) or self._index.get(each.ref)]
                self._add_templates(needed, path)

    def _add_entity(self, name: str) -> None:
        """Add an entity with its supertypes and the entities of its mandatory attributes. Other names are ignored."""
        entity = self._release.entity(name)
        if entity is None or entity.name in self.entities:
            return
        self.entities.add(entity.name)
        for supertype in entity.lineage:
            self._add_entity(supertype)
        for attribute in entity.attributes.values():
            if not attribute.optional:
                self._add_entity(attribute.type.name)

    def _add_values(self, rule: TemplateRule, path: str) -> None:
        """Add each entity that a TemplateRule gives as a value."""
        if rule.error:
            raise ViewError(f"a rule cannot be read: {rule.error}", path, rule.line)
        for term in terms(rule.expression) if rule.expression else ():
            if isinstance(term.right, Literal):
                self._add_entity(term.right.text)

    def _add_templates(self, references: Iterable[Reference], path: str) -> None:
        """Add what the templates apply to and name, which `references` in the file `path` point at."""
        for reference in references:
            if reference.ref in self._seen_templates:
                continue
            template = self._index.get(reference.ref)
            if template is None:
                cause = f"the template {reference.ref} is not at hand; name its file with --templates"
                raise ViewError(cause, path, reference.line)
            self._seen_templates.add(reference.ref)
            self._add_template(template)

    def _add_template(self, template: ConceptTemplate) -> None:
        for entity in template.applicable_entity:
            self._add_entity(entity)
            for rule in template.rules:
                self._add_attribute_rule(rule, entity, self._index.path(template))

    def _add_attribute_rule(self, rule: AttributeRule, owner: str, path: str) -> None:
        """Add the attribute that a rule names on `owner` or its subtypes, its declared entity, and the rules below."""
        for attribute in set(self._types.attributes_named(rule.attribute_name, owner)):
            self._add_entity(declared_type(attribute))
            self._add_attribute(attribute)
        for entity_rule in rule.entity_rules:
            self._add_entity_rule(entity_rule, path)

    def _add_attribute(self, attribute: Attribute | Inverse) -> None:
        """Note an attribute if it is optional. An inverse stands for the attribute that it is the inverse of."""
        if isinstance(attribute, Inverse):
            source = self._release.entity(attribute.entity)
            if source is not None:
                self._add_attribute(source.attributes[attribute.attribute])
        elif attribute.optional:
            self.attributes.add((attribute.owner, attribute.name))

    def _add_entity_rule(self, rule: EntityRule, path: str) -> None:
        self._add_entity(rule.entity_name)
        self._add_templates(rule.references, path)
        for attribute_rule in rule.attribute_rules:
            self._add_attribute_rule(attribute_rule, rule.entity_name, path)
        for subtype_rule in rule.entity_rules:
            self._add_entity_rule(subtype_rule, path)
