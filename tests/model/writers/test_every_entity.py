"""Every entity and attribute of a release survives both formats, and the XSD objects exactly where it was foretold."""

import re

import pytest

from mvd.model import Typed, open_model
from mvd.schema import Entity, Select, TypeRef, load_release
from tests.graphs import assert_same_graph
from tests.model.writers.generated import SIMPLE, Thing, Things, every_entity
from tests.model.writers.trips import invalid_instances, reread, written

RELEASES = ["IFC4_FINAL", "IFC4_ADD2_TC1", "IFC4X3_ADD2"]


def invalid_entities(text):
    """A few instances at a time: libxml2 takes ten times as long over an XSD that has every entity."""
    head, *instances = re.split(r"\n(?=  <Ifc)", text.removesuffix("</ifcXML>\n"))
    for at in range(0, len(instances), 30):
        part = open_model(f"{head}{''.join(instances[at : at + 30])}</ifcXML>".encode())
        yield from (entity for entity, _ in invalid_instances(part))


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.slow
def test_every_entity_survives_ifcxml_and_step(release):
    model = every_entity(release)
    assert len(model.things) > 600
    text, there = written(model, "ifcxml")
    as_xml = open_model(text.encode())
    as_step, back = reread(as_xml, "step")
    assert_same_graph(model, as_xml, tolerance=0)
    assert_same_graph(model, as_step, tolerance=0)
    assert (there.ok, back.ok, as_xml.findings(), as_step.findings()) == (True, True, [], [])

    foretold = {finding.entity for finding in there.findings}
    assert set(invalid_entities(text)) == foretold
    assert len(foretold) < 20


def test_every_entity_of_ifc2x3_survives_step():
    model = every_entity("IFC2X3")
    as_step, conversion = reread(model, "step")
    assert_same_graph(model, as_step, tolerance=0)
    assert (conversion.findings, as_step.findings()) == ((), [])


@pytest.mark.parametrize("format", ["step", "ifcxml"])
def test_every_type_of_value_keeps_its_type(format):
    release = load_release("IFC4X3")
    things = []
    for name in sorted(release.subtypes("IfcValue")):
        type = release.resolve(TypeRef(name))
        if not isinstance(release.find(name), Entity | Select) and not type.aggregates:
            for value in SIMPLE.get(type.name, ["a b"]):
                things.append(Thing(release.entity("IfcPropertySingleValue"), NominalValue=Typed(name, value)))
    assert len(things) > 500
    found, _ = reread(Things(release, things), format)
    assert [repr(each.get("NominalValue")) for each in found.instances()] == [
        repr(each.get("NominalValue")) for each in things
    ]
