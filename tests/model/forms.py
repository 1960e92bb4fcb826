"""A random graph of any release, and writers of its many legal forms. Each instance starts a line of its own."""

import random
from dataclasses import dataclass, field
from functools import cache
from xml.sax.saxutils import escape, quoteattr

from mvd.model import Typed
from mvd.schema import Entity, Enumeration, Select, TypeRef, load_release
from tests.model.samples import XSI, step_text

TEXTS = ["", "a", "it's", "<a & b>", "Größe", "#1=x;", "C:\\dir", " pad ", "壁😀", "/* c */", 'say "a"']
USUAL = "IfcWall IfcRelAggregates IfcPropertySet IfcPropertySingleValue IfcRelDefinesByProperties IfcPolyline"


@dataclass(eq=False)
class Node:
    number: int
    entity: Entity
    values: dict = field(default_factory=dict, repr=False)


@cache
def _concrete(release):
    return [entity for entity in release.entities() if not entity.abstract]


def random_graph(seed, release_name):
    rng, release = random.Random(seed), load_release(release_name)
    usual = [*map(release.entity, USUAL.split()), release.entity("IfcCartesianPoint")]
    entities = [*rng.choices(usual, k=20), *rng.choices(_concrete(release), k=25)]
    nodes = [Node(number, entity) for number, entity in zip(rng.sample(range(1, 500), 45), entities, strict=True)]
    for node in nodes:
        for attribute in node.entity.attributes.values():
            if not attribute.derived and rng.random() < 0.8:
                value = _value(rng, release, attribute.type, nodes)
                if value is not None:
                    node.values[attribute.name] = value
    return release, nodes


def _value(rng, release, kind, nodes):
    kind = release.resolve(kind)
    if kind.aggregates:
        sizes = [each.lower if each.lower == each.upper else rng.randint(1, 3) for each in kind.aggregates]
        return _aggregate(rng, release, kind, sizes, nodes)
    found = release.find(kind.name)
    if isinstance(found, Enumeration):
        return rng.choice(found.items)
    if isinstance(found, Select):
        member = release.find(rng.choice(found.members))
        value = _value(rng, release, TypeRef(member.name), nodes)
        return value if value is None or isinstance(member, Entity | Select) else Typed(member.name, value)
    if isinstance(found, Entity):
        return rng.choice([node for node in nodes if found.name in node.entity.lineage] or [None])
    return rng.choice(
        {
            "STRING": TEXTS,
            "INTEGER": [0, -3, 2**40],
            "BOOLEAN": [True, False],
            "LOGICAL": [True, False, "UNKNOWN"],
            "BINARY": ["0AB", "0001F"],
        }.get(kind.name, [0.0, -1.5, 1e-7, 2.5e20, rng.random()])
    )


def _aggregate(rng, release, kind, sizes, nodes):
    if len(sizes) > 1:
        items = [_aggregate(rng, release, kind, sizes[1:], nodes) for _ in range(sizes[0])]
    else:
        items = [_value(rng, release, TypeRef(kind.name), nodes) for _ in range(sizes[0])]
        if kind.aggregates[-1].kind == "SET":
            items = [item for at, item in enumerate(items) if item not in items[:at]]
    return None if any(item is None for item in items) else items


def step_form(release, nodes, seed):
    """The text, and the node that starts each line."""
    rng = random.Random(seed)
    order = rng.sample(nodes, len(nodes))

    def gap():
        return rng.choice(["", "", "", " ", "/* #1='; */"])

    def spell(value, kind):
        base = release.resolve(kind).name
        if isinstance(value, Typed):
            return f"{value.type.upper()}{gap()}({spell(value.value, TypeRef(value.type))})"
        if isinstance(value, list):
            return f"({f',{gap()}'.join(spell(item, kind) for item in value)})"
        if value is None or isinstance(value, Node):
            return "$" if value is None else f"#{value.number}"
        if base == "STRING":
            text = value.replace("\\", "\\\\").replace("'", "''")
            wide = "".join(each if each.isascii() else f"\\X4\\{ord(each):08X}\\X0\\" for each in text)
            return f"'{rng.choice([text, wide])}'"
        if base in ("BOOLEAN", "LOGICAL"):
            return f".{str(value)[0]}."
        if isinstance(value, str):
            return f'"{value}"' if base == "BINARY" else f".{value}."
        return f"{value:.17E}" if isinstance(value, float) else str(value)

    def record(node):
        attributes = node.entity.attributes.values()
        arguments = ("*" if each.derived else spell(node.values.get(each.name), each.type) for each in attributes)
        keyword = rng.choice([node.entity.name.upper(), node.entity.name])
        return f"#{node.number}{gap()}={gap()}{keyword}({','.join(arguments)}){gap()};"

    return step_text("\n".join(map(record, order)), release.identifier), dict(enumerate(order, 1))


