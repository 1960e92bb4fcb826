"""Small mvdXML documents for the tests of views."""

from dataclasses import fields

from mvd.view import Element, read_view

V11 = "http://buildingsmart-tech.org/mvd/XML/1.1"
V12 = "https://standards.buildingsmart.org/MVD/RELEASE/mvdXML/v1-2/"


def uuid(number):
    return f"00000000-0000-4000-8000-{number:012}"


NAMED = f"""<ConceptTemplate uuid="{uuid(1)}" name="Named" applicableSchema="IFC4" applicableEntity="IfcRoot">
<Rules><AttributeRule AttributeName="Name" RuleID="Name"/></Rules></ConceptTemplate>"""
TEMPLATE = f'<Template ref="{uuid(1)}"/>'


def document(roots="", templates=NAMED, namespace=V12, settings=""):
    """A view with the exchange `uuid(2)`. With the default template, `roots` starts on line 6."""
    return f"""<mvdXML xmlns="{namespace}" uuid="{uuid(3)}" name="Test">{settings}
<Templates>{templates}</Templates>
<Views><ModelView uuid="{uuid(4)}" name="View" applicableSchema="IFC4">
<ExchangeRequirements><ExchangeRequirement uuid="{uuid(2)}" name="Handover"/></ExchangeRequirements>
<Roots>{roots}</Roots></ModelView></Views></mvdXML>""".encode()


def root(content, entity="IfcWall", number=5, name="Walls"):
    return f'<ConceptRoot uuid="{uuid(number)}" name="{name}" applicableRootEntity="{entity}">{content}</ConceptRoot>'


def concept(content, attributes="", number=6, name="Has a name", template=TEMPLATE):
    return f'<Concept uuid="{uuid(number)}" name="{name}" {attributes}>{template}{content}</Concept>'


def required(level="mandatory"):
    return f'<Requirements><Requirement exchangeRequirement="{uuid(2)}" requirement="{level}"/></Requirements>'


def concept_view(content, attributes="", **options):
    """The view of one concept."""
    return read_view(document(root(f"<Concepts>{concept(content, attributes)}</Concepts>"), **options), name="v.mvdxml")


def first_concept(view):
    return next(view.iter_roots()).concepts[0]


def walk(item):
    """Every element in `item`, which is an element or a tuple of them."""
    if isinstance(item, tuple):
        for each in item:
            yield from walk(each)
    elif isinstance(item, Element):
        yield item
        for field in fields(item):
            yield from walk(getattr(item, field.name))


def errors(item):
    return [(each.line, each.error) for each in walk(item) if getattr(each, "error", None)]
