"""The built-in XSD of IFC2X3, which has the ``iso_10303_28`` layout, written from the release's table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Literal

from mvd.schema import Attribute, DefinedType, Entity, Enumeration, Release, Select, TypeRef
from mvd.schema.declarations import size_bounds
from mvd.validation.xsd.markup import TEMP, enumeration, lengths, occurrences, qualified, xs
from mvd.validation.xsd.part28_common import COMMON_NAMESPACE, common_xsd, value_element
from mvd.validation.xsd.repairs import XS

_SIMPLE_TYPES = {
    "BINARY": "ex:hexBinary",
    "BOOLEAN": "xs:boolean",
    "INTEGER": "xs:long",
    "LOGICAL": "ex:logical",
    "NUMBER": "xs:double",
    "REAL": "xs:double",
    "STRING": "xs:normalizedString",
}
_SIMPLE_ELEMENTS = {
    "BINARY": "ex:hexBinary-wrapper",
    "BOOLEAN": "ex:boolean-wrapper",
    "INTEGER": "ex:long-wrapper",
    "LOGICAL": "ex:logical-wrapper",
    "NUMBER": "ex:double-wrapper",
    "REAL": "ex:double-wrapper",
    "STRING": "ex:string-wrapper",
}


class Part28Xsd:
    """An XSD in which every attribute is an element, and every entity and type has a global element of its name."""

    source: Literal["published", "built-in"] = "built-in"

    def __init__(self, release: Release, namespace: str) -> None:
        self.name = f"the built-in XSD of {release.name}"
        self._release = release
        self._namespace = namespace

    @cached_property
    def heads(self) -> Mapping[str, str]:
        """The qualified name of each entity that has a concrete subtype, by its local name."""
        heads = {"Entity": "ex:Entity"}
        for entity in self._release.entities():
            if not entity.abstract:
                heads.update({name: qualified(name) for name in entity.lineage[1:]})
        return heads

    def element_names(self) -> list[str]:
        """The names of the global elements: ``uos``, and every declaration that is no select."""
        declarations = self._release.declarations()
        return ["uos", *(each.name for each in declarations if not isinstance(each, Select))]

    def component_names(self) -> list[str]:
        """Every name that a type or a group may have."""
        helpers = [entity.name + TEMP for entity in self._release.entities()]
        return ["uos", *self._release.names(), *helpers]

    def element(self, name: str) -> str:
        """The declaration of the global element of that name; empty if there is none."""
        if name == "uos":
            return xs("element", name=name, type=qualified(name), substitutionGroup="ex:uos")
        found = self._release.find(name) if name in self._release.rows else None
        if isinstance(found, Entity):
            head, type = self._parent_type(found), qualified(name)
            return xs("element", name=name, type=type, abstract=found.abstract, substitutionGroup=head, nillable=True)
        if isinstance(found, DefinedType | Enumeration):
            is_aggregate = bool(self._release.resolve(TypeRef(name)).aggregates)
            return value_element(name, qualified(name), "complexContent" if is_aggregate else "simpleContent")
        return ""

    def component(self, name: str) -> str:
        """The declaration of the type of that name, and for a select of its group too; empty if there is none."""
        if name == "uos":
            instances = xs("choice", xs("element", ref="ex:Entity"), **occurrences(0, None))
            return xs("complexType", xs("complexContent", xs("extension", instances, base="ex:uos")), name=name)
        declared = name.removesuffix(TEMP)
        found = self._release.find(declared) if declared in self._release.rows else None
        if name != declared:
            return self._restriction(found) if isinstance(found, Entity) else ""
        if isinstance(found, Entity):
            return self._entity(found)
        if isinstance(found, Enumeration):
            return enumeration(name, "xs:string", " ".join(found.items).lower())
        if isinstance(found, Select):
            choices = [xs("element", ref=qualified(each)) for each in self._choices(found)]
            group = xs("group", xs("choice", *choices), name=name)
            return group + xs("complexType", xs("group", ref=qualified(name)), name=name)
        return self._defined_type(found) if found else ""

    def start(self, common_location: str | None = None) -> str:
        """The XSD's start tag, and its import of the common declarations, by default from their published address."""
        prefixes = f'xmlns:xs="{XS}" xmlns:ex="{COMMON_NAMESPACE}" xmlns:ifc="{self._namespace}"'
        start_tag = f'<xs:schema {prefixes} targetNamespace="{self._namespace}" elementFormDefault="qualified">'
        location = common_location or f"{self._namespace}/ex.xsd"
        return start_tag + xs("import", namespace=COMMON_NAMESPACE, schemaLocation=location)

    @contextmanager
    def opening(self) -> Iterator[str]:
        """The start of the XSD, whose import points at a file that exists while the context lasts."""
        import tempfile

        # A file on disk, because lxml's resolvers hang on a process-wide setting that other threads reset.
        with tempfile.TemporaryDirectory() as scratch:
            common = Path(scratch) / "ex.xsd"
            common.write_text(common_xsd(), "utf-8")
            yield self.start(common.as_uri())

    def _parent_type(self, entity: Entity) -> str:
        return qualified(entity.lineage[1]) if len(entity.lineage) > 1 else "ex:Entity"

    def _entity(self, entity: Entity) -> str:
        """The complex type of an entity, which extends its parent's with the entity's own attributes."""
        own = [self._local_element(each) for each in entity.attributes.values() if each.owner == entity.name]
        base = qualified(entity.name + TEMP) if self._restriction(entity) else self._parent_type(entity)
        extension = xs("extension", xs("sequence", *own) if own else "", base=base)
        return xs("complexType", xs("complexContent", extension), name=entity.name, abstract=entity.abstract)

    def _restriction(self, entity: Entity) -> str:
        """The type that drops the inherited attributes which `entity` derives; empty if it derives none."""
        inherited = [each for each in entity.attributes.values() if each.owner != entity.name]
        kept = [self._local_element(each) for each in inherited if not each.derived]
        if len(kept) == len(inherited):
            return ""
        restriction = xs("restriction", xs("sequence", *kept), base=self._parent_type(entity))
        return xs("complexType", xs("complexContent", restriction), name=entity.name + TEMP, abstract=True)

    def _local_element(self, attribute: Attribute) -> str:
        """The declaration of the child element in which an attribute is written."""
        is_optional = attribute.optional or (attribute.owner, attribute.name) in self._derived_somewhere
        properties = occurrences(0 if is_optional else 1, 1)
        properties.update(name=attribute.name, nillable=attribute.optional)
        type = attribute.type
        declaration = self._release.find(type.name)
        if type.aggregates:
            content = self._aggregate(type)
        elif isinstance(declaration, Select):
            content = xs("group", ref=qualified(type.name))
        elif isinstance(declaration, Entity):
            content = xs("choice", xs("element", ref=qualified(type.name)))
        else:
            return xs("element", type=qualified(_SIMPLE_TYPES.get(type.name, type.name)), **properties)
        return xs("element", xs("complexType", content), **properties)

    @cached_property
    def _derived_somewhere(self) -> set[tuple[str, str]]:
        """The attributes that a subtype derives. They are optional in the XSD, so that a restriction can drop them."""
        attributes = [attribute for entity in self._release.entities() for attribute in entity.attributes.values()]
        return {(attribute.owner, attribute.name) for attribute in attributes if attribute.derived}

    def _aggregate(self, type: TypeRef) -> str:
        """The content of an element that holds the members of an aggregate. IFC2X3 nests no aggregate in another."""
        [aggregate] = type.aggregates
        item = qualified(_SIMPLE_ELEMENTS.get(type.name, type.name))
        occurs = occurrences(*size_bounds(aggregate))
        if isinstance(self._release.find(type.name), Select):
            members = xs("group", ref=item, **occurs)
        else:
            members = xs("sequence", xs("element", ref=item, **occurs))
        container = aggregate.kind.lower() + ("-unique" if aggregate.unique else "")
        return (
            members
            + xs("attribute", ref="ex:itemType", fixed=item)
            + xs("attribute", ref="ex:cType", fixed=container)
            + xs("attribute", ref="ex:arraySize")
        )

    def _defined_type(self, declaration: DefinedType) -> str:
        """The XSD type of a defined type: simple for a single value, and complex for an aggregate."""
        type = declaration.underlying
        if type.aggregates:
            return xs("complexType", self._aggregate(type), name=declaration.name)
        shortest = type.width if type.fixed else None
        facets = lengths(shortest or 0, type.width)
        base = qualified(_SIMPLE_TYPES.get(type.name, type.name))
        return xs("simpleType", xs("restriction", facets, base=base), name=declaration.name)

    def _choices(self, select: Select) -> list[str]:
        """The entities and types that can stand for a select, through any selects among its members."""
        names: list[str] = []
        for member in select.members:
            declaration = self._release.find(member)
            names += self._choices(declaration) if isinstance(declaration, Select) else [member]
        return list(dict.fromkeys(names))
