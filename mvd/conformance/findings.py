"""The `scope` check: one finding for each entity, and each kind of shape, that a view does not allow."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mvd._base.text import excerpt, plural, printable, shorten
from mvd.conformance.official import OFFICIAL_VIEWS
from mvd.conformance.outside import RefusedShape, instances_outside, refused_shapes
from mvd.conformance.remedies import replacement_for
from mvd.conformance.scope import ViewScope
from mvd.conformance.usage import Usage, is_a
from mvd.model import Instance, Model, finding_on
from mvd.model.values import instances_in
from mvd.results import Finding
from mvd.validation.values import entity_and_name

_LONGEST_MESSAGE = 240
_LONGEST_NAME = 40
_MOST_ELEMENTS = 3


def check_scope(model: Model, scope: ViewScope, tick: Callable[[], None] = lambda: None) -> Iterator[Finding]:
    """Yield the findings on entities, the most used first, then those on shapes.

    What is only a part of something else that is reported, as a face is of a brep, gets no finding of its own. `tick`
    is called now and then, and may raise to stop the work.
    """
    outside = instances_outside(model, scope)
    shapes = refused_shapes(model, scope)
    if not outside and not shapes:
        return
    usage = Usage(model, tick)
    instances_by_entity: dict[str, list[Instance]] = {}
    for instance in outside:
        instances_by_entity.setdefault(instance.entity.name, []).append(instance)
    first_causes = {instance.entity.name: instance for instance in reversed(_causes(outside, usage))}
    for entity in sorted(first_causes, key=lambda name: (-len(instances_by_entity[name]), name)):
        yield _entity_finding(first_causes[entity], instances_by_entity[entity], scope, usage)

    shapes_by_kind: dict[RefusedShape, list[Instance]] = {}
    for shape, kind in shapes.items():
        is_reported = any(item.entity.name not in scope.entities for item in instances_in(shape.get("Items")))
        if not is_reported:
            shapes_by_kind.setdefault(kind, []).append(shape)
    for kind, alike in shapes_by_kind.items():
        yield _shape_finding(kind, alike, scope, usage)


def _causes(outside: Sequence[Instance], usage: Usage) -> list[Instance]:
    """Those of the instances `outside` that are more than a part of another of them, in the same order."""
    is_outside = set(outside)
    causes = set()
    for instance in outside:
        users = usage.users(instance)
        if is_a(instance, "IfcRoot") or not users or not is_outside.issuperset(users):
            causes.add(instance)
    explained: set[Instance] = set()
    for cause in causes:
        _add_parts(cause, is_outside, explained, usage)
    # Instances that use only each other, in a circle, are a part of no cause.
    for instance in outside:
        if instance not in explained:
            causes.add(instance)
            _add_parts(instance, is_outside, explained, usage)
    return [instance for instance in outside if instance in causes]


def _add_parts(whole: Instance, outside: set[Instance], explained: set[Instance], usage: Usage) -> None:
    """Add `whole` to `explained`, with all that it reaches through instances that are `outside`."""
    pending = [whole]
    while pending:
        instance = pending.pop()
        if instance in outside and instance not in explained:
            explained.add(instance)
            pending += [target for _, target in usage.references(instance)]


def _entity_finding(first_cause: Instance, instances: Sequence[Instance], scope: ViewScope, usage: Usage) -> Finding:
    """The finding, at `first_cause`, on all `instances` of one entity."""
    entity, count = first_cause.entity, len(instances)
    replacement = replacement_for(entity, scope)
    remedies = [f"export with the {scope.name} setting"] if _is_official(scope) else []
    if replacement is not None:
        replaced = f"in place of {entity.name}" if replacement in entity.lineage else "instead"
        remedies.append(f"write {replacement} {replaced}")
    statement = f"{count:,} {entity.name} {'is' if count == 1 else 'are'} outside {_view_name(scope)}"
    message = _message(statement, ", or ".join(remedies), instances, usage)
    finding = finding_on(first_cause, "scope", "entity-out-of-scope", "error", message)
    expected = replacement or f"an entity of {_view_name(scope)}"
    return replace(finding, key=f"{entity.name} too-many:{count}", expected=expected, found=entity.name)


def _shape_finding(kind: RefusedShape, shapes: Sequence[Instance], scope: ViewScope, usage: Usage) -> Finding:
    """The finding on the shape representations of one kind."""
    identifier = excerpt(kind.identifier, _LONGEST_NAME)
    subject = f"{len(shapes):,} '{identifier}' {'shape' if len(shapes) == 1 else 'shapes'}"
    if kind.type is None:
        code, found, allowed = "identifier-out-of-scope", identifier, sorted(scope.representations)
    else:
        found = excerpt(kind.type, _LONGEST_NAME)
        code, allowed = "type-out-of-scope", sorted(scope.representations[kind.identifier])
        subject += f" of type '{found}'"
    statement = f"{subject} {'is' if len(shapes) == 1 else 'are'} outside {_view_name(scope)}"
    expected = ", ".join(allowed)
    message = _message(statement, f"it allows {expected}", shapes, usage)
    finding = finding_on(shapes[0], "scope", code, "error", message)
    condition = "/".join(filter(None, kind)).replace(" ", "_")
    return replace(finding, key=f"{condition} too-many:{len(shapes)}", expected=expected, found=found)


def _message(statement: str, remedy: str, instances: Sequence[Instance], usage: Usage) -> str:
    """A statement about `instances`, as many of their elements as there is room for, and the remedy if there is one."""
    elements = usage.elements(instances)
    ending = f"; {remedy}" if remedy else ""
    if not elements:
        return shorten(f"{statement}, unused by any element{ending}", _LONGEST_MESSAGE)
    lead = ": " if elements == list(instances) else ", in "
    names = list(dict.fromkeys(printable(entity_and_name(element)) for element in elements))
    for shown in range(min(len(names), _MOST_ELEMENTS), 0, -1):
        others = f" and {len(elements) - shown:,} more" if len(elements) > shown else ""
        message = f"{statement}{lead}{', '.join(names[:shown])}{others}{ending}"
        if len(message) <= _LONGEST_MESSAGE:
            return message
    return shorten(f"{statement}{lead}{plural(len(elements), 'element')}{ending}", _LONGEST_MESSAGE)


def _view_name(scope: ViewScope) -> str:
    return f"the {scope.name}" if _is_official(scope) else f"the view '{excerpt(scope.name, _LONGEST_NAME)}'"


def _is_official(scope: ViewScope) -> bool:
    return any(scope.name == official.title for official in OFFICIAL_VIEWS.values())
