"""Write a view as mvdXML 1.1 or 1.2, losing nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import TypeVar

from lxml import etree

from mvd._base.errors import UsageError, ViewError
from mvd._base.text import listing, printable
from mvd._io.xmlfile import XSI, Element
from mvd.view import elements as mvd
from mvd.view.xml.groups import for_1_2, lone_rule
from mvd.view.xml.vocabulary import IDENTITY, NAMESPACES

T = TypeVar("T")
Value = str | bool | int | float | None

_IFC = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/Add2TC1"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def write_view(view: mvd.View, version: str = "1.1") -> bytes:
    """`view` as an mvdXML document in UTF-8. Raises `ViewError`, naming each feature that `version` cannot hold."""
    if version not in NAMESPACES:
        raise UsageError(f"mvdXML {version} cannot be written; choose 1.1 or 1.2")
    writer = _Writer(view, version)
    root = writer.document()
    if writer.refused:
        features = listing(writer.refused, most=20)
        line = next(iter(writer.refused.values()))
        raise ViewError(f"mvdXML 1.1 cannot hold {features}; write it as 1.2", view.path, line)
    return _DECLARATION + etree.tostring(root, encoding="utf-8", xml_declaration=False, pretty_print=True)


class _Writer:
    def __init__(self, view: mvd.View, version: str) -> None:
        self.view = view
        self.namespace = NAMESPACES[version]
        self.old = version == "1.1"
        self.refused: dict[str, int | None] = {}

    def document(self) -> Element:
        view = self.view
        namespaces = {None: self.namespace} | ({"ifc": _IFC, "xsi": XSI} if view.settings else {})
        root = etree.Element(f"{{{self.namespace}}}mvdXML", nsmap=namespaces)  # type: ignore[arg-type]
        self._identity(root, view)
        if view.settings is not None:
            self._since_1_2(view.settings, DefaultSettings=True)
            settings = self._add(root, "DefaultSettings", precision=view.settings.precision)
            self._list(settings, "Units", view.settings.units, self._unit)
        self._list(root, "Templates", view.templates, self._template)
        self._list(root, "Views", view.model_views, self._model_view)
        return root

    def _add(self, parent: Element, tag: str, text: str = "", /, **attributes: Value) -> Element:
        element = etree.SubElement(parent, f"{{{self.namespace}}}{tag}")
        self._fill(element, text, attributes)
        return element

    def _fill(self, element: Element, text: str, attributes: dict[str, Value]) -> None:
        value: Value = None
        try:
            for name, value in attributes.items():
                if value is not None:
                    element.set(name, str(value).lower() if isinstance(value, bool) else str(value))
            if value := text:
                # Inside CDATA, a carriage return would be read back as a line feed.
                markup = "<" in text and "]]>" not in text and "\r" not in text
                element.text = etree.CDATA(text) if markup else text
        except ValueError:
            cause = f'XML cannot hold a control character in "{printable(str(value))[:60]}"'
            raise ViewError(cause, self.view.path) from None

    def _list(self, parent: Element, tag: str, items: Sequence[T], write: Callable[[Element, T], None]) -> None:
        if items:
            wrapper = self._add(parent, tag)
            for item in items:
                write(wrapper, item)

    def _since_1_2(self, owner: mvd.Element, **features: object) -> None:
        """Note the features in use that only 1.2 has."""
        for name, value in features.items():
            if self.old and value is not None and value != () and value != "":
                self.refused.setdefault(name.replace("_", " "), owner.line)

    def _identity(self, element: Element, item: mvd.Identified, **attributes: Value) -> None:
        identity: dict[str, Value] = {name: getattr(item, name) for name in IDENTITY}
        identity["uuid"] = item.uuid or None
        if isinstance(item, mvd.Applicability):
            identity["name"] = item.name or None
        self._fill(element, "", identity | attributes)
        self._list(element, "Definitions", item.definitions, self._definition)

    def _identified(self, parent: Element, tag: str, item: mvd.Identified, **attributes: Value) -> Element:
        element = self._add(parent, tag)
        self._identity(element, item, **attributes)
        return element

    def _definition(self, parent: Element, definition: mvd.Definition) -> None:
        element = self._add(parent, "Definition")
        if (body := definition.body) is not None:
            self._add(element, "Body", body.text, lang=body.lang, tags=body.tags)
        for link in definition.links:
            self._add(
                element, "Link", link.text, lang=link.lang, title=link.title, category=link.category, href=link.href
            )

    def _unit(self, parent: Element, unit: mvd.Unit) -> None:
        element = etree.SubElement(parent, f"{{{_IFC}}}{unit.tag}")
        attributes: dict[str, Value] = {
            f"{{{XSI}}}{name}" if name in ("type", "nil") else name: f"ifc:{value}" if name == "type" else value
            for name, value in unit.attributes
        }
        self._fill(element, unit.text, attributes)
        for child in unit.children:
            self._unit(element, child)

    def _reference(self, parent: Element, reference: mvd.Reference, tag: str = "Template") -> None:
        newer = {
            "IdPrefix": reference.id_prefix or None,
            "applicableEntityRuleID": reference.applicable_entity_rule_id,
            "baseTemplate": reference.base_template,
        }
        if self.old and parent.tag.endswith("}EntityRule"):
            parent = self._add(parent, "References", IdPrefix=newer.pop("IdPrefix"))
        self._since_1_2(reference, **newer)
        self._add(parent, tag, ref=reference.ref or None, href=reference.href, **newer)

    def _templates(self, parent: Element, owner: mvd.Concept | mvd.Applicability) -> None:
        self._since_1_2(owner, several_Templates=owner.templates[1:])
        for reference in owner.templates:
            self._reference(parent, reference)

    def _messages(self, parent: Element, owner: mvd.Statement | mvd.TemplateRules | mvd.Applicability) -> None:
        self._since_1_2(owner, RuleMessage=owner.messages)
        for message in owner.messages:
            self._add(parent, "RuleMessage", message.text, lang=message.lang, state=message.state)

    def _text(self, item: mvd.Statement) -> str:
        """Bad syntax is written as it is, and stays an error. Any other fault would vanish."""
        if item.error is not None and item.error != mvd.Statement(text=item.text).error:
            raise ViewError(f"cannot be written until this is mended: {item.error}", self.view.path, item.line)
        return item.text

    def _template(self, parent: Element, template: mvd.ConceptTemplate) -> None:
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

    def _attribute_rule(self, parent: Element, rule: mvd.AttributeRule) -> None:
        element = self._add(parent, "AttributeRule", AttributeName=rule.attribute_name)
        self._finish_rule(element, rule)

    def _entity_rule(self, parent: Element, rule: mvd.EntityRule) -> None:
        element = self._add(parent, "EntityRule", EntityName=rule.entity_name)
        for reference in rule.references:
            self._reference(element, reference)
        self._list(element, "AttributeRules", rule.attribute_rules, self._attribute_rule)
        self._finish_rule(element, rule)

    def _finish_rule(self, element: Element, rule: mvd.AttributeRule | mvd.EntityRule) -> None:
        self._fill(element, "", {"RuleID": rule.rule_id, "Description": rule.description})
        self._fill(element, "", {"Cardinality": rule.cardinality})
        self._list(element, "EntityRules", rule.entity_rules, self._entity_rule)
        for (precision, relative), run in groupby(rule.constraints, lambda c: (c.precision, c.relative_precision)):
            self._since_1_2(rule, precision=precision, relativePrecision=relative)
            group = self._add(element, "Constraints", precision=precision, relativePrecision=relative)
            for constraint in run:
                self._messages(self._add(group, "Constraint", Expression=self._text(constraint)), constraint)

    def _model_view(self, parent: Element, view: mvd.ModelView) -> None:
        self._since_1_2(view, nested_Views=view.views)
        element = self._identified(parent, "ModelView", view, applicableSchema=view.applicable_schema)
        if view.base_view is not None:
            self._reference(element, view.base_view, "BaseView")
        self._list(element, "ExchangeRequirements", view.exchanges, self._exchange)
        self._list(element, "Roots", view.roots, self._root)
        self._list(element, "Views", view.views, self._model_view)

    def _exchange(self, parent: Element, exchange: mvd.ExchangeRequirement) -> None:
        self._identified(parent, "ExchangeRequirement", exchange, applicability=exchange.applicability)

    def _root(self, parent: Element, root: mvd.ConceptRoot) -> None:
        entity = root.applicable_root_entity or None
        element = self._identified(parent, "ConceptRoot", root, applicableRootEntity=entity)
        self._applicability(element, root.applicability)
        if root.specializations or root.specializations_definitions:
            self._since_1_2(root, Specializations=True)
            group = self._add(element, "Specializations")
            self._list(group, "Definitions", root.specializations_definitions, self._definition)
            for specialization in root.specializations:
                self._specialization(group, specialization)
        self._list(element, "Concepts", root.concepts, self._concept)

    def _specialization(self, parent: Element, specialization: mvd.Specialization) -> None:
        element = self._add(parent, "Specialization", override=specialization.override or None)
        self._list(element, "Definitions", specialization.definitions, self._definition)
        if specialization.root is not None:
            self._root(element, specialization.root)

    def _applicability(self, parent: Element, applicability: mvd.Applicability | None) -> None:
        if applicability is None:
            return
        bounds = {"minOccurrence": applicability.min_occurrence, "maxOccurrence": applicability.max_occurrence}
        self._since_1_2(applicability, **bounds)
        element = self._identified(parent, "Applicability", applicability, **bounds)
        self._templates(element, applicability)
        self._outermost(element, applicability.rules)
        self._messages(element, applicability)

    def _concept(self, parent: Element, concept: mvd.Concept) -> None:
        override = concept.override if concept.override or concept.base_concept else None
        element = self._identified(parent, "Concept", concept, baseConcept=concept.base_concept, override=override)
        self._templates(element, concept)
        self._list(element, "Requirements", concept.requirements, self._requirement)
        self._outermost(element, concept.rules)
        self._list(element, "SubConcepts", concept.sub_concepts, self._concept)

    def _requirement(self, parent: Element, requirement: mvd.Requirement) -> None:
        self._add(
            parent,
            "Requirement",
            requirement.text,
            exchangeRequirement=requirement.exchange,
            requirement=requirement.level,
            applicability=requirement.applicability,
        )

    def _outermost(self, parent: Element, rule: mvd.Rule | None) -> None:
        if rule is None:
            return
        if self.old:
            rule = rule if isinstance(rule, mvd.TemplateRules) else mvd.TemplateRules(rules=(rule,))
        else:
            # A view that declares 1.2 keeps its own spelling, so that it reads back equal.
            rule = lone_rule(rule) if self.view.mvdxml_version == "1.2" else for_1_2(lone_rule(rule))
        self._rules(parent, () if rule is None else (rule,))

    def _rules(self, parent: Element, rules: Iterable[mvd.Rule]) -> None:
        for rule in rules:
            if isinstance(rule, mvd.TemplateRule):
                self._leaf(parent, rule)
                continue
            self._since_1_2(rule, Applicability_inside_rules=rule.applicability)
            element = self._add(parent, "TemplateRules", operator=rule.operator, Description=rule.description)
            self._applicability(element, rule.applicability)
            self._rules(element, rule.rules)
            self._messages(element, rule)

    def _leaf(self, parent: Element, rule: mvd.TemplateRule) -> None:
        newer: dict[str, Value] = {
            "Order": rule.order,
            "Usage": rule.usage,
            "precision": rule.precision,
            "relativePrecision": rule.relative_precision,
        }
        self._since_1_2(
            rule,
            **newer,
            Requirements_inside_rules=rule.requirements,
            Applicability_inside_rules=rule.applicability,
            Concepts_inside_rules=rule.concepts,
        )
        if rule.negation and self.old:
            parent = self._add(parent, "TemplateRules", operator="nor")
        elif rule.negation:
            newer["negation"] = True
        element = self._add(parent, "TemplateRule", Parameters=self._text(rule), Description=rule.description, **newer)
        self._list(element, "Requirements", rule.requirements, self._requirement)
        self._messages(element, rule)
        self._applicability(element, rule.applicability)
        self._list(element, "References", rule.concepts, self._concept)
