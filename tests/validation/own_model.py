"""A Model of a caller's own, held in memory: the validators must need nothing beyond the protocol."""

from mvd.model.protocol import Instance, Model
from mvd.schema import load_release


class Record(Instance):
    def __init__(self, model, entity, values):
        self.model, self.entity, self.values = model, entity, values
        self.number = len(model.records) + 1

    @property
    def id(self):
        return f"#{self.number}"

    def get(self, name):
        inverse = self.entity.inverses.get(name)
        if inverse is None:
            return self.values.get(name)
        return [each for each in self.model.instances(inverse.entity) if each.refers_to(self, inverse.attribute)]

    def refers_to(self, target, attribute):
        value = self.values.get(attribute)
        return value is target or (isinstance(value, list) and target in value)


class OwnModel(Model):
    name = "own"

    def __init__(self, release="IFC4"):
        self.release = load_release(release)
        self.records = []

    def instances(self, entity=None):
        return [each for each in self.records if entity is None or entity in each.entity.lineage]

    def add(self, name, /, **values):
        """A new instance, with a GlobalId if it needs one."""
        entity = self.release.entity(name)
        assert values.keys() <= entity.attributes.keys()
        if "GlobalId" in entity.attributes:
            values.setdefault("GlobalId", f"{len(self.records):022}")
        self.records.append(Record(self, entity, values))
        return self.records[-1]

    def point(self, *coordinates):
        return self.add("IfcCartesianPoint", Coordinates=list(coordinates))

    def direction(self, *ratios):
        return self.add("IfcDirection", DirectionRatios=list(ratios))

    def assign_type(self, occurrence, type_object):
        return self.add("IfcRelDefinesByType", RelatedObjects=[occurrence], RelatingType=type_object)

    def define(self, occurrence, definition):
        return self.add("IfcRelDefinesByProperties", RelatedObjects=[occurrence], RelatingPropertyDefinition=definition)


def flagged(findings):
    """The code and the instance of each finding."""
    return [(each.code, each.id) for each in findings]
