"""A workload's requirements as mvdXML 1.1, within what `ifcopenshell.mvd` reads, and as the equivalent IDS."""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Iterator
from itertools import groupby
from xml.sax.saxutils import quoteattr

from benchmarks.workload import Concept, Workload

_IDS_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">
<info><title>Benchmark</title></info>
<specifications>
"""


def mvdxml_text(workload: Workload) -> Iterator[str]:
    """The pieces of the view."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<mvdXML xmlns="http://buildingsmart-tech.org/mvd/XML/1.1" {_identity("Benchmark")}>\n<Templates>\n'
        f'<ConceptTemplate {_identity("Template")} applicableSchema="IFC4" applicableEntity="IfcElement">\n'
        f"<Rules>\n{_template(workload.shape)}</Rules>\n</ConceptTemplate>\n</Templates>\n"
        f'<Views>\n<ModelView {_identity("View")} applicableSchema="IFC4">\n<ExchangeRequirements>\n'
        f'<ExchangeRequirement {_identity("Exchange")} applicability="both"/>\n</ExchangeRequirements>\n<Roots>\n'
    )
    if workload.shape == "classified":
        yield _root("IfcElement", [_concept("Classified", [f"Code[Value]='{code}'" for code in workload.codes], "or")])
    for entity, concepts in groupby(workload.iter_concepts(), lambda concept: concept.entity):
        yield _root(entity, (_concept(concept.name, [_parameters(concept)], "and") for concept in concepts))
    yield "</Roots>\n</ModelView>\n</Views>\n</mvdXML>\n"


def ids_text(workload: Workload) -> Iterator[str]:
    """The pieces of the IDS: one specification for each class, with one requirement for each of its concepts."""
    yield _IDS_HEAD
    for entity, concepts in groupby(workload.iter_concepts(), lambda concept: concept.entity):
        yield (
            f'<specification name="{entity}" ifcVersion="IFC4">\n<applicability minOccurs="0" maxOccurs="unbounded">'
            f"<entity>{_simple('name', entity.upper())}</entity></applicability>\n<requirements>\n"
        )
        for concept in concepts:
            yield (
                f'<property dataType="{concept.type.upper()}" cardinality="required" instructions="{concept.name}">'
                f"{_simple('propertySet', concept.set)}{_simple('baseName', concept.property)}"
                f"{_simple('value', concept.value) if concept.value else ''}</property>\n"
            )
        yield "</requirements>\n</specification>\n"
    yield "</specifications>\n</ids>\n"


def _simple(tag: str, value: str) -> str:
    """An element of IDS that holds one simple value."""
    return f"<{tag}><simpleValue>{value}</simpleValue></{tag}>"


def _uuid(name: str) -> uuid.UUID:
    """A uuid that depends only on a name."""
    return uuid.uuid5(uuid.NAMESPACE_OID, f"mvd benchmark {name}")


def _identity(name: str) -> str:
    """The uuid and name attributes of an element of mvdXML."""
    return f'uuid="{_uuid(name)}" name="{name}"'


def _bind(attribute: str, rule_id: str) -> str:
    """An AttributeRule that gives an attribute a RuleID."""
    return f'<AttributeRule RuleID="{rule_id}" AttributeName="{attribute}"/>\n'


def _step(attribute: str, entity: str, inner: str) -> str:
    """An AttributeRule with one EntityRule, which holds the AttributeRules `inner`."""
    return (
        f'<AttributeRule AttributeName="{attribute}"><EntityRules><EntityRule EntityName="{entity}"><AttributeRules>\n'
        f"{inner}</AttributeRules></EntityRule></EntityRules></AttributeRule>\n"
    )


def _template(shape: str) -> str:
    """The AttributeRules of the one template that a workload of this shape needs."""
    if shape == "classified":
        reference = _step("RelatingClassification", "IfcClassificationReference", _bind("Identification", "Code"))
        return _step("HasAssociations", "IfcRelAssociatesClassification", reference)
    value = _bind("Name", "PropertyName") + _bind("NominalValue", "Value")
    members = _bind("Name", "PropertySetName") + _step("HasProperties", "IfcPropertySingleValue", value)
    if shape == "shared-type":
        sets = _step("HasPropertySets", "IfcPropertySet", members)
        return _step("IsTypedBy", "IfcRelDefinesByType", _step("RelatingType", "IfcTypeObject", sets))
    definition = _step("RelatingPropertyDefinition", "IfcPropertySet", members)
    return _step("IsDefinedBy", "IfcRelDefinesByProperties", definition)


def _parameters(concept: Concept) -> str:
    """The expression that asks for a concept's property."""
    value = f"Value[Value]='{concept.value}'" if concept.value else f"Value[Type]='{concept.type}'"
    if concept.variant and concept.type in ("IfcLabel", "IfcIdentifier"):
        value += f" AND Value[Value]!='Void {concept.variant}'"
    elif concept.variant:
        value += f" AND Value[Value]>-{concept.variant}"
    return f"PropertySetName[Value]='{concept.set}' AND PropertyName[Value]='{concept.property}' AND {value}"


def _concept(name: str, parameters: list[str], operator: str) -> str:
    """A mandatory Concept with a TemplateRule for each of `parameters`, under `operator`."""
    rules = "".join(f"<TemplateRule Parameters={quoteattr(each)}/>\n" for each in parameters)
    return (
        f'<Concept {_identity(name)}>\n<Template ref="{_uuid("Template")}"/>\n<Requirements>'
        f'<Requirement exchangeRequirement="{_uuid("Exchange")}" requirement="mandatory" applicability="both"/>'
        f'</Requirements>\n<TemplateRules operator="{operator}">\n{rules}</TemplateRules>\n</Concept>\n'
    )


def _root(entity: str, concepts: Iterable[str]) -> str:
    """A ConceptRoot for an entity, around the text of its concepts."""
    return (
        f'<ConceptRoot {_identity(entity)} applicableRootEntity="{entity}">\n'
        f"<Concepts>\n{''.join(concepts)}</Concepts>\n</ConceptRoot>\n"
    )
