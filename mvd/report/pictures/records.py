"""What is asked of the process that draws, and what it sends back. It is plain data, and needs no heavy import."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from mvd.results import Finding

Vector = tuple[float, float, float]
InstanceKey = tuple[str | None, str | None, str | None, int | None]
"""The instance that a finding is about: its GlobalId, entity, id and line."""
Selection = frozenset[InstanceKey]
"""What one viewpoint shows. An empty one stands for the whole model."""
PlanLayer = Literal["floor", "space", "thing", "wall", "filling", "overhead"]


def instance_key(finding: Finding) -> InstanceKey:
    """What is the same for all findings on one instance of a model."""
    return finding.global_id, finding.entity, finding.id, finding.line


def selection_of(findings: Iterable[Finding]) -> Selection:
    """The instances that `findings` are about."""
    return frozenset(instance_key(finding) for finding in findings if finding.entity)


class PictureOrder(NamedTuple):
    """The pictures that are wanted of one model."""

    findings: Sequence[Finding]
    """One for each instance that has any."""
    plan_characters: int
    """How long the outlines of all plans may be. 0 if no plans are wanted."""
    selections: Sequence[Selection]


class StoreyPlan(NamedTuple):
    """A storey from above. Its x runs east and its y south, in whole units."""

    title: str
    units_per_metre: float
    frame: tuple[int, int, int, int]
    """The left, top, width and height of what to show at first."""
    outlines: list[tuple[PlanLayer, str]]
    """The layer and the SVG path of each shape."""
    rooms: list[tuple[str, int, int, int]]
    """The name of each space, with the x and y of its middle and its width."""


class PlanMark(NamedTuple):
    """An element with findings, on a plan."""

    element: int
    """A number that tells it from the model's other elements. Findings on several instances may share it."""
    plan: int
    """The index of the plan."""
    outlines: list[int]
    """The indexes of its outlines in that plan. A whole has those of its parts."""
    frame: tuple[int, int, int, int]


class Camera(NamedTuple):
    """A perspective camera, in metres and in the coordinates of the model."""

    position: Vector
    direction: Vector
    up: Vector
    field_of_view: float
    """In degrees, from the top of the image to the bottom."""


class Viewpoint(NamedTuple):
    """How to look at some elements, and what is seen."""

    camera: Camera
    snapshot: bytes | None
    """A PNG file. None if the time for snapshots ran out."""
    cut_height: float | None = None
    """The height above which nothing is to be shown, if something is there."""
    hidden: Sequence[str] = ()
    """The GlobalIds of the ceilings and the like, which are below that height and would cover the elements."""
    notes: Sequence[str] = ()
    """How the snapshot falls short of showing the elements as they are."""


@dataclass
class ModelPictures:
    """The pictures of one model, or why there are none."""

    problem: str | None = None
    plans: list[StoreyPlan] = field(default_factory=list)
    marks: dict[InstanceKey, PlanMark] = field(default_factory=dict)
    plan_notes: list[str] = field(default_factory=list)
    """How the plans fall short of showing the model as it is."""
    viewpoints: dict[Selection, Viewpoint] = field(default_factory=dict)


class Pictures:
    """The plans and snapshots of a report, as `draw_pictures` makes them for `write_report` and `render`."""

    def __init__(self, by_path: Mapping[str, ModelPictures]) -> None:
        self.by_path = by_path
