"""What each element of mvdXML may hold, by the XSDs and by the tools that depart from them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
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
    "view-default-level": "warning",
    "view-ignored": "warning",
    "view-encoding": "warning",
}
"""The reader's codes, with their severities."""


class AllowedNames(NamedTuple):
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
_REFERENCE = AllowedNames("@ref @href", since_1_2="@IdPrefix @applicableEntityRuleID @baseTemplate")

ALLOWED_NAMES = {
    "mvdXML": AllowedNames(
        f"{_IDENTITY} Templates/ConceptTemplate Views/ModelView",
        since_1_2="DefaultSettings",
        dialect="Definitions/Definition",
    ),
    "DefaultSettings": AllowedNames("@precision Units"),
    "Definition": AllowedNames("Body Link", dialect="Links/Link"),
    "Body": AllowedNames("@lang @tags"),
    "Link": AllowedNames("@href @lang @title @category"),
    "ConceptTemplate": AllowedNames(
        f"{_IDENTIFIED} @applicableSchema @applicableEntity @isPartial Rules/AttributeRule SubTemplates/ConceptTemplate"
    ),
    "AttributeRule": AllowedNames(
        "@AttributeName @RuleID @Description EntityRules/EntityRule Constraints", older="@Cardinality"
    ),
    "EntityRule": AllowedNames(
        "@EntityName @RuleID @Description AttributeRules/AttributeRule Constraints",
        since_1_2="Template",
        until_1_1="References",
        older="@Cardinality EntityRules/EntityRule",
    ),
    "References": AllowedNames("@IdPrefix Template"),
    "Template": _REFERENCE,
    "BaseView": _REFERENCE,
    "Constraints": AllowedNames("Constraint", since_1_2=_PRECISION),
    "Constraint": AllowedNames("@Expression", since_1_2="RuleMessage", dialect=_PRECISION),
    "ModelView": AllowedNames(
        f"{_IDENTIFIED} @applicableSchema BaseView ExchangeRequirements/ExchangeRequirement Roots/ConceptRoot",
        since_1_2="Views/ModelView",
    ),
    "ExchangeRequirement": AllowedNames(f"{_IDENTIFIED} @applicability"),
    "ConceptRoot": AllowedNames(
        f"{_IDENTIFIED} @applicableRootEntity Applicability Concepts/Concept",
        since_1_2="Specializations",
        older="Requirements/Requirement",
        dialect="@minOccurrence @maxOccurrence @ref",
    ),
    "Specializations": AllowedNames("Definitions/Definition Specialization"),
    "Specialization": AllowedNames("@override Definitions/Definition ConceptRoot"),
    "Applicability": AllowedNames(
        "Definitions/Definition Template TemplateRules",
        since_1_2="@minOccurrence @maxOccurrence TemplateRule RuleMessage",
        older="Rules",
        dialect=f"{_IDENTITY} References",
    ),
    "Concept": AllowedNames(
        f"{_IDENTIFIED} @baseConcept @override Template Requirements/Requirement TemplateRules",
        since_1_2="TemplateRule",
        older="Rules SubConcepts/Concept",
        dialect="References",
    ),
    "Requirement": AllowedNames("@exchangeRequirement @requirement @applicability"),
    "TemplateRules": AllowedNames(
        "@operator @Description TemplateRules TemplateRule",
        since_1_2="Applicability RuleMessage",
        older="Rules",
        dialect="@negation",
    ),
    "TemplateRule": AllowedNames(
        "@Parameters @Description",
        since_1_2=f"@Order @Usage @negation {_PRECISION} Requirements/Requirement RuleMessage Applicability",
        dialect="References/Concept",
    ),
    "RuleMessage": AllowedNames("@lang @state"),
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


class KnownName(NamedTuple):
    """An attribute or a child that an element of mvdXML may have."""

    spelling: str
    """As in the XSD, with ``@`` before an attribute."""
    member: str
    """For a list, the name of its elements."""
    code: str | None
    """The diagnostic that its use earns."""

    @property
    def is_attribute(self) -> bool:
        return self.spelling.startswith("@")


@cache
def known_names(kind: str, version: str | None) -> Mapping[str, KnownName]:
    """The attributes and children that an element may have, by name in lower case.

    :param kind: the element's name.
    :param version: what the document declares. The names of other versions are known too, but earn a diagnostic.
    """
    allowed = ALLOWED_NAMES[kind]
    paths_and_codes = (
        (allowed.dialect, "view-structure"),
        (allowed.older, None if version == "1.0" else "view-older-feature"),
        (allowed.until_1_1, "view-older-feature" if version == "1.2" else None),
        (allowed.since_1_2, "view-newer-feature" if version in ("1.0", "1.1") else None),
        (allowed.common, None),
    )
    names: dict[str, KnownName] = {}
    for paths, code in paths_and_codes:
        for path in paths.split():
            spelling, _, member = path.partition("/")
            names[spelling.lower()] = KnownName(spelling, member, code)
            if member:
                # A member is also understood without its list around it.
                names.setdefault(member.lower(), KnownName(member, "", "view-structure"))
    return names
