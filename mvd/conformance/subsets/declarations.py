"""Which declarations of a release belong to a view's subset schema."""

from __future__ import annotations

from mvd.conformance.scope import ViewScope
from mvd.schema import Attribute, Declaration, DefinedType, Entity, Inverse, Select, TypeRef


class SubsetDeclarations:
    """The entities in a scope, and all that they need to be a valid schema by themselves.

    A select keeps its types and its entities in scope. If that leaves it empty, it brings in its entities.
    """

    def __init__(self, scope: ViewScope) -> None:
        self.scope = scope
        self.release = scope.release
        self._declarations: dict[str, Declaration] = {}
        for name in sorted(scope.entities):
            self._add(name)

    def __contains__(self, name: str) -> bool:
        return name in self._declarations

    def declarations(self) -> list[Declaration]:
        """Every declaration as the release has it, sorted by name."""
        return [self._declarations[name] for name in sorted(self._declarations)]

    def entities(self) -> list[Entity]:
        """Every entity, sorted by name."""
        return [each for each in self.declarations() if isinstance(each, Entity)]

    def members(self, select: Select) -> list[str]:
        """The members that a select keeps."""
        return [member for member in select.members if member in self]

    def keeps(self, attribute: Attribute | Inverse) -> bool:
        """Whether an attribute of one of the entities stays. An inverse does if what it is the inverse of does."""
        if isinstance(attribute, Attribute):
            return self.scope.uses(attribute)
        source = self._declarations.get(attribute.entity)
        return isinstance(source, Entity) and self.scope.uses(source.attributes[attribute.attribute])

    def _add(self, name: str) -> None:
        """Add a declaration with those that it needs. A simple type, such as REAL, has none."""
        declaration = self.release.find(name)
        if declaration is None or name in self:
            return
        self._declarations[name] = declaration
        for needed in self._needed_by(declaration):
            self._add(needed)

    def _needed_by(self, declaration: Declaration) -> list[str]:
        """The names that a declaration cannot do without."""
        if isinstance(declaration, Entity):
            types = [each.type.name for each in declaration.attributes.values() if self.scope.uses(each)]
            return [*declaration.lineage, *types]
        if isinstance(declaration, DefinedType):
            return [declaration.underlying.name]
        if isinstance(declaration, Select):
            usable = [member for member in declaration.members if self._is_usable(member)]
            return usable or list(declaration.members)
        return []

    def _is_usable(self, name: str) -> bool:
        """Whether a member of a select can have a value without an entity from outside the scope."""
        declaration = self.release.find(self.release.resolve(TypeRef(name)).name)
        if isinstance(declaration, Entity):
            return declaration.name in self.scope.entities
        if isinstance(declaration, Select):
            return any(map(self._is_usable, declaration.members))
        return True
