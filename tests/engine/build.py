"""Short ways to write views and models, and to read verdicts from a report."""

from dataclasses import replace
from xml.sax.saxutils import quoteattr

import mvd
from mvd.model.protocol import Typed
from mvd.view import read_view
from tests.validation.own_model import OwnModel
from tests.view.documents import V12, uuid

DESIGN, HANDOVER = uuid(901), uuid(902)


def tag(element, /, *content, **attributes):
    """An element. Attributes that are None are left out."""
    written = "".join(f" {name}={quoteattr(str(value))}" for name, value in attributes.items() if value is not None)
    return f"<{element}{written}>{''.join(content)}</{element}>"


def _sorted_into(content, **wrappers):
    """The content, with the elements of each kind inside their wrapper."""
    rest = list(content)
    result = []
    for kind, wrapper in wrappers.items():
        if own := [each for each in rest if each.startswith((f"<{kind} ", f"<{kind}>"))]:
            result.append(tag(wrapper, *own))
            rest = [each for each in rest if each not in own]
    return result + rest


def attribute(name, /, *content, id=None, **more):
    content = _sorted_into(content, EntityRule="EntityRules", Constraint="Constraints")
    return tag("AttributeRule", *content, AttributeName=name, RuleID=id, **more)


def named(name, /, *content):
    """An AttributeRule whose RuleID is the attribute's name."""
    return attribute(name, *content, id=name)


def entity(name, /, *content, id=None, **more):
    content = _sorted_into(content, AttributeRule="AttributeRules", EntityRule="EntityRules", Constraint="Constraints")
    return tag("EntityRule", *content, EntityName=name, RuleID=id, **more)


def path(steps, *content):
    """Nested rules for ``Attribute/Entity/Attribute/Entity``, around `content`."""
    first, second, *rest = steps.split("/", 2)
    return attribute(first, entity(second, *([path(rest[0], *content)] if rest else content)))


def constraint(expression, *content):
    return tag("Constraint", *content, Expression=expression)


def use(number, prefix=None, **more):
    return tag("Template", ref=uuid(number), IdPrefix=prefix, **more)


def template(number, applicable, *content):
    content = _sorted_into(content, AttributeRule="Rules", ConceptTemplate="SubTemplates")
    identity = {"uuid": uuid(number), "name": f"Template {number}", "applicableSchema": "IFC4"}
    return tag("ConceptTemplate", *content, **identity, applicableEntity=applicable)


def rule(parameters, *content, **more):
    return tag("TemplateRule", *content, Parameters=parameters, **more)


def _rules(content):
    """Plain text stands for a TemplateRule."""
    return [each if each.lstrip().startswith("<") else rule(each) for each in content]


def group(operator, *content, **more):
    return tag("TemplateRules", *_rules(content), operator=operator, **more)


def applicability(*content, least=None, most=None):
    return tag("Applicability", *_rules(content), minOccurrence=least, maxOccurrence=most)


def message(text, lang="en", state="failure"):
    return tag("RuleMessage", text, lang=lang, state=state)


def required(level, exchange=DESIGN):
    return tag("Requirement", exchangeRequirement=exchange, requirement=level)


def concept(*content, name="C", number=100, base=None, override=None):
    content = _sorted_into(_rules(content), Requirement="Requirements")
    return tag("Concept", *content, uuid=uuid(number), name=name, baseConcept=base and uuid(base), override=override)


def root(applicable, *content, name=None, number=200):
    content = _sorted_into(content, Specialization="Specializations", Concept="Concepts")
    return tag("ConceptRoot", *content, uuid=uuid(number), name=name or applicable, applicableRootEntity=applicable)


def model_view(*content, number=300, schema="IFC4"):
    names = {DESIGN: "Design", HANDOVER: "Handover"}
    exchanges = [tag("ExchangeRequirement", uuid=key, name=name) for key, name in names.items() if number == 300]
    content = _sorted_into(
        [*exchanges, *content], ExchangeRequirement="ExchangeRequirements", ConceptRoot="Roots", ModelView="Views"
    )
    return tag("ModelView", *content, uuid=uuid(number), name=f"View {number}", applicableSchema=schema)


