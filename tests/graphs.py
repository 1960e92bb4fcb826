"""Compare the instance graphs of two models without relying on ids or on the order of the files.

Every instance gets a colour from its own values, and then, round by round, from the colours of the instances that it
refers to and that refer to it. The first round in which the models have other colours shows where they differ.
"""

import math
from collections import defaultdict

from mvd.model import Instance, Typed, Unreadable
from mvd.schema import TypeRef

# An edge is one number, its label times this plus the colour at its end, because those sort and hash quickly.
_LABEL = 1 << 32


def assert_same_graph(first, second, **options):
    found = differences(first, second, **options)
    assert not found, f"{len(found)} differences between {first.name} and {second.name}:\n" + "\n".join(found[:20])


def differences(first, second, *, tolerance=1e-9, ignore=()):
    """One line for each instance that has no equal in the other model; none if the graphs are the same.

    Sets and bags are unordered, and lists and arrays ordered. Numbers are equal within `tolerance`, relative or
    absolute. `ignore` names attributes to leave out, as ``Name`` or ``IfcRoot.Name``.
    """
    labels = {}
    graphs = [_Graph(model, frozenset(ignore), labels) for model in (first, second)]
    numbers = _representatives(graphs[0].numbers | graphs[1].numbers, tolerance)
    signatures = [graph.own_values(numbers) for graph in graphs]
    count = 0
    while True:
        palette = {}
        colours = [[palette.setdefault(each, len(palette)) for each in side] for side in signatures]
        if sorted(colours[0]) != sorted(colours[1]):
            if count:
                names = [label[0] for label in labels]
                signatures = [[_by_name(each, names) for each in side] for side in signatures]
            return _describe(graphs, signatures)
        if len(palette) == count:
            return []
        count = len(palette)
        signatures = [graph.neighbours(side) for graph, side in zip(graphs, colours, strict=True)]


class _Graph:
    def __init__(self, model, ignore, labels):
        self.release = model.release
        self.instances = list(model.instances())
        self.index = {instance: at for at, instance in enumerate(self.instances)}
        self.numbers = set()
        self.labels = labels
        """A number for each kind of edge: an attribute with positions in its lists, or None and that for a referrer."""
        self.edges = [[] for _ in self.instances]
        self.values = [self._values(at, instance, ignore) for at, instance in enumerate(self.instances)]

    def own_values(self, numbers):
        def paint(node):
            kind, content = node
            if kind == "number":
                return kind, numbers[content]
            if kind in ("list", "set"):
                return kind, tuple((sorted if kind == "set" else list)(map(paint, content)))
            return (kind, (content[0], paint(content[1]))) if kind == "typed" else node

        return [
            (instance.entity.name, tuple((name, paint(node)) for name, node in values))
            for instance, values in zip(self.instances, self.values, strict=True)
        ]

    def neighbours(self, colours):
        return [
            (colour, *sorted([label + colours[other] for label, other in edges]))
            for colour, edges in zip(colours, self.edges, strict=True)
        ]

    def _values(self, at, instance, ignore):
        return [
            (name, self._node(value, self.release.resolve(attribute.type).aggregates, at, (name,)))
            for name, attribute in instance.entity.attributes.items()
            if name not in ignore and f"{attribute.owner}.{name}" not in ignore
            if (value := instance.get(name)) is not None
        ]

    def _node(self, value, aggregates, at, path):
        if type(value) in (int, float):
            self.numbers.add(value)
            return "number", value
        if isinstance(value, list):
            kind = "set" if aggregates and aggregates[0].kind in ("SET", "BAG") else "list"
            paths = (path if kind == "set" else (*path, position) for position in range(len(value)))
            return kind, [self._node(member, aggregates[1:], at, next(paths)) for member in value]
        if isinstance(value, Typed):
            inner = self.release.resolve(TypeRef(value.type)).aggregates
            return "typed", (value.type, self._node(value.value, inner, at, path))
        if isinstance(value, Instance):
            other = self.index[value]
            for source, label, target in ((at, path, other), (other, (None, *path), at)):
                self.edges[source].append((self.labels.setdefault(label, len(self.labels) * _LABEL), target))
            return "instance", value.entity.name
        return ("unreadable", value.text) if isinstance(value, Unreadable) else ("simple", repr(value))


def _by_name(signature, names):
    """A signature of `neighbours` in the shape of one of `own_values`."""
    edges = defaultdict(tuple)
    for edge in signature[1:]:
        edges[names[edge // _LABEL]] += (edge,)
    return signature[0], tuple(edges.items())


def _representatives(numbers, tolerance):
    """One number for each run of close ones. Rounding each by itself would part two that straddle a boundary."""
    found, last = {}, None
    for number in sorted(numbers):
        exact = not tolerance or (type(number) is int and type(last) is int)
        close = last is not None and not exact and math.isclose(number, last, rel_tol=tolerance, abs_tol=tolerance)
        found[number] = found[last] if close else number
        last = number
    return found


def _describe(graphs, signatures):
    groups = defaultdict(lambda: ([], []))
    for side, graph in enumerate(graphs):
        for instance, signature in zip(graph.instances, signatures[side], strict=True):
            groups[signature][side].append(instance)
    spare = defaultdict(lambda: ([], []))
    for signature, sides in groups.items():
        for side in (0, 1):
            for instance in sides[side][len(sides[1 - side]) :]:
                spare[signature[0], instance.get("GlobalId")][side].append((instance, signature))
    lines = []
    for firsts, seconds in spare.values():
        lines += [_contrast(*one, *other) for one, other in zip(firsts, seconds, strict=False)]
        lines += [f"{_label(instance)} is only in the first model" for instance, _ in firsts[len(seconds) :]]
        lines += [f"{_label(instance)} is only in the second model" for instance, _ in seconds[len(firsts) :]]
    return lines


def _contrast(one, signature, other, other_signature):
    mine, theirs = dict(signature[1]), dict(other_signature[1])
    names = [name for name in mine | theirs if name and mine.get(name) != theirs.get(name)]
    parts = [f"{name} is {one.get(name)!r:.200} and {other.get(name)!r:.200}" for name in names]
    return f"{_label(one)} and {_label(other)}: {'; '.join(parts) or 'other instances refer to them'}"


def _label(instance):
    return f"{instance.entity.name} {instance.id or f'on line {instance.line}'}"
