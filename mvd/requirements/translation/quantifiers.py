"""Says that some, or every, member at a place meets a formula.

A TemplateRule asks whether *some* row satisfies it. So "some member meets A and B" is one rule only where A and B can
be read from the same row. Elsewhere it takes a rule with an Applicability of its own, which needs mvdXML 1.2.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, product

from mvd.requirements.translation.formulas import (
    ForEachMember,
    Formula,
    FormulaGroup,
    Negation,
    SomeRow,
    all_of,
    any_of,
    is_there,
    joined,
)
from mvd.requirements.translation.places import FALSE, TRUE, TemplatePlace
from mvd.view.parameters.expression import Not, Parameter, Term


def some(start: TemplatePlace, place: TemplatePlace, formula: Formula) -> Formula:
    """The formula that some member at `place`, reached from `start`, meets `formula`."""
    if not place.can_be_many(start):
        return all_of([is_there(place), formula]) if _holds_without_member(formula) else formula
    if isinstance(formula, FormulaGroup) and formula.operator == "or":
        return any_of(some(start, place, member) for member in formula.members)
    row = _as_one_row(formula, place, wanted=True)
    if row is None:
        return ForEachMember(place, formula, one_suffices=True)
    return _with_member(row, place) if _holds_without_member(formula) else row


def every(start: TemplatePlace, place: TemplatePlace, formula: Formula) -> Formula:
    """The formula that every member at `place`, reached from `start`, meets `formula`. It holds if there is none."""
    has_no_member = Negation(is_there(place))
    if not place.can_be_many(start):
        return any_of([formula, has_no_member])
    if isinstance(formula, FormulaGroup) and formula.operator == "and":
        return all_of(every(start, place, member) for member in formula.members)
    failing_row = _as_one_row(formula, place, wanted=False)
    if failing_row is None:
        return any_of([ForEachMember(place, formula), has_no_member])
    return Negation(_with_member(failing_row, place))


def _with_member(row: SomeRow, place: TemplatePlace) -> SomeRow:
    """The same test, of only those rows in which `place` is bound."""
    return SomeRow(joined("and", [place.exists(), row.expression]), row.places | {place})


def _holds_without_member(formula: Formula) -> bool:
    """Whether a formula holds where all its places are unbound."""
    if isinstance(formula, FormulaGroup):
        results = [_holds_without_member(member) for member in formula.members]
        return all(results) if formula.operator == "and" else any(results)
    return isinstance(formula, Negation) and not _holds_without_member(formula.member)


def _as_one_row(formula: Formula, place: TemplatePlace, *, wanted: bool) -> SomeRow | None:
    """A test of one row that says that a member at `place` gives `formula` the wanted truth; None if there is none."""
    if isinstance(formula, Negation):
        return _as_one_row(formula.member, place, wanted=not wanted)
    if isinstance(formula, SomeRow):
        return formula if wanted else _opposite(formula, place)
    if not isinstance(formula, FormulaGroup):
        return None
    rows = []
    for member in formula.members:
        row = _as_one_row(member, place, wanted=wanted)
        if row is None:
            return None
        rows.append(row)
    # To fail an `or` takes all its members, just as to meet an `and` does.
    needs_all = formula.operator == ("and" if wanted else "or")
    if needs_all and any(_need_different_rows(one, other, place) for one, other in combinations(rows, 2)):
        return None
    expression = joined("and" if needs_all else "or", (row.expression for row in rows))
    return SomeRow(expression, frozenset[TemplatePlace]().union(*(row.places for row in rows)))


def _opposite(row: SomeRow, place: TemplatePlace) -> SomeRow | None:
    """The test that a member at `place` fails `row`. There is one only if all the rows of a member agree."""
    for tested in row.places:
        is_own_single_value = tested.parent == place and not tested.is_many and not tested.is_filtered
        if tested != place and not is_own_single_value:
            return None
    term = row.expression
    # NOT came with mvdXML 1.2, so it is the last resort.
    if isinstance(term, Term) and term.left.metric == "Exists" and term.right == TRUE:
        return SomeRow(replace(term, right=FALSE), row.places)
    if isinstance(term, Term) and term.left == Parameter(place.key, "Type") and term.comparator == "=":
        return SomeRow(replace(term, comparator="!="), row.places)
    return SomeRow(Not(term), row.places)


def _need_different_rows(one: SomeRow, other: SomeRow, start: TemplatePlace) -> bool:
    """Whether two tests below `start` may need different members of one attribute, or different EntityRules."""
    for first, second in product(one.places, other.places):
        for here, there in zip(first.way_from(start), second.way_from(start), strict=False):
            if here.attribute != there.attribute:
                break
            if here.is_many or here != there:
                return True
    return False
