"""The agreements on alignments that need an order, a sum or a search at any depth."""

from __future__ import annotations

from mvd._base.text import plural
from mvd.model.computed.related import members, related_by, wholes
from mvd.model.protocol import Instance, Typed, Value
from mvd.model.values import instances_in, untyped
from mvd.schema.relationships import NESTED_IN
from mvd.validation.agreements.breaches import Breach, CheckedModel, Outcomes, Undecided, UnusableValue, is_a
from mvd.validation.agreements.rules.layouts import nested_in
from mvd.validation.agreements.rules.shapes import shapes_of
from mvd.validation.findings import FaultWords
from mvd.validation.values import describe, describe_all

_CURVE_OF_LAYOUT = {
    "IfcAlignmentHorizontal": "IfcCompositeCurve",
    "IfcAlignmentVertical": "IfcGradientCurve",
    "IfcAlignmentCant": "IfcSegmentedReferenceCurve",
}
_ZERO = 1e-12
"""The greatest length that counts as none."""


def aggregated_to_project(checked: CheckedModel) -> Outcomes:
    """ALB004: an alignment is a part of the project, at any depth."""
    for alignment in checked.each("IfcAlignment"):
        above = wholes("IFCRELAGGREGATES", alignment)
        if not any(is_a(whole, "IfcProject") for whole in above):
            found = f"a part of only {describe_all(above)}" if above else "a part of no object"
            message = f"It must be a part of the project, directly or through its parent; it is {found}"
            yield Breach(alignment, "project", FaultWords(message, "a part of the project", found))


def layouts_end_in_zero(checked: CheckedModel) -> Outcomes:
    """ALB015: the last segment of a layout has no length."""
    return checked.judge(_check_layout_end, checked.each(*_CURVE_OF_LAYOUT))


def _check_layout_end(layout: Instance) -> Breach | None:
    segments = nested_in(layout, "IfcAlignmentSegment")
    if not segments:
        return None
    parameters = _parameters_of(segments[-1])
    attribute = "SegmentLength" if is_a(parameters, "IfcAlignmentHorizontalSegment") else "HorizontalLength"
    return _check_zero(layout, parameters.get(attribute), "Its last segment", "length")


def curves_end_in_zero(checked: CheckedModel) -> Outcomes:
    """ALS015: the last segment of an alignment's curve has no length, and is DISCONTINUOUS."""
    for alignment in checked.each("IfcAlignment"):
        for curve in _curves_of(alignment):
            for last in members(curve, "Segments", "IfcSegment")[-1:]:
                yield from _check_curve_end(alignment, curve.entity.name, last)


def _check_curve_end(alignment: Instance, curve: str, last: Instance) -> Outcomes:
    """Yield what is wrong with the `last` segment of an alignment's curve, whose entity is `curve`."""
    subject = f"The last segment of its {curve}"
    transition = last.get("Transition")
    if transition != "DISCONTINUOUS":
        message = f"{subject} must be DISCONTINUOUS; found {describe(transition)}"
        words = FaultWords(message, "a last segment that is DISCONTINUOUS", describe(transition))
        yield Breach(alignment, f"{curve}.transition", words)
    if not is_a(last, "IfcCurveSegment"):
        yield Undecided(alignment, f"its {curve} ends in an {last.entity.name}, which does not state its length")
        return
    try:
        breach = _check_zero(alignment, last.get("SegmentLength"), subject, f"{curve}.length")
    except UnusableValue as error:
        yield Undecided(alignment, str(error))
        return
    if breach is not None:
        yield breach


def _check_zero(instance: Instance, value: Value, subject: str, key: str) -> Breach | None:
    """The breach of `instance` unless `value`, the length of the segment that `subject` names, is zero."""
    length = untyped(value)
    if not isinstance(length, int | float):
        raise UnusableValue(f"the length of its last segment is {describe(length)}")
    if abs(length) <= _ZERO:
        return None
    message = f"{subject} must have the length 0; found {length:.10g}"
    return Breach(instance, key, FaultWords(message, "a last segment of length 0", f"{length:.10g}"))


def equal_segment_counts(checked: CheckedModel) -> Outcomes:
    """ALB022: an alignment's curve has a segment for each of the matching layout, and two for a Helmert curve."""
    return checked.judge(_check_segment_count, checked.each(*_CURVE_OF_LAYOUT))


def _check_segment_count(layout: Instance) -> Breach | None:
    entity = _CURVE_OF_LAYOUT[layout.entity.name]
    curves = [curve for each in related_by(layout, NESTED_IN[0], "IfcAlignment") for curve in _curves_of(each)]
    # A curve with cant stands in for the gradient curve that it is based on.
    curves += [base for curve in curves for base in members(curve, "BaseCurve", "IfcGradientCurve")]
    counts = [len(instances_in(curve.get("Segments"))) for curve in curves if curve.entity.name == entity]
    if not counts:
        return None
    kinds = [_parameters_of(segment).get("PredefinedType") for segment in nested_in(layout, "IfcAlignmentSegment")]
    wanted = len(kinds) + kinds.count("HELMERTCURVE")
    if wanted in counts:
        return None
    expected = f"{plural(wanted, 'segment')} in the {entity}"
    message = f"This layout calls for {expected} of its alignment; found {counts[0]:,}"
    return Breach(layout, "segments", FaultWords(message, expected, f"{counts[0]:,}"))


def segments_in_lengths(checked: CheckedModel) -> Outcomes:
    """ALS012: the curve segments of an alignment give their start and length as lengths, not as parameters."""
    for alignment in checked.each("IfcAlignment"):
        for curve in _all_curves_under(alignment):
            segments = members(curve, "Segments", "IfcCurveSegment")
            for attribute in ("SegmentStart", "SegmentLength"):
                wrong = [segment for segment in segments if not _is_length(segment.get(attribute))]
                if wrong:
                    found = f"{describe(wrong[0].get(attribute))} in segment {segments.index(wrong[0]) + 1:,}"
                    found += f", and the like in {len(wrong) - 1:,} more" if len(wrong) > 1 else ""
                    message = f"In its {curve.entity.name}, {attribute} must be an IfcLengthMeasure; found {found}"
                    words = FaultWords(message, f"{attribute}: an IfcLengthMeasure", found)
                    yield Breach(alignment, f"{curve.entity.name}.{attribute}", words)


def _is_length(value: Value) -> bool:
    return isinstance(value, Typed) and value.type == "IfcLengthMeasure"


def _parameters_of(segment: Instance) -> Instance:
    parameters = members(segment, "DesignParameters", "IfcAlignmentParameterSegment")
    if not parameters:
        raise UnusableValue(f"{describe(segment)} has no DesignParameters")
    return parameters[0]


def _curves_of(alignment: Instance) -> list[Instance]:
    """The composite curves, of any subtype, that are items of an alignment's shapes."""
    curves = [curve for shape in shapes_of(alignment) for curve in members(shape, "Items", "IfcCompositeCurve")]
    return list(dict.fromkeys(curves))


def _all_curves_under(alignment: Instance) -> list[Instance]:
    """The composite curves that an alignment's shapes are made of, or are based on at any depth."""
    found: dict[Instance, None] = {}
    pending = [item for shape in shapes_of(alignment) for item in instances_in(shape.get("Items"))]
    while pending:
        instance = pending.pop()
        if instance not in found:
            found[instance] = None
            pending += instances_in([instance.get(name) for name in instance.entity.attributes])
    return [instance for instance in found if is_a(instance, "IfcCompositeCurve")]
