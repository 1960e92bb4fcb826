"""What each element of mvdXML may hold, by the XSDs and by the tools that depart from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

NAMESPACES = {
    "1.1": "http://buildingsmart-tech.org/mvd/XML/1.1",
    "1.2": "https://standards.buildingsmart.org/MVD/RELEASE/mvdXML/v1-2/",
}
IDENTITY = ("uuid", "name", "code", "version", "status", "author", "owner", "copyright")

DIAGNOSTICS: Mapping[str, Literal["info", "warning"]] = {
    "view-namespace": "info",
    "view-fragment": "info",
    "view-spelling": "info",
    "view-structure": "info",
    "view-older-feature": "info",
    "view-newer-feature": "info",
    "view-identity": "info",
    "view-older-level": "info",
    "view-ignored": "warning",
    "view-encoding": "warning",
}
"""The reader's codes, with their severities."""


class Content(NamedTuple):
    """The names that an element may hold: attributes start with ``@``, and ``A/B`` is a list A of elements B."""

    common: str
    since_1_2: str = ""
    until_1_1: str = ""
    older: str = ""
    """In mvdXML 1.0 only."""
    dialect: str = ""
    """In neither XSD."""


_IDENTITY = " ".join(f"@{name}" for name in IDENTITY)
_IDENTIFIED = f"{_IDENTITY} Definitions/Definition"
_PRECISION = "@precision @relativePrecision"
_REFERENCE = Content("@ref @href", since_1_2="@IdPrefix @applicableEntityRuleID @baseTemplate")

CONTENT = {
    "mvdXML": Content(
        f"{_IDENTITY} Templates/ConceptTemplate Views/ModelView",
        since_1_2="DefaultSettings",
        dialect="Definitions/Definition",
    ),
    "DefaultSettings": Content("@precision Units"),
    "Definition": Content("Body Link", dialect="Links/Link"),
    "Body": Content("@lang @tags"),
    "Link": Content("@href @lang @title @category"),
    "ConceptTemplate": Content(
        f"{_IDENTIFIED} @applicableSchema @applicableEntity @isPartial Rules/AttributeRule SubTemplates/ConceptTemplate"
    ),
    "AttributeRule": Content(
        "@AttributeName @RuleID @Description EntityRules/EntityRule Constraints", older="@Cardinality"
    ),
    "EntityRule": Content(
        "@EntityName @RuleID @Description AttributeRules/AttributeRule Constraints",
        since_1_2="Template",
        until_1_1="References",
        older="@Cardinality EntityRules/EntityRule",
    ),
    "References": Content("@IdPrefix Template"),
    "Template": _REFERENCE,
    "BaseView": _REFERENCE,
    "Constraints": Content("Constraint", since_1_2=_PRECISION),
    "Constraint": Content("@Expression", since_1_2="RuleMessage", dialect=_PRECISION),
    "ModelView": Content(
        f"{_IDENTIFIED} @applicableSchema BaseView ExchangeRequirements/ExchangeRequirement Roots/ConceptRoot",
        since_1_2="Views/ModelView",
    ),
    "ExchangeRequirement": Content(f"{_IDENTIFIED} @applicability"),
    "ConceptRoot": Content(
        f"{_IDENTIFIED} @applicableRootEntity Applicability Concepts/Concept",
        since_1_2="Specializations",
        older="Requirements/Requirement",
        dialect="@minOccurrence @maxOccurrence @ref",
    ),
    "Specializations": Content("Definitions/Definition Specialization"),
    "Specialization": Content("@override Definitions/Definition ConceptRoot"),
    "Applicability": Content(
        "Definitions/Definition Template TemplateRules",
        since_1_2="@minOccurrence @maxOccurrence TemplateRule RuleMessage",
        older="Rules",
        dialect=f"{_IDENTITY} References",
    ),
    "Concept": Content(
        f"{_IDENTIFIED} @baseConcept @override Template Requirements/Requirement TemplateRules",
        since_1_2="TemplateRule",
        older="Rules SubConcepts/Concept",
        dialect="References",
    ),
    "Requirement": Content("@exchangeRequirement @requirement @applicability"),
    "TemplateRules": Content(
        "@operator @Description TemplateRules TemplateRule",
        since_1_2="Applicability RuleMessage",
        older="Rules",
        dialect="@negation",
    ),
    "TemplateRule": Content(
        "@Parameters @Description",
        since_1_2=f"@Order @Usage @negation {_PRECISION} Requirements/Requirement RuleMessage Applicability",
        dialect="References/Concept",
    ),
    "RuleMessage": Content("@lang @state"),
}

WITH_TEXT = frozenset({"Body", "Link", "RuleMessage"})
"""Elements whose content is text or markup for people."""
WITH_PLAIN_TEXT = frozenset({"Requirement", "Template", "BaseView"})
DOCUMENTATION = frozenset({"Definitions", "Definition", "Links", "Body", "Link", "RuleMessage", "ExchangeRequirement"})
"""Nothing inside these can change a verdict."""
EXACT = frozenset(
    {"TemplateRule", "TemplateRules", "Applicability", "Constraint", "Constraints", "Requirement", "Template"}
    | {"References", "DefaultSettings", "Specialization"}
)
"""Any unknown attribute of these might change a verdict."""
