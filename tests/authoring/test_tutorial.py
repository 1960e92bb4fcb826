"""The tutorial's view is short, and each of its three rules can fail. tests/test_docs.py runs its commands."""

import re
from pathlib import Path

import pytest

from mvd.api import check

ROOT = Path(__file__).parents[2]
VIEW = re.search(r"file=site\.yaml\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL)[1]
BOLTS = {("Thread diameter", "Shelf bolt"), ("Thread diameter", "Lamp bolt")}


def test_the_view_is_under_30_lines():
    assert len(VIEW.splitlines()) < 30


@pytest.mark.parametrize(
    ("pattern", "replacement", "expected"),
    [
        (">REI90<", ">REI15<", BOLTS | {("Fire rating", "East wall")}),
        ('(Pset_DoorCommon".*?)>true<', r"\1>false<", BOLTS | {("External door", "Front door")}),
        ('Prefix="milli"', 'Prefix="centi"', {("Thread diameter", "Lamp bolt")}),
    ],
)
def test_a_change_to_the_house_changes_the_verdict(pattern, replacement, expected):
    house = (ROOT / "examples/house.ifcxml").read_text(encoding="utf-8")
    report = check(VIEW.encode(), re.sub(pattern, replacement, house, count=1, flags=re.DOTALL).encode(), xsd="off")
    assert {(each.concept, each.name) for each in report.iter_findings()} == expected
