"""How the types of one release relate: subtypes, supertypes, members of selects, and which attributes hold many."""

from __future__ import annotations

from mvd.schema import SIMPLE_TYPES, Attribute, DefinedType, Entity, Enumeration, Inverse, Release, Select, TypeRef
from mvd.schema.computed import MANY_VALUED, is_computed
from mvd.schema.declarations import Declaration
from mvd.schema.renamed import other_name


class TypeHierarchy:
    """Answers questions about the types of a release, and works each answer out once."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._ignores_case: dict[str, bool] = {}
        self._instances: dict[str, frozenset[str]] = {}
        self._members: dict[str, frozenset[str]] = {}
        self._is_many: dict[tuple[str | None, str, bool], bool] = {}

    def find(self, name: str) -> Declaration | None:
        """The entity or type that a view calls `name`, which may be what another release calls it."""
        return self.release.find(name) or self.release.find(other_name(name) or "")

    def entity(self, name: str) -> Entity | None:
        """The entity that a view calls `name`, which may be what another release calls it."""
        declaration = self.find(name)
        return declaration if isinstance(declaration, Entity) else None

    def members_of(self, declared: str) -> frozenset[str]:
        """The types that the members of an attribute may have, if the schema declares them as `declared`."""
        if declared not in self._members:
            names = {declared, *self.release.subtypes(declared)}
            for name in self.release.subtypes(declared):
                # The members of IfcPropertySetDefinitionSet are not of that type, but of the one that it collects.
                if self.release.rows[name].startswith("type") and self.release.entity(self.base(name)):
                    names |= self.release.subtypes(self.base(name))
            self._members[declared] = frozenset(names)
        return self._members[declared]

    def instances_of(self, name: str) -> frozenset[str]:
        """The types whose values are instances of the entity or type `name`; none if the release lacks it."""
        if name not in self._instances:
            self._instances[name] = self._find_instances(name)
        return self._instances[name]

    def _find_instances(self, name: str) -> frozenset[str]:
        if name.upper() in SIMPLE_TYPES:
            return self._types_based_on(name.upper())
        declaration = self.find(name)
        if declaration is None:
            return frozenset()
        names = self.release.subtypes(declaration.name)
        if isinstance(declaration, DefinedType) and declaration.underlying.name in SIMPLE_TYPES:
            # IFC2X3 declares as plain BOOLEAN or REAL what later releases call IfcBoolean or IfcReal.
            return names | {declaration.underlying.name}
        return names

    def _types_based_on(self, simple_type: str) -> frozenset[str]:
        """A simple type such as REAL, and every defined type that comes down to it."""
        names = {simple_type}
        for declaration in self.release.declarations():
            if isinstance(declaration, DefinedType) and self.base(declaration.name) == simple_type:
                names.add(declaration.name)
        return frozenset(names)

    def related(self, name: str, comparator: str) -> frozenset[str]:
        """The types T for which ``T comparator name`` holds (mvdXML, table 21). ``!=`` gives those of ``=``.

        A subtype is greater than its supertype. Nothing is exactly an abstract entity or a select, so there ``=``
        takes in the subtypes or members. So it does for an entity of another release, which may be abstract there.
        """
        declaration = self.find(name)
        is_strict = comparator in ("<", ">")
        if declaration is None:
            return frozenset() if is_strict else frozenset({name.upper()} & SIMPLE_TYPES)
        own = frozenset({declaration.name})
        if comparator in ("=", "!="):
            is_abstract = isinstance(declaration, Select) or (isinstance(declaration, Entity) and declaration.abstract)
            is_renamed = self.release.find(name) is None
            return self.release.subtypes(declaration.name) if is_abstract or is_renamed else own
        if comparator in (">", ">="):
            names = self.release.subtypes(declaration.name)
        else:
            names = self._supertypes(declaration.name)
        return names - own if is_strict else names

    def _supertypes(self, name: str) -> frozenset[str]:
        """An entity with its supertypes, or a defined type with those that it is based on."""
        declaration = self.release.find(name)
        if isinstance(declaration, Entity):
            return frozenset(declaration.lineage)
        if isinstance(declaration, DefinedType) and not declaration.underlying.aggregates:
            return self._supertypes(declaration.underlying.name) | {name}
        return frozenset({name})

    def ignores_case(self, name: str) -> bool:
        """Whether text of this type is an enumeration item, a logical or hexadecimal, in which case does not matter."""
        if name not in self._ignores_case:
            base = self.base(name)
            is_enumeration = isinstance(self.release.find(base), Enumeration)
            self._ignores_case[name] = is_enumeration or base in ("BOOLEAN", "LOGICAL", "BINARY")
        return self._ignores_case[name]

    def is_whole_number(self, name: str) -> bool:
        """Whether the values of this type are integers. A count is one, though before IFC4.3 it is any NUMBER."""
        return name == "IfcCountMeasure" or self.base(name) == "INTEGER"

    def base(self, name: str) -> str:
        """What a defined type comes down to: REAL for IfcLengthMeasure. Any other type is its own base."""
        return self.release.resolve(TypeRef(name)).name

    def holds_many(self, attribute: Attribute | Inverse) -> bool:
        """Whether the attribute is an aggregate that allows more than one member."""
        if isinstance(attribute, Inverse):
            return attribute.aggregate is not None and attribute.aggregate.upper != 1
        return any(level.upper != 1 for level in self.release.resolve(attribute.type).aggregates)

    def _may_hold_many(self, attribute: Attribute | Inverse) -> bool:
        """Whether the attribute allows more than one member, or is a select with an aggregate among its types."""
        if self.holds_many(attribute):
            return True
        name = declared_type(attribute)
        if not isinstance(self.release.find(name), Select):
            return False
        return any(self.release.resolve(TypeRef(member)).aggregates for member in self.release.subtypes(name))

    def is_many(self, owner: str | None, attribute: str, *, by_select: bool = True) -> bool:
        """Whether `attribute` can have several members on some subtype of `owner`.

        If none of those has it, any entity counts, and an attribute that no entity has is taken to be many-valued.
        With `by_select`, so is a select that has an aggregate among its types.
        """
        if is_computed(attribute):
            return attribute in MANY_VALUED
        key = (owner, attribute, by_select)
        if key not in self._is_many:
            declarations = self.attributes_named(attribute, owner) or self.attributes_named(attribute, None)
            allows_many = self._may_hold_many if by_select else self.holds_many
            self._is_many[key] = not declarations or any(map(allows_many, declarations))
        return self._is_many[key]

    def attributes_named(self, name: str, owner: str | None) -> list[Attribute | Inverse]:
        """The attribute of that name on each subtype of `owner` that has it. None stands for every entity.

        An attribute that `owner` itself has is the same for all its subtypes, and comes once.
        """
        own_entity = self.entity(owner) if owner else None
        if own_entity and (inherited := attribute_of(own_entity, name)):
            return [inherited]
        if is_computed(name):
            return []
        entities = map(self.release.entity, self.instances_of(owner)) if owner else self.release.entities()
        attributes = [attribute_of(entity, name) for entity in entities if entity]
        return [attribute for attribute in attributes if attribute]


def attribute_of(entity: Entity, name: str) -> Attribute | Inverse | None:
    """The explicit or inverse attribute of that name."""
    return entity.attributes.get(name) or entity.inverses.get(name)


def declared_type(attribute: Attribute | Inverse) -> str:
    """The type of the attribute's members, where they do not carry their own."""
    return attribute.entity if isinstance(attribute, Inverse) else attribute.type.name


def names_within(type: TypeRef, release: Release) -> set[str]:
    """The names of all that a value of `type` can be or hold, also in a select's lists of instances."""
    names = set(release.subtypes(release.resolve(type).name))
    for name in list(names):
        if isinstance(release.find(name), DefinedType):
            names |= release.subtypes(release.resolve(TypeRef(name)).name)
    return names
