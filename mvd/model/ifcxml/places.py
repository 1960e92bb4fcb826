"""What an element means, given where it stands. One grammar reads both layouts, because writers mix them."""

from __future__ import annotations

from typing import Literal

from mvd._io import xmlfile
from mvd._io.xmlfile import local_name
from mvd.model.ifcxml.elements import ElementForm, ElementTable
from mvd.model.ifcxml.literals import Parser, parser_for
from mvd.schema import Aggregate, Attribute, Entity, Inverse, Release, Select, TypeRef

XSI = f"{{{xmlfile.XSI}}}"

Kind = Literal["population", "header", "instance", "holder", "reference", "nil", "unknown", "unread"]
"""
- population: the root or a ``uos``, whose children are instances
- holder: an attribute's element, or a wrapper in it, whose text or children are the value
- reference: stands for the instance that its ``ref`` or ``href`` names; anything inside it is filler
- unknown: means nothing in this release, and is reported; unread: lies inside such an element
"""

OPAQUE = frozenset({"population", "header", "reference"})
"""The kinds of place in which an element's XML attributes say nothing about the model."""

_SECTIONS = frozenset({"header", "iso_10303_28_header", "express", "schema_population"})
_BOOKKEEPING = frozenset({"pos", "path", "cType", "itemType", "arraySize", "extraBits", "attributeType"})
_IDENTITY = frozenset({"id", "ref", "href"})
_MANY = (Aggregate("SET", 0, None),)


class ElementRole(dict[str, "ElementRole"]):
    """The role of an element in ifcXML, such as an instance or an attribute. It maps a child's name to its role."""

    __slots__ = ("declared", "entity", "grammar", "kind", "member", "members", "name", "parse", "type", "typed")

    def __init__(self, grammar: Grammar, kind: Kind, name: str = "") -> None:
        self.grammar = grammar
        self.kind = kind
        self.name = name
        self.entity: Entity | None = None
        self.members: dict[str, ElementRole] = {}
        """For an instance, the places of its attributes and inverses."""
        self.member: Attribute | Inverse | None = None
        """For an attribute's element, that attribute."""
        self.type = TypeRef("")
        """For a holder, the resolved type of its value."""
        self.typed: str | None = None
        """For a value of a select, the name of its type."""
        self.declared: Entity | None = None
        """For an attribute's element, the entity that it is if it does not wrap one."""
        self.parse: Parser | None = None
        """For a holder of simple values, what reads one."""

    def __missing__(self, name: str) -> ElementRole:
        return self.setdefault(name, self.grammar.child(self, name))

    def __repr__(self) -> str:
        return f"<ElementRole {self.kind} {self.name}>"


