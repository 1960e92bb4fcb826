"""A pytest test of a model, with one test for each concept that the team relies on.

pytest test_house.py
"""

from pathlib import Path

import pytest

import mvd

HOUSE = Path(__file__).parents[1] / "house.ifcxml"


@pytest.fixture(scope="module")
def house() -> mvd.FileResult:
    return mvd.check("handover", HOUSE, exchange="Handover").files[0]


def test_has_no_errors(house: mvd.FileResult) -> None:
    assert house.status == "pass", house.error or [finding.message for finding in house.iter_findings()]


@pytest.mark.parametrize("name", ["Project name", "Room number", "Floor area"])
def test_concept_applies_and_holds(house: mvd.FileResult, name: str) -> None:
    assert [concept.status for concept in house.concepts if concept.name == name] == ["pass"]
