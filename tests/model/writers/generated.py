"""A Model in memory with one instance of every entity of a release, and a seeded value in every attribute."""

import random

from mvd.model import Instance, Model, Typed
from mvd.schema import Entity, Enumeration, Select, TypeRef, load_release

TEXTS = ["", " ", "it's", '<a & "b">', "Größe 壁😀", "#1=x;", "C:\\X\\41", " two\r\n\tlines ", "/* ]]> */", "$"]
WORDS = ["a", "Größe", "a\u00a0b", "<&>"]
SIMPLE = {
    "INTEGER": [0, -3, 2**40],
    "NUMBER": [4, 0.5],
    "REAL": [0.0, -1.5, 100.0, 1e-7, 2.5e20, 1e16, 0.1 + 0.2, 5e-324, 1.7976931348623157e308],
    "BOOLEAN": [True, False],
    "LOGICAL": [True, False, "UNKNOWN"],
    "BINARY": ["0AB", "0001F"],
}


class Thing(Instance):
    def __init__(self, entity, **values):
        self.entity = entity
        self.values = values

    def get(self, name):
        return self.values.get(name)


class Things(Model):
    name = "in memory"

    def __init__(self, release, things):
        self.release = release
        self.things = things

    def instances(self, entity=None):
        return [thing for thing in self.things if entity is None or entity in thing.entity.lineage]


def every_entity(release_name, seed=0):
    """Each value is of its attribute's type and within its bounds."""
    release, rng = load_release(release_name), random.Random(seed)
    things = [Thing(entity) for entity in release.entities() if not entity.abstract]
    by_type = {}
    for thing in things:
        for name in thing.entity.lineage:
            by_type.setdefault(name, []).append(thing)

    def value(type, listed=False):
        type = release.resolve(type)
        found = release.find(type.name)
        if type.aggregates:
            outer, *inner = type.aggregates
            size = outer.upper - outer.lower + 1 if outer.kind == "ARRAY" else rng.randint(*bounds(outer))
            members = [value(TypeRef(type.name, tuple(inner), type.width, type.fixed), True) for _ in range(size)]
            distinct = [each for at, each in enumerate(members) if each not in members[:at]]
            return distinct if outer.kind == "SET" and len(distinct) >= outer.lower else members
        if isinstance(found, Select):
            member = release.find(rng.choice(found.members))
            chosen = value(TypeRef(member.name))
            return chosen if isinstance(member, Entity | Select) else Typed(member.name, chosen)
        if isinstance(found, Entity | Enumeration):
            return rng.choice(by_type[found.name] if isinstance(found, Entity) else found.items)
        if type.name == "STRING":
            return f"{rng.getrandbits(64):0{type.width}}" if type.fixed else rng.choice(WORDS if listed else TEXTS)
        return rng.choice(SIMPLE[type.name])

    for thing in things:
        thing.values = {name: value(each.type) for name, each in thing.entity.attributes.items() if not each.derived}
    return Things(release, things)


def bounds(aggregate):
    lower = max(aggregate.lower, 1)
    return lower, aggregate.upper or lower + 2
