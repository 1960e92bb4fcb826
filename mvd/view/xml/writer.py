"""Write a view as mvdXML 1.1 or 1.2, losing nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import TypeVar

from lxml import etree

from mvd._base.errors import UsageError, ViewError
from mvd._base.text import listing, printable
from mvd._io.xmlfile import XSI, Element
from mvd.view.elements import (
    Applicability,
    AttributeRule,
    Concept,
    ConceptRoot,
    ConceptTemplate,
    Constraint,
    Definition,
    EntityRule,
    ExchangeRequirement,
    Identified,
    ModelView,
    Reference,
    Requirement,
    Rule,
    Specialization,
    Statement,
    TemplateRule,
    TemplateRules,
    Unit,
    View,
)
from mvd.view.elements import Element as ViewElement
from mvd.view.xml.groups import for_1_2, lone_rule
from mvd.view.xml.vocabulary import IDENTITY, NAMESPACES

T = TypeVar("T")
Value = str | bool | int | float | None

_IFC = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/Add2TC1"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def write_view(view: View, version: str = "1.1") -> bytes:
    """A view as an mvdXML document in UTF-8. Raises `ViewError`, naming each feature that the version cannot hold.

    :param view: the view to write.
    :param version: ``1.1`` or ``1.2``.
    """
    if version not in NAMESPACES:
        raise UsageError(f"mvdXML {version} cannot be written; choose 1.1 or 1.2")
    writer = _MvdXmlWriter(view, version)
    root = writer.document()
    if writer.refused:
        features = listing(writer.refused, most=20)
        line = next(iter(writer.refused.values()))
        raise ViewError(f"mvdXML 1.1 cannot hold {features}; write it as 1.2", view.path, line)
    return _DECLARATION + etree.tostring(root, encoding="utf-8", xml_declaration=False, pretty_print=True)


class _MvdXmlWriter:
    """Builds the XML of one view. A method that is named for an element adds that element to a `parent`.

    Whatever mvdXML 1.1 cannot hold is written all the same, and listed in `refused` with its first line.
    """

    def __init__(self, view: View, version: str) -> None:
        self.view = view
        self.namespace = NAMESPACES[version]
        self.is_1_1 = version == "1.1"
        self.refused: dict[str, int | None] = {}

    def document(self) -> Element:
        """The ``mvdXML`` element, with everything in it."""
        view = self.view
        namespaces: dict[str | None, str] = {None: self.namespace}
        if view.settings is not None:
            namespaces |= {"ifc": _IFC, "xsi": XSI}
        root = etree.Element(f"{{{self.namespace}}}mvdXML", nsmap=namespaces)  # type: ignore[arg-type]
        self._identity(root, view)
        if view.settings is not None:
            self._refuse_in_1_1(view.settings, {"DefaultSettings": True})
            settings = self._add(root, "DefaultSettings", precision=view.settings.precision)
            self._list(settings, "Units", view.settings.units, self._unit)
        self._list(root, "Templates", view.templates, self._template)
        self._list(root, "Views", view.model_views, self._model_view)
        return root

    def _add(self, parent: Element, tag: str, text: str = "", /, **attributes: Value) -> Element:
        """Add an element with that text to `parent`, and return it. Attributes that are None are left out."""
        element = etree.SubElement(parent, f"{{{self.namespace}}}{tag}")
        self._set_attributes(element, attributes)
        self._set_text(element, text)
        return element

    def _set_attributes(self, element: Element, attributes: Mapping[str, Value]) -> None:
        """Set XML attributes, except those that are None."""
        for name, value in attributes.items():
            if value is None:
                continue
            text = str(value).lower() if isinstance(value, bool) else str(value)
            try:
                element.set(name, text)
            except ValueError:
                raise self._control_character_error(text) from None

    def _set_text(self, element: Element, text: str) -> None:
        """Set the text of an element, if there is any. Markup goes into CDATA where that can hold it."""
        if not text:
            return
        # Inside CDATA, a carriage return would be read back as a line feed.
        as_cdata = "<" in text and "]]>" not in text and "\r" not in text
        try:
            element.text = etree.CDATA(text) if as_cdata else text
        except ValueError:
            raise self._control_character_error(text) from None

    def _control_character_error(self, text: str) -> ViewError:
        return ViewError(f'XML cannot hold a control character in "{printable(text)[:60]}"', self.view.path)

    def _list(self, parent: Element, tag: str, items: Sequence[T], write: Callable[[Element, T], None]) -> None:
        """Add a list element such as ``Concepts``, and `write` each item into it. An empty list is left out."""
        if items:
            wrapper = self._add(parent, tag)
            for item in items:
                write(wrapper, item)

    def _refuse_in_1_1(self, owner: ViewElement, features: Mapping[str, object]) -> None:
        """When writing 1.1, refuse those `features` of `owner`, all new in 1.2, whose value is not None or empty."""
        if not self.is_1_1:
            return
        for name, value in features.items():
            if value not in (None, (), ""):
                self.refused.setdefault(name, owner.line)

    def _identity(self, element: Element, item: Identified, **attributes: Value) -> None:
        """Give an element the identity attributes and the Definitions of `item`, and any further `attributes`."""
        identity: dict[str, Value] = {name: getattr(item, name) for name in IDENTITY}
        identity["uuid"] = item.uuid or None
        if isinstance(item, Applicability):
            identity["name"] = item.name or None
        self._set_attributes(element, identity | attributes)
        self._list(element, "Definitions", item.definitions, self._definition)

    def _identified(self, parent: Element, tag: str, item: Identified, **attributes: Value) -> Element:
        """Add an element with the identity of `item` and any further `attributes`, and return it."""
        element = self._add(parent, tag)
        self._identity(element, item, **attributes)
        return element

    def _definition(self, parent: Element, definition: Definition) -> None:
        element = self._add(parent, "Definition")
        body = definition.body
        if body is not None:
            self._add(element, "Body", body.text, lang=body.lang, tags=body.tags)
        for link in definition.links:
            self._add(
                element, "Link", link.text, lang=link.lang, title=link.title, category=link.category, href=link.href
            )

    def _unit(self, parent: Element, unit: Unit) -> None:
        """Add an ifcXML element of ``Units``, with the namespaces back that the reader took off."""
        element = etree.SubElement(parent, f"{{{_IFC}}}{unit.tag}")
        attributes = {}
        for name, value in unit.attributes:
            if name == "type":
                attributes[f"{{{XSI}}}type"] = f"ifc:{value}"
            elif name == "nil":
                attributes[f"{{{XSI}}}nil"] = value
            else:
                attributes[name] = value
        self._set_attributes(element, attributes)
        self._set_text(element, unit.text)
        for child in unit.children:
            self._unit(element, child)

    def _reference(self, parent: Element, reference: Reference, tag: str = "Template") -> None:
        """Add a Template or a BaseView. In an EntityRule of 1.1 it stands in ``References``, which has the IdPrefix."""
        newer = {
            "IdPrefix": reference.id_prefix or None,
            "applicableEntityRuleID": reference.applicable_entity_rule_id,
            "baseTemplate": reference.base_template,
        }
        if self.is_1_1 and parent.tag.endswith("}EntityRule"):
            parent = self._add(parent, "References", IdPrefix=newer.pop("IdPrefix"))
        self._refuse_in_1_1(reference, newer)
        self._add(parent, tag, ref=reference.ref or None, href=reference.href, **newer)

    def _templates(self, parent: Element, owner: Concept | Applicability) -> None:
        """Add the references of a concept or an applicability to its templates."""
        self._refuse_in_1_1(owner, {"several Templates": owner.templates[1:]})
        for reference in owner.templates:
            self._reference(parent, reference)

    def _messages(self, parent: Element, owner: Statement | TemplateRules | Applicability) -> None:
        self._refuse_in_1_1(owner, {"RuleMessage": owner.messages})
        for message in owner.messages:
            self._add(parent, "RuleMessage", message.text, lang=message.lang, state=message.state)

    def _expression_text(self, item: Statement) -> str:
        """The expression of a rule or a Constraint. Bad syntax stays an error when written; other faults raise."""
        if item.error is not None and item.error != Statement(text=item.text).error:
            raise ViewError(f"cannot be written until this is mended: {item.error}", self.view.path, item.line)
        return item.text

    def _template(self, parent: Element, template: ConceptTemplate) -> None:
        element = self._identified(
            parent,
            "ConceptTemplate",
            template,
            applicableSchema=" ".join(template.applicable_schema),
            applicableEntity=" ".join(template.applicable_entity) or None,
            isPartial=template.is_partial or None,
        )
        self._list(element, "Rules", template.rules, self._attribute_rule)
        self._list(element, "SubTemplates", template.sub_templates, self._template)

    def _attribute_rule(self, parent: Element, rule: AttributeRule) -> None:
        element = self._add(parent, "AttributeRule", AttributeName=rule.attribute_name)
        self._finish_rule(element, rule)

    def _entity_rule(self, parent: Element, rule: EntityRule) -> None:
        element = self._add(parent, "EntityRule", EntityName=rule.entity_name)
        for reference in rule.references:
            self._reference(element, reference)
        self._list(element, "AttributeRules", rule.attribute_rules, self._attribute_rule)
        self._finish_rule(element, rule)

    def _finish_rule(self, element: Element, rule: AttributeRule | EntityRule) -> None:
        """Write what AttributeRule and EntityRule share. Neighbouring Constraints of one precision share a list."""
        self._set_attributes(element, {"RuleID": rule.rule_id, "Description": rule.description})
        self._set_attributes(element, {"Cardinality": rule.cardinality})
        self._list(element, "EntityRules", rule.entity_rules, self._entity_rule)
        for (precision, relative), run in groupby(rule.constraints, _precision_of):
            self._refuse_in_1_1(rule, {"precision": precision, "relativePrecision": relative})
            group = self._add(element, "Constraints", precision=precision, relativePrecision=relative)
            for constraint in run:
                child = self._add(group, "Constraint", Expression=self._expression_text(constraint))
                self._messages(child, constraint)

    def _model_view(self, parent: Element, view: ModelView) -> None:
        self._refuse_in_1_1(view, {"nested Views": view.views})
        element = self._identified(parent, "ModelView", view, applicableSchema=view.applicable_schema)
        if view.base_view is not None:
            self._reference(element, view.base_view, "BaseView")
        self._list(element, "ExchangeRequirements", view.exchanges, self._exchange)
        self._list(element, "Roots", view.roots, self._root)
        self._list(element, "Views", view.views, self._model_view)

    def _exchange(self, parent: Element, exchange: ExchangeRequirement) -> None:
        self._identified(parent, "ExchangeRequirement", exchange, applicability=exchange.applicability)

    def _root(self, parent: Element, root: ConceptRoot) -> None:
        entity = root.applicable_root_entity or None
        element = self._identified(parent, "ConceptRoot", root, applicableRootEntity=entity)
        self._applicability(element, root.applicability)
        if root.specializations or root.specializations_definitions:
            self._refuse_in_1_1(root, {"Specializations": True})
            group = self._add(element, "Specializations")
            self._list(group, "Definitions", root.specializations_definitions, self._definition)
            for specialization in root.specializations:
                self._specialization(group, specialization)
        self._list(element, "Concepts", root.concepts, self._concept)

    def _specialization(self, parent: Element, specialization: Specialization) -> None:
        element = self._add(parent, "Specialization", override=specialization.override or None)
        self._list(element, "Definitions", specialization.definitions, self._definition)
        if specialization.root is not None:
            self._root(element, specialization.root)

    def _applicability(self, parent: Element, applicability: Applicability | None) -> None:
        if applicability is None:
            return
        bounds = {"minOccurrence": applicability.min_occurrence, "maxOccurrence": applicability.max_occurrence}
        self._refuse_in_1_1(applicability, bounds)
        element = self._identified(parent, "Applicability", applicability, **bounds)
        self._templates(element, applicability)
        self._outermost(element, applicability.rules)
        self._messages(element, applicability)

    def _concept(self, parent: Element, concept: Concept) -> None:
        override = concept.override if concept.override or concept.base_concept else None
        element = self._identified(parent, "Concept", concept, baseConcept=concept.base_concept, override=override)
        self._templates(element, concept)
        self._list(element, "Requirements", concept.requirements, self._requirement)
        self._outermost(element, concept.rules)
        self._list(element, "SubConcepts", concept.sub_concepts, self._concept)

    def _requirement(self, parent: Element, requirement: Requirement) -> None:
        self._add(
            parent,
            "Requirement",
            requirement.text,
            exchangeRequirement=requirement.exchange,
            requirement=requirement.level,
            applicability=requirement.applicability,
        )

    def _outermost(self, parent: Element, rule: Rule | None) -> None:
        """Add the rules of a concept or an applicability. 1.1 wants a group there; 1.2 wants no group of one."""
        if rule is None:
            return
        if self.is_1_1:
            rule = rule if isinstance(rule, TemplateRules) else TemplateRules(rules=(rule,))
        elif self.view.mvdxml_version == "1.2":
            # A view that declares 1.2 keeps its own spelling, so that it reads back equal.
            rule = lone_rule(rule)
        else:
            rule = for_1_2(lone_rule(rule))
        if rule is not None:
            self._rules(parent, [rule])

    def _rules(self, parent: Element, rules: Iterable[Rule]) -> None:
        """Add each rule as a TemplateRule, or as a TemplateRules with its members."""
        for rule in rules:
            if isinstance(rule, TemplateRule):
                self._template_rule(parent, rule)
                continue
            self._refuse_in_1_1(rule, {"Applicability inside rules": rule.applicability})
            element = self._add(parent, "TemplateRules", operator=rule.operator, Description=rule.description)
            self._applicability(element, rule.applicability)
            self._rules(element, rule.rules)
            self._messages(element, rule)

    def _template_rule(self, parent: Element, rule: TemplateRule) -> None:
        """Add a TemplateRule. 1.1 has no ``negation``, so there a negated rule stands in a ``nor`` group."""
        newer: dict[str, Value] = {
            "Order": rule.order,
            "Usage": rule.usage,
            "precision": rule.precision,
            "relativePrecision": rule.relative_precision,
        }
        self._refuse_in_1_1(rule, newer)
        self._refuse_in_1_1(rule, {"Requirements inside rules": rule.requirements})
        self._refuse_in_1_1(rule, {"Applicability inside rules": rule.applicability})
        self._refuse_in_1_1(rule, {"Concepts inside rules": rule.concepts})
        if rule.negation and self.is_1_1:
            parent = self._add(parent, "TemplateRules", operator="nor")
        elif rule.negation:
            newer["negation"] = True
        element = self._add(
            parent, "TemplateRule", Parameters=self._expression_text(rule), Description=rule.description, **newer
        )
        self._list(element, "Requirements", rule.requirements, self._requirement)
        self._messages(element, rule)
        self._applicability(element, rule.applicability)
        self._list(element, "References", rule.concepts, self._concept)


def _precision_of(constraint: Constraint) -> tuple[float | None, bool | None]:
    return constraint.precision, constraint.relative_precision
