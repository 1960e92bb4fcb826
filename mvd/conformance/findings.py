"""The `scope` check: one finding for each entity, and each kind of shape, that a view does not allow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mvd._base.text import excerpt, shorten
from mvd.conformance.official import OFFICIAL_VIEWS
from mvd.conformance.outside import RefusedShape, instances_outside, refused_shapes
from mvd.conformance.remedies import replacement_for
from mvd.conformance.scope import ViewScope
from mvd.conformance.usage import Usage, is_a
from mvd.model import Instance, Model, finding_on
from mvd.model.values import instances_in
from mvd.results import Finding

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
    counts = Counter(instance.entity.name for instance in outside)
    causes_by_entity: dict[str, list[Instance]] = {}
    for instance in _causes(outside, usage):
        causes_by_entity.setdefault(instance.entity.name, []).append(instance)
    for entity in sorted(causes_by_entity, key=lambda name: (-counts[name], name)):
        yield _entity_finding(causes_by_entity[entity], counts[entity], scope, usage)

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


def _entity_finding(causes: Sequence[Instance], count: int, scope: ViewScope, usage: Usage) -> Finding:
    """The finding on an entity of which the model has `count` instances, `causes` among them."""
    entity = causes[0].entity
    replacement = replacement_for(entity, scope)
    remedies = [_export_setting(scope)]
    if replacement is not None:
        remedies.append(f"write {replacement} instead")
    statement = f"{count:,} {entity.name} {'is' if count == 1 else 'are'} outside {_view_name(scope)}"
    finding = _finding("entity-out-of-scope", statement, ", or ".join(filter(None, remedies)), causes, usage)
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
    finding = _finding(code, statement, f"it allows {expected}", shapes, usage)
    condition = "/".join(filter(None, kind)).replace(" ", "_")
    return replace(finding, key=f"{condition} too-many:{len(shapes)}", expected=expected, found=found)


def _finding(code: str, statement: str, remedy: str, instances: Sequence[Instance], usage: Usage) -> Finding:
    """A finding on the first of `instances`, whose message names as many of their elements as it has room for."""
    elements = usage.elements(instances)
    ending = f"; {remedy}" if remedy else ""
    for shown in range(_MOST_ELEMENTS, -1, -1):
        message = statement + _where(elements, shown, are_the_instances=elements == list(instances)) + ending
        if len(message) <= _LONGEST_MESSAGE:
            break
    return finding_on(instances[0], "scope", code, "error", shorten(message, _LONGEST_MESSAGE))


def _where(elements: Sequence[Instance], shown: int, *, are_the_instances: bool) -> str:
    """The part of a message that names the first `shown` of `elements`, and counts the others."""
    if not elements:
        return ", unused by any element"
    if shown == 0:
        return "" if are_the_instances else f", in {len(elements):,} {'element' if len(elements) == 1 else 'elements'}"
    names = ", ".join(map(element_label, elements[:shown]))
    if len(elements) > shown:
        names += f" and {len(elements) - shown:,} more"
    return f": {names}" if are_the_instances else f", in {names}"


def element_label(element: Instance) -> str:
    """An element as a modeller knows it: ``IfcWall "North wall"``, else with its GlobalId."""
    name = element.get("Name")
    if isinstance(name, str) and name.strip():
        return f'{element.entity.name} "{excerpt(name, _LONGEST_NAME)}"'
    global_id = element.get("GlobalId")
    return f"{element.entity.name} {excerpt(global_id)}" if isinstance(global_id, str) else element.entity.name


def _export_setting(scope: ViewScope) -> str:
    """The advice to choose the view when exporting, if it is one that exporters offer."""
    return f"export with the {scope.name} setting" if _is_official(scope) else ""


def _view_name(scope: ViewScope) -> str:
    return f"the {scope.name}" if _is_official(scope) else f"the view '{excerpt(scope.name, _LONGEST_NAME)}'"


def _is_official(scope: ViewScope) -> bool:
    return any(scope.name == official.title for official in OFFICIAL_VIEWS.values())
