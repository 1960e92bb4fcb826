"""The outcome of a view's only concept, which has to be the same in both file formats."""

import io
from typing import NamedTuple

import mvd
from mvd.authoring.build import build_mvdxml
from mvd.view import read_view
from tests.requirements.yaml.short_forms import outline


class Outcome(NamedTuple):
    exit_status: int
    status: str
    passed: int
    failing: set


def passes(count):
    return Outcome(0, "pass", count, set())


def fails(*names, passed):
    return Outcome(1, "fail", passed, set(names))


def not_checked(*failing, passed=0):
    return Outcome(2, "not-evaluable", passed, set(failing))


def as_ifcxml(data):
    converted = io.BytesIO()
    mvd.convert(data, converted, format="ifcxml")
    return converted.getvalue()


def outcome_in_file(view, data):
    report = mvd.check(view, data, xsd="off")
    [result] = report.files[0].concepts
    return Outcome(report.exit_status, result.status, result.passed, {each.name for each in result.findings})


def outcome(view, model):
    """The outcome on a `Model` in STEP. It is the same in ifcXML, which is written for IFC4 and later."""
    data = model.text().encode()
    found = outcome_in_file(view, data)
    if model.release.family != "IFC2X3":
        assert outcome_in_file(view, as_ifcxml(data)) == found
    return found


def yaml_view(require, release="IFC4", entity="IfcWall", **concept_keys):
    keys = outline(require, entity, release=release)
    keys["roots"][0]["concepts"][0].update(concept_keys)
    return mvd.build_view(keys)


def as_mvdxml(view):
    return read_view(build_mvdxml(view).data)
