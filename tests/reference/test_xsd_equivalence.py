"""Each built-in XSD equals the published one, declaration by declaration, as xmlschema reads them."""

import pytest
import xmlschema
from lxml import etree
from xmlschema.validators import XsdAtomicBuiltin, XsdComplexType, XsdElement, XsdGroup, XsdList

from mvd.schema import catalogue
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.part28_common import common_xsd
from mvd.validation.xsd.published import read_xsd
from mvd.validation.xsd.repairs import repair

PUBLISHED = [entry.xsd for entry in catalogue.all_entries() if entry.xsd]

COMMON_REPAIRS = [
    "IfcPixelTexture.Pixel",
    "IfcSite.RefLatitude",
    "IfcSite.RefLongitude",
    "IfcGeometricRepresentationSubContext-temp",
    "IfcMirroredProfileDef",  # an illegal restriction
    "IfcMirroredProfileDef",  # no element
    "IfcOrientedEdge-temp",
    "IfcSIUnit-temp",
]
REPAIRS = {
    "IFC4X3_DEV_23fd321.xsd": COMMON_REPAIRS,
    "IFC4X3_DEV_d423201.xsd": [
        *COMMON_REPAIRS,
        "IfcElement.HasOpenings",
        "IfcElement.HasProjections",
        "IfcOpeningElement.HasFillings",
    ],
}


def whole(xsd):
    """The text of an XSD that imports nothing, such as a built-in one, with every declaration."""
    elements, components = map(xsd.element, xsd.element_names()), map(xsd.component, xsd.component_names())
    with xsd.opening() as opening:
        return "".join((opening, *elements, *components, "</xs:schema>"))


def of_type(type):
    """A named type by its name, and an anonymous one by its definition."""
    return None if type is None else type.name or definition(type)


def definition(type):
    if isinstance(type, XsdComplexType):
        attributes = {name: of_attribute(each) for name, each in type.attributes.items()}
        content = of_particle(type.content) if isinstance(type.content, XsdGroup) else of_type(type.content)
        return "complex", type.abstract, type.mixed, type.derivation, of_type(type.base_type), content, attributes
    if isinstance(type, XsdList):
        return "list", of_type(type.item_type)
    assert not isinstance(type, XsdAtomicBuiltin)
    facets = {name: set(getattr(facet, "enumeration", None) or [facet.value]) for name, facet in type.facets.items()}
    # minLength 0 constrains nothing.
    return "simple", of_type(type.base_type), {name: value for name, value in facets.items() if value != {0}}


def of_attribute(attribute):
    return of_type(attribute.type), attribute.use, attribute.fixed, attribute.default


def of_element(element):
    return element.name, of_type(element.type), element.nillable, element.abstract, element.substitution_group


def of_particle(particle):
    if isinstance(particle, XsdElement):
        return particle.occurs, particle.name if particle.ref is not None else of_element(particle)
    if particle.ref is not None:
        return particle.occurs, particle.name
    members = [of_particle(each) for each in particle if isinstance(each, XsdElement) or len(each)]
    return particle.occurs, particle.model, sorted(members, key=repr) if particle.model == "choice" else members


def declarations(source):
    schema = xmlschema.XMLSchema(source, validation="skip")
    return {
        **{("element", name): of_element(each) for name, each in schema.elements.items()},
        **{("type", name): definition(each) for name, each in schema.types.items()},
        **{("group", name): of_particle(each) for name, each in schema.groups.items()},
        **{("attribute", name): of_attribute(each) for name, each in schema.attributes.items()},
        **{
            ("attributes", name): {key: of_attribute(each) for key, each in group.items()}
            for name, group in schema.attribute_groups.items()
        },
    }


def test_every_published_xsd_since_ifc4_is_compared(reference):
    assert sorted(path.name for path in (reference / "standards/xsd").glob("IFC4*")) == sorted(PUBLISHED)


@pytest.mark.parametrize("name", PUBLISHED)
def test_built_in_xsd_equals_the_published_one(reference, name):
    root = read_xsd(reference / "standards/xsd" / name)
    repaired = [each.partition(":")[0] for each in repair(root)]
    assert sorted(repaired) == sorted(REPAIRS.get(name, []))

    published = declarations(etree.tostring(root, encoding="unicode"))
    built_in = declarations(whole(builtin_xsd(root.get("targetNamespace"))))

    assert len(published) > 2000
    assert built_in.keys() ^ published.keys() == set()
    assert [key for key in published if built_in[key] != published[key]] == []


def test_built_in_xsd_of_ifc2x3_equals_the_published_one(reference, tmp_path):
    folder = reference / "standards/xsd"
    root = read_xsd(folder / "IFC2X3_TC1.xsd")
    root.find("{*}import").set("schemaLocation", (folder / "ex.xsd").as_uri())
    (tmp_path / "ex.xsd").write_text(common_xsd())
    xsd = builtin_xsd(root.get("targetNamespace"))
    parts = [*map(xsd.element, xsd.element_names()), *map(xsd.component, xsd.component_names())]

    published = declarations(etree.tostring(root, encoding="unicode"))
    built_in = declarations(f"{xsd.start((tmp_path / 'ex.xsd').as_uri())}{''.join(parts)}</xs:schema>")

    assert len(published) > 1900
    assert built_in.keys() ^ published.keys() == set()
    assert [key for key in published if built_in[key] != published[key]] == []


def test_built_in_common_xsd_equals_the_published_one(reference):
    published = declarations(str(reference / "standards/xsd/ex.xsd"))
    assert len(published) > 20
    assert declarations(common_xsd()) == published