class XmlForm:
    """One way to write the graph: `text`, and in `lines` the node that starts each line."""

    def __init__(self, release, nodes, seed):
        self.release, self.rng = release, random.Random(seed)
        rng = self.rng
        self.wraps = release.family == "IFC2X3" or rng.random() < 0.4
        self.prefix = rng.choice(["", "ifc:", "other:"])
        self.nesting = rng.choice([0, 0.5, 1])
        self.lines, self._written, self._referenced = {}, set(), set()
        self._under, self._left_out = {}, set()
        self._choose_inverses(nodes)
        body = "".join(self._instance(node) for node in rng.sample(nodes, len(nodes)) if node not in self._written)
        for node in nodes:
            keep = node in self._referenced or rng.random() < 0.5
            body = body.replace(f" @{node.number}@", f' id="i{node.number}"' if keep else "")
        space = f'xmlns{":" * bool(self.prefix)}{self.prefix[:-1]}="{release.namespace}" {XSI} xmlns:ex="urn:x"'
        if self.wraps:
            self.text = f"<ex:iso_10303_28 {space}><{self.prefix}uos>{body}</{self.prefix}uos></ex:iso_10303_28>"
        else:
            self.text = f"<{self.prefix}ifcXML {space}>{body}</{self.prefix}ifcXML>"

    def _choose_inverses(self, nodes):
        """Nest some instances under the inverse of what they refer to, mostly leaving the pointer back out."""
        for owner in nodes:
            for inverse in owner.entity.inverses.values():
                for node in (each for each in nodes if inverse.entity in each.entity.lineage):
                    value = node.values.get(inverse.attribute)
                    aggregates = node.entity.attributes[inverse.attribute].type.aggregates
                    in_set = isinstance(value, list) and aggregates[0].kind == "SET" and owner in value
                    if (value is owner or in_set) and self.rng.random() < 0.6:
                        self._under.setdefault(owner, {}).setdefault(inverse.name, []).append(node)
                        if self.rng.random() < 0.8:
                            self._left_out.add((node, inverse.attribute, owner))

    def _element(self, name, content="", keys=""):
        return f"<{self.prefix}{name}{keys}>{content}</{self.prefix}{name}>"

    def _member(self, node, tag=None, keys=""):
        keys += f' xsi:type="{self.prefix}{node.entity.name}"' if tag else ""
        if node not in self._written and self.rng.random() < self.nesting:
            return self._instance(node, tag, keys)
        self._referenced.add(node)
        pointer = self.rng.choice([' ref="i{}"', ' href="i{}"', ' href="#i{}"']).format(node.number)
        return self._element(tag or node.entity.name, "", keys + pointer + self.rng.choice(["", ' xsi:nil="true"']))

    def _instance(self, node, tag=None, keys=""):
        self._written.add(node)
        self.lines[len(self.lines) + 2] = node
        parts = [*node.values.items(), *self._under.get(node, {}).items()]
        content = ""
        for name, value in self.rng.sample(parts, len(parts)):
            attribute = node.entity.attributes.get(name)
            kind = self.release.resolve(attribute.type) if attribute else None
            if isinstance(value, list):
                value = [
                    each for each in value if not isinstance(each, Node) or (node, name, each) not in self._left_out
                ]
            if value == [] or (isinstance(value, Node) and (node, name, value) in self._left_out):
                continue
            if kind and not self.wraps and (text := self._text(value, kind)) is not None:
                keys += f" {name}={quoteattr(text)}"
            else:
                content += self._attribute(name, value, kind)
        return "\n" + self._element(tag or node.entity.name, content, f" @{node.number}@{keys}")

    def _text(self, value, kind):
        """The value as one text, if it can be one."""
        if isinstance(value, list):
            is_plain = kind.name != "STRING" and all(each.lower == each.upper for each in kind.aggregates[1:])
            words = [self._text(item, kind) for item in value]
            return " ".join(words) if is_plain and None not in words else None
        if isinstance(value, Node | Typed):
            return None
        return value if kind.name == "STRING" else value[1:] if kind.name == "BINARY" else str(value).lower()

    def _attribute(self, name, value, kind):
        is_entity = kind is None or self.release.entity(kind.name) is not None
        if not self.wraps and is_entity:
            if isinstance(value, Node):
                return self._member(value, name)
            if (kind is None or kind.aggregates[0].kind == "SET") and self.rng.random() < 0.3:
                return "".join(self._member(each, name) for each in value)
        if not isinstance(value, list | Node | Typed):
            return self._element(name, escape(self._text(value, kind)))
        if not isinstance(value, list):
            return self._element(name, self._item(value, kind))
        if isinstance(value[0], list):
            flat = [item for row in value for item in row]
            return self._element(name, self._items(flat, kind), f' ex:arraySize="{len(value)} {len(value[0])}"')
        return self._element(name, self._items(value, kind), self.rng.choice(["", ' ex:cType="list"']))

    def _items(self, items, kind):
        if not self.wraps:
            return "".join(self._item(item, kind) for item in items)
        key = self.rng.choice(["pos", "ex:pos"])
        return "".join(
            self._item(items[at], kind, f' {key}="{at}"') for at in self.rng.sample(range(len(items)), len(items))
        )

    def _item(self, value, kind, keys=""):
        if isinstance(value, Node):
            return self._member(value, None, keys)
        if not isinstance(value, Typed):
            return self._element("double-wrapper", escape(self._text(value, kind)), keys)
        inner = self.release.resolve(TypeRef(value.type))
        text = self._text(value.value, inner)
        content = self._items(value.value, inner) if text is None else escape(text)
        return self._element(value.type + ("" if self.wraps else "-wrapper"), content, keys)
