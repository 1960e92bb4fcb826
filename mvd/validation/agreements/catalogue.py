"""The agreements: the code of each, whether it gives errors or warnings, and the releases that it is for."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from mvd._base.errors import UsageError
from mvd._base.text import did_you_mean
from mvd.results import Severity
from mvd.schema import Release

FAMILIES = ("IFC2X3", "IFC4", "IFC4X3")
"""The families of releases that the validation service knows."""
_FROM_IFC4 = ("IFC4", "IFC4X3")
_IFC4X3 = ("IFC4X3",)


class Agreement(NamedTuple):
    """Where one rule applies, and how much it weighs."""

    families: tuple[str, ...] = FAMILIES
    severity: Severity = "error"
    """An industry practice gives warnings."""


AGREEMENTS = {
    "IFC101": Agreement(),
    "IFC102": Agreement(),
    "IFC106": Agreement(severity="warning"),
    "PJS001": Agreement(),
    "PJS002": Agreement(_FROM_IFC4),
    "PJS003": Agreement(),
    "PJS101": Agreement(severity="warning"),
    "GRP001": Agreement(),
    "SPS001": Agreement(("IFC2X3",)),
    "SPS002": Agreement(_FROM_IFC4),
    "SPS003": Agreement(),
    "SPS005": Agreement(),
    "SPS007": Agreement(),
    "SPS008": Agreement(severity="warning"),
    "OJT001": Agreement(_FROM_IFC4),
    "OJP001": Agreement(("IFC2X3", "IFC4")),
    "BLT001": Agreement(_FROM_IFC4),
    "BLT002": Agreement(_FROM_IFC4),
    "BLT003": Agreement(severity="warning"),
    "PSE001": Agreement(),
    "PSE002": Agreement(severity="warning"),
    "QTY001": Agreement(_FROM_IFC4),
    "GEM001": Agreement(),
    "GEM002": Agreement(),
    "GEM003": Agreement(),
    "GEM004": Agreement(),
    "GEM011": Agreement(_IFC4X3),
    "GEM051": Agreement(severity="warning"),
    "GEM052": Agreement(_FROM_IFC4, "warning"),
    "GEM111": Agreement(),
    "GEM112": Agreement(_FROM_IFC4),
    "BBX001": Agreement(),
    "MPD001": Agreement(),
    "GRF001": Agreement(_IFC4X3),
    "GRF003": Agreement(_FROM_IFC4, "warning"),
    "GRF006": Agreement(_IFC4X3),
    "GRF008": Agreement(_IFC4X3),
    "ALB002": Agreement(_IFC4X3),
    "ALB003": Agreement(_IFC4X3),
    "ALB004": Agreement(_IFC4X3),
    "ALB010": Agreement(_IFC4X3, "warning"),
    "ALB015": Agreement(_IFC4X3),
    "ALB021": Agreement(_IFC4X3),
    "ALB022": Agreement(_IFC4X3),
    "ALB030": Agreement(_IFC4X3),
    "ALB031": Agreement(_IFC4X3),
    "ALB032": Agreement(_IFC4X3),
    "ALS004": Agreement(_IFC4X3),
    "ALS005": Agreement(_IFC4X3),
    "ALS006": Agreement(_IFC4X3),
    "ALS007": Agreement(_IFC4X3),
    "ALS008": Agreement(_IFC4X3),
    "ALS010": Agreement(_IFC4X3),
    "ALS012": Agreement(_IFC4X3),
    "ALS015": Agreement(_IFC4X3),
}
"""Every rule that is checked, by its code, in the order of a report."""

NOT_RUN = (
    *("ALB012", "ALB023", "ALS016", "ALS017", "BRP001", "BRP002", "BRP003", "GEM113"),
    *("GRF002", "GRF004", "GRF005", "GRF007", "LIP002", "SWE001", "SWE002", "SWE003", "TAS001"),
)
"""The service's rules on computed geometry and on registered coordinate systems, which are not checked."""


def family_of(release: Release) -> str:
    """Which of `FAMILIES` has the rules for `release`. IFC4X1 and IFC4X2 get those of IFC4."""
    return release.family if release.family in FAMILIES else "IFC4"


def codes_for(release: Release, skipped: Collection[str]) -> tuple[str, ...]:
    """The codes of the rules that apply to `release`, without those that are `skipped`."""
    family = family_of(release)
    return tuple(code for code, rule in AGREEMENTS.items() if family in rule.families and code not in skipped)


def read_codes(texts: Iterable[str]) -> tuple[str, ...]:
    """The distinct codes in texts such as ``SPS007,ifc102``. Raises `UsageError` for one that is no rule's."""
    written = [word.strip() for text in texts for word in text.split(",") if word.strip()]
    for word in written:
        if word.upper() not in AGREEMENTS:
            raise UsageError(f"no agreement that is checked has the code {word!r}{did_you_mean(word, AGREEMENTS)}")
    return tuple(dict.fromkeys(word.upper() for word in written))


def what_is_not_run(skipped: Collection[str]) -> str:
    """The note which keeps a reader from taking a pass for the verdict of the validation service."""
    note = f"this is no certificate of buildingSMART's validation service, whose rules {', '.join(NOT_RUN)} are not run"
    return f"{note}; left out on request: {', '.join(skipped)}" if skipped else note
