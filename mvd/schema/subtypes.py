"""What the engine asks about the types of one release."""

from __future__ import annotations

from mvd.schema import SIMPLE_TYPES, Attribute, DefinedType, Entity, Enumeration, Inverse, Release, Select, TypeRef


class TypeHierarchy:
    """Answers from a release's tables, each worked out once."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._any_case: dict[str, bool] = {}
        self._instances: dict[str, frozenset[str]] = {}
        self._many: dict[tuple[str | None, str, bool], bool] = {}

    def instances_of(self, name: str) -> frozenset[str]:
        """The types whose values are instances of `name`; none if the release lacks it."""
        if name not in self._instances:
            self._instances[name] = self._find_instances(name)
        return self._instances[name]

    def _find_instances(self, name: str) -> frozenset[str]:
        if name.upper() in SIMPLE_TYPES:
            defined = (each for each in self.release.declarations() if isinstance(each, DefinedType))
            return frozenset({name.upper(), *(each.name for each in defined if self._base(each.name) == name.upper())})
        declaration = self.release.find(name)
        if declaration is None:
            return frozenset()
        names = self.release.subtypes(declaration.name)
        if isinstance(declaration, DefinedType) and declaration.underlying.name in SIMPLE_TYPES:
            # IFC2X3 declares as plain BOOLEAN or REAL what later releases call IfcBoolean or IfcReal.
            return names | {declaration.underlying.name}
        return names

    def related(self, name: str, comparator: str) -> frozenset[str]:
        """The types T for which ``T comparator name`` holds (table 21). ``!=`` gives those of ``=``."""
        declaration = self.release.find(name)
        if declaration is None:
            return frozenset({name.upper()} & SIMPLE_TYPES) if comparator not in "<>" else frozenset()
        own = frozenset({declaration.name})
        if comparator in ("=", "!="):
            is_open = isinstance(declaration, Select) or (isinstance(declaration, Entity) and declaration.abstract)
            return self.release.subtypes(declaration.name) if is_open else own
        names = self.release.subtypes(declaration.name) if comparator[0] == ">" else self._supertypes(declaration.name)
        return names if comparator.endswith("=") else names - own

    def _supertypes(self, name: str) -> frozenset[str]:
        declaration = self.release.find(name)
        if isinstance(declaration, Entity):
            return frozenset(declaration.lineage)
        if isinstance(declaration, DefinedType) and not declaration.underlying.aggregates:
            return self._supertypes(declaration.underlying.name) | {name}
        return frozenset({name})

    def ignores_case(self, name: str) -> bool:
        """Whether text of this type is an enumeration item, a logical or hexadecimal."""
        if name not in self._any_case:
            base = self._base(name)
            is_item = isinstance(self.release.find(base), Enumeration)
            self._any_case[name] = is_item or base in ("BOOLEAN", "LOGICAL", "BINARY")
        return self._any_case[name]

    def _base(self, name: str) -> str:
        return self.release.resolve(TypeRef(name)).name

    def holds_many(self, attribute: Attribute | Inverse) -> bool:
        """Whether the attribute is an aggregate that allows more than one member."""
        if isinstance(attribute, Inverse):
            return attribute.aggregate is not None and attribute.aggregate.upper != 1
        return any(level.upper != 1 for level in self.release.resolve(attribute.type).aggregates)

    def _may_hold_many(self, attribute: Attribute | Inverse) -> bool:
        """The same, counting a select that has an aggregate among its members."""
        if self.holds_many(attribute):
            return True
        name = declared_type(attribute)
        members = self.release.subtypes(name) if isinstance(self.release.find(name), Select) else ()
        return any(self.release.resolve(TypeRef(member)).aggregates for member in members)

    def is_many(self, owner: str | None, attribute: str, *, by_select: bool = True) -> bool:
        """Whether `attribute` can have several members on some subtype of `owner`, or elsewhere if none has it."""
        key = (owner, attribute, by_select)
        if key not in self._many:
            entities = map(self.release.entity, self.instances_of(owner)) if owner else self.release.entities()
            found = [each for entity in entities if entity and (each := attribute_of(entity, attribute))]
            if found or owner is None:
                self._many[key] = not found or any(map(self._may_hold_many if by_select else self.holds_many, found))
            else:
                self._many[key] = self.is_many(None, attribute, by_select=by_select)
        return self._many[key]


def attribute_of(entity: Entity, name: str) -> Attribute | Inverse | None:
    """The explicit or inverse attribute of that name."""
    return entity.attributes.get(name) or entity.inverses.get(name)


def declared_type(attribute: Attribute | Inverse) -> str:
    """The type of the attribute's members, where they do not carry their own."""
    return attribute.entity if isinstance(attribute, Inverse) else attribute.type.name
