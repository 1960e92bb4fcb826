"""Runs the agreements that are functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mvd.results import Finding
from mvd.validation.agreements.breaches import CheckedModel, Outcomes, finding_for
from mvd.validation.agreements.rules import (
    alignments,
    deprecated,
    georeferencing,
    groups,
    layouts,
    points,
    project,
    sets,
    shapes,
    shells,
    spatial,
    units,
    unused,
)

FUNCTIONS: dict[str, Callable[[CheckedModel], Outcomes]] = {
    "IFC101": project.official_schema,
    "IFC102": deprecated.nothing_deprecated,
    "IFC106": unused.everything_used,
    "PJS001": units.listed_conversions,
    "PJS003": project.valid_global_ids,
    "PJS101": project.one_project,
    "GRP001": groups.no_group_in_itself,
    "SPS001": spatial.site_and_building,
    "SPS002": spatial.spatial_breakdown,
    "SPS005": spatial.one_place,
    "OJP001": spatial.placed_in_whole,
    "PSE001": sets.standard_property_sets,
    "PSE002": sets.no_imitated_prefix,
    "QTY001": sets.standard_quantity_sets,
    "GEM001": shells.closed_shells,
    "GEM003": shapes.distinct_identifiers,
    "GEM111": points.no_repeated_points,
    "GEM112": points.distinct_neighbours,
    "MPD001": shapes.matching_mapped_shapes,
    "GRF001": georeferencing.one_coordinate_operation,
    "GRF003": georeferencing.has_reference_system,
    "ALB004": alignments.aggregated_to_project,
    "ALB015": alignments.layouts_end_in_zero,
    "ALB022": alignments.equal_segment_counts,
    "ALB031": layouts.layouts_of_lone_alignments,
    "ALB032": layouts.layouts_of_families,
    "ALS012": alignments.segments_in_lengths,
    "ALS015": alignments.curves_end_in_zero,
}
"""The function of each rule that is not in the view, by its code."""


def run_function(code: str, checked: CheckedModel) -> Iterator[Finding]:
    """Yield the findings of one of `FUNCTIONS`."""
    for outcome in FUNCTIONS[code](checked):
        yield finding_for(code, outcome)