class Grammar:
    """The roles that the elements of one ifcXML document can have, when it is read as one release."""

    def __init__(self, release: Release, wraps: bool) -> None:
        self.release = release
        self.wraps = wraps
        """Whether the layout is ``iso_10303_28``, in which an attribute's element wraps its instance."""
        self.population = ElementRole(self, "population")
        self.header = ElementRole(self, "header")
        self.reference = ElementRole(self, "reference")
        self.nil = ElementRole(self, "nil")
        self.unread = ElementRole(self, "unread")
        self.instances: dict[str, ElementRole] = {}
        """The role of each entity that has been met."""

    def instance(self, entity: Entity) -> ElementRole:
        """The place of the instances of exactly `entity`."""
        place = self.instances.get(entity.name)
        if place is None:
            place = self.instances[entity.name] = ElementRole(self, "instance", entity.name)
            place.entity = entity
        return place

    def member(self, owner: ElementRole, name: str) -> ElementRole | None:
        """The place of the element for an attribute or inverse of `owner`."""
        if name in owner.members or owner.entity is None:
            return owner.members.get(name)
        member = owner.entity.attributes.get(name) or owner.entity.inverses.get(name)
        if member is None:
            return None
        place = self._holder(name, member.type if isinstance(member, Attribute) else TypeRef(member.entity, _MANY))
        place.member = member
        place.declared = self.release.entity(place.type.name)
        return owner.members.setdefault(name, place)

    def slot(self, entity: Entity, name: str) -> ElementRole:
        """The place of the element for an attribute that `entity` has."""
        slot = self.member(self.instance(entity), name)
        assert slot is not None
        return slot

    def child(self, parent: ElementRole, name: str) -> ElementRole:
        """The place of an element called `name` in `parent`, as far as its name tells."""
        if parent.kind == "reference" or (parent.kind == "header" and not _is_declaration(name)):
            return parent
        if parent.kind == "header":
            return ElementRole(self, "unknown", name)
        if parent.kind == "instance":
            member = self.member(parent, name)
            return ElementRole(self, "unknown", name) if member is None else member
        if parent.kind == "population" and (name == "uos" or name in _SECTIONS):
            return parent if name == "uos" else self.header
        entity = self.release.entity(name)
        if entity is not None and parent.parse is None:
            # A name in the wrong case gets a role without an entity, which `identify` corrects and the scan reports.
            return self.instance(entity) if entity.name == name else ElementRole(self, "instance", name)
        if parent.kind == "holder" and (value := self._value(parent, name)) is not None:
            return value
        inside_unknown = parent.kind in ("unknown", "unread") and not _is_declaration(name)
        return self.unread if inside_unknown else ElementRole(self, "unknown", name)

    def identify(self, form: ElementForm, place: ElementRole) -> ElementRole:
        """What an element of some form is, in the place that its tag gives it."""
        if not form.keys and place.declared is not None and form.first_child and place[form.first_child].entity:
            return place
        if place.kind in OPAQUE:
            return place
        if ("ref" in form.keys or "href" in form.keys) and place.parse is None:
            return self.reference
        if form.is_nil and not (form.first_child or form.has_text) and all(map(is_bookkeeping, form.keys)):
            return self.nil
        if form.xsi_type is not None and place.parse is None:
            return self._named(form.xsi_type, place)
        if place.declared is not None:
            return self.instance(place.declared) if self._is_instance(form, place) else place
        if place.kind in ("instance", "unknown") and (entity := self.release.entity(place.name)) is not None:
            return self.instance(entity)
        return place

    def _is_instance(self, form: ElementForm, place: ElementRole) -> bool:
        """Whether an attribute's element is the instance itself, rather than a wrapper of instances."""
        if not all(key == "id" or is_bookkeeping(key) for key in form.keys):
            return True
        if form.first_child:
            return not _is_declaration(form.first_child)
        return "id" in form.keys or not (self.wraps or place.type.aggregates)

    def _named(self, name: str, place: ElementRole) -> ElementRole:
        """The place that ``xsi:type`` gives."""
        found = self.release.find(name.removesuffix("-wrapper"))
        if isinstance(found, Entity):
            return self.instance(found)
        if found is not None and place.kind == "holder" and place.declared is None:
            return place if isinstance(found, Select) or found.name == place.typed else place[name]
        return ElementRole(self, "unknown", name)

    def _holder(self, name: str, type: TypeRef) -> ElementRole:
        place = ElementRole(self, "holder", name)
        place.type = self.release.resolve(type)
        place.parse = parser_for(self.release, place.type.name)
        return place

    def _value(self, parent: ElementRole, name: str) -> ElementRole | None:
        """The place of a wrapper: an item of a list, a row of a nested list, or a value of a select."""
        found = self.release.find(name.removesuffix("-wrapper"))
        base, aggregates = parent.type.name, parent.type.aggregates
        if name.startswith("Seq-") and len(aggregates) > 1:
            return self._holder(name, TypeRef(base, aggregates[1:]))
        if isinstance(found, Entity):
            return None
        if parent.parse is not None:
            is_wrapper = found is not None or (name.endswith("-wrapper") and not _is_declaration(name))
            # A wrapper holds no other wrapper, unless its own type is a list.
            return self._holder(name, TypeRef(base)) if is_wrapper and (parent.member or aggregates) else None
        if found is None or isinstance(found, Select) or not isinstance(self.release.find(base), Select):
            return None
        place = self._holder(name, TypeRef(found.name))
        place.typed = found.name
        return place


def is_bookkeeping(key: str) -> bool:
    """Whether an XML attribute belongs to the encoding, and neither holds an IFC value nor names an instance."""
    return key.startswith(XSI) or local_name(key) in _BOOKKEEPING


def is_structural(key: str) -> bool:
    """Whether an XML attribute holds no IFC value."""
    return key in _IDENTITY or is_bookkeeping(key)


def bookkeeping(elements: ElementTable, element: int, name: str) -> str | None:
    """The value of an XML attribute of the encoding, which writers put in any namespace or none."""
    for key in elements.form(element).keys:
        if local_name(key) == name:
            return elements.get(element, key)
    return None


def _is_declaration(name: str) -> bool:
    """Every entity and type of IFC starts like this, and no attribute does."""
    return name[:3].lower() == "ifc"