def settings(*units, precision=None):
    return tag("DefaultSettings", tag("Units", *units) if units else "", precision=precision)


def document(*content):
    """mvdXML for any DefaultSettings, ConceptTemplates, ConceptRoots and ModelViews."""
    roots = [each for each in content if each.startswith("<ConceptRoot")]
    content = [each for each in content if each not in roots] + ([model_view(*roots)] if roots else [])
    content = _sorted_into(content, ConceptTemplate="Templates", ModelView="Views")
    content.sort(key=lambda each: not each.startswith("<DefaultSettings"))
    return tag("mvdXML", *content, xmlns=V12, uuid=uuid(999), name="Test").replace("><", ">\n<")


def view(*content, name="v.mvdxml"):
    return read_view(document(*content).encode(), name=name)


PROPERTY = (attribute("Name", id="Property"), attribute("NominalValue", id="Value"))
IN_SETS = "IsDefinedBy/IfcRelDefinesByProperties/RelatingPropertyDefinition/IfcPropertySet"
OBJECTS = template(
    1,
    "IfcObject",
    *map(named, ("Name", "Description", "Tag", "PredefinedType", "OverallHeight", "OverallWidth")),
    path(IN_SETS, attribute("Name", id="Set"), attribute("HasProperties", entity("IfcProperty", *PROPERTY), id="All")),
)
"""The template that most tests use, as number 1."""


def simple(*content, on="IfcElement", using=OBJECTS, also=()):
    """A view with one concept, on template 1."""
    return view(using, *also, root(on, concept(use(1), *content)))


def typed(value):
    """A plain value as an IfcValue."""
    names = {str: "IfcLabel", bool: "IfcBoolean", int: "IfcInteger", float: "IfcReal"}
    return Typed(names[type(value)], value) if type(value) in names else value


class Building(OwnModel):
    """A model in memory."""

    def pset(self, name, /, **values):
        properties = [self.add("IfcPropertySingleValue", Name=key, NominalValue=typed(v)) for key, v in values.items()]
        return self.add("IfcPropertySet", Name=name, HasProperties=properties)

    def element(self, name="IfcWall", /, sets=None, **values):
        """An instance with property sets, given as ``{set: {property: value}}``."""
        instance = self.add(name, **values)
        for set_name, properties in (sets or {}).items():
            self.define(instance, self.pset(set_name, **properties))
        return instance

    def material(self, element, material):
        return self.add("IfcRelAssociatesMaterial", RelatedObjects=[element], RelatingMaterial=material)

    def contain(self, element, structure):
        self.add("IfcRelContainedInSpatialStructure", RelatedElements=[element], RelatingStructure=self.add(structure))

    def si(self, kind, name, prefix=None):
        return self.add("IfcSIUnit", UnitType=kind, Name=name, Prefix=prefix)

    def units(self, *units):
        self.add("IfcProject", UnitsInContext=self.add("IfcUnitAssignment", Units=list(units)))


def one(name="IfcWall", /, sets=None, **values):
    """A model of one element."""
    model = Building()
    model.element(name, sets, **values)
    return model


def results(view, model, **options):
    return mvd.check(view, model, **options).files[0].concepts


def result(view, model, **options):
    (only,) = results(view, model, **options)
    return only


def holds(view, model, **options):
    """The verdict of the only concept on all its instances; None if it does not apply."""
    only = result(view, model, **options)
    assert only.status in ("pass", "fail", "not-applicable"), only.reason
    return {"pass": True, "fail": False}.get(only.status)


def failing(result):
    """The names of the instances that fail."""
    return [finding.name for finding in result.findings]


def said(view, model, **options):
    """The message of the only finding."""
    (finding,) = result(view, model, **options).findings
    return finding.message


def without_requirements(view):
    """The view with every concept at the default level."""

    def bare(root):
        return replace(root, concepts=tuple(replace(each, requirements=()) for each in root.concepts))

    return replace(
        view, model_views=tuple(replace(each, roots=tuple(map(bare, each.roots))) for each in view.model_views)
    )
