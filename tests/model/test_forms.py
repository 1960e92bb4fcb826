"""Seeded properties: every legal form gives the graph that was written, and damage never crashes or goes unseen."""

import io
import random
import zipfile

import pytest

from mvd._base.errors import MvdError
from mvd.model import Instance, Typed, open_model
from mvd.schema import release_names
from tests.model.forms import Node, XmlForm, random_graph, step_form
from tests.model.samples import read_all

JUNK = [*b"<>/\"'&#=(),;$*.\\ \n\0\xff09aE", None, None]


def as_nodes(value, lines):
    if isinstance(value, Typed):
        return Typed(value.type, as_nodes(value.value, lines))
    if isinstance(value, list):
        return [as_nodes(member, lines) for member in value]
    return lines[value.line] if isinstance(value, Instance) else value


def mentions(value, node):
    if isinstance(value, Typed):
        return mentions(value.value, node)
    return any(mentions(member, node) for member in value) if isinstance(value, list) else value is node


def assert_same_graph(release, text, lines):
    model = open_model(text.encode(), release=release.name)
    nodes = [lines[line] for line in sorted(lines)]
    assert as_nodes(list(model.instances()), lines) == nodes
    for instance, node in zip(model.instances(), nodes, strict=True):
        assert instance.entity is node.entity
        for name, attribute in node.entity.attributes.items():
            found, wanted = as_nodes(instance.get(name), lines), node.values.get(name)
            if (
                isinstance(wanted, list)
                and attribute.type.aggregates[:1]
                and attribute.type.aggregates[0].kind == "SET"
            ):
                found, wanted = sorted(found, key=repr), sorted(wanted, key=repr)
            assert found == wanted, (node, name)
            assert isinstance(wanted, Node) or type(found) is type(wanted), (node, name)
        for name, inverse in node.entity.inverses.items():
            sources = (each for each in nodes if inverse.entity in each.entity.lineage)
            wanted = [each for each in sources if mentions(each.values.get(inverse.attribute), node)]
            assert as_nodes(instance.get(name), lines) == wanted, (node, name)
    assert model.findings() == []


@pytest.mark.parametrize("name", release_names())
def test_every_form_gives_the_same_graph(name):
    release, nodes = random_graph(name, name)
    assert_same_graph(release, *step_form(release, nodes, name))
    for seed in range(5):
        form = XmlForm(release, nodes, f"{name} {seed}")
        assert_same_graph(release, form.text, form.lines)


def valid_file(kind, seed=1):
    release, nodes = random_graph(seed, "IFC2X3" if kind == "iso" else "IFC4")
    if kind != "zip":
        return (step_form(release, nodes, seed)[0] if kind == "step" else XmlForm(release, nodes, seed).text).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.ifcxml", valid_file("xml", seed))
    return packed.getvalue()


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, junk = rng.randrange(len(data)), rng.choice(JUNK)
        if junk is None:
            other = rng.randrange(len(data))
            data = data[:at] + data[other : other + rng.randrange(80)] + data[at + rng.randrange(80) :]
        else:
            data = data[:at] + bytes([junk]) * rng.randrange(2) + data[at + rng.randrange(2) :]
    return data


@pytest.mark.parametrize("kind", ["xml", "iso", "step", "zip"])
def test_a_truncated_file_is_refused(kind):
    data, rng = valid_file(kind).rstrip(), random.Random(kind)
    for length in [*rng.sample(range(len(data)), 25), *range(len(data) - 5, len(data))]:
        with pytest.raises(MvdError, match=r"^cut(:\d+)?: [^\n]+$"):
            open_model(data[:length], name="cut")


@pytest.mark.parametrize("kind", ["xml", "iso", "step", "zip"])
def test_a_mutated_file_ends_in_findings_or_a_clear_error(kind):
    data, rng = valid_file(kind), random.Random(kind)
    noticed = 0
    for _ in range(40):
        try:
            model = open_model(mutated(data, rng), name="mutant")
        except MvdError as error:
            assert error.path == "mutant"
            assert str(error).isprintable()
            noticed += 1
        else:
            assert read_all(model)
            assert all(finding.line and finding.message.isprintable() for finding in model.findings())
            noticed += bool(model.findings())
    assert noticed > 20
