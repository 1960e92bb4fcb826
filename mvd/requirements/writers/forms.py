"""Writes any view as YAML, as a workbook or as IDS, and reads the result back to see that it is sound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from mvd._base.errors import ViewError
from mvd._base.limits import DEFAULT_LIMITS
from mvd.requirements.conversion.draft import Draft, DraftConcept, DraftRoot, LossAccount
from mvd.requirements.conversion.from_ids import without_ids_facets
from mvd.requirements.conversion.gather import gather
from mvd.requirements.conversion.spelling import spell_all
from mvd.requirements.conversion.to_ids import DraftSpecification, specifications_of
from mvd.requirements.ids.document import read_document
from mvd.requirements.load import load_view
from mvd.requirements.writers.ids_file import write_ids
from mvd.requirements.writers.sheet_rows import fitted_to_cells, sheet_rows, sheet_settings
from mvd.requirements.writers.workbook import write_workbook
from mvd.requirements.writers.yaml_file import inline, write_yaml
from mvd.view import View

_MISREAD = "it would be read as something else, or could not be evaluated"

Written = tuple[bytes | None, LossAccount]
"""A file's content, which is None if no requirement is left for it, and what was lost on the way."""


def as_yaml(view: View, templates: Sequence[View]) -> Written:
    """`view` in YAML, where paths and raw rules can say just what most mvdXML rules do."""
    draft, account = gather(view, templates)
    draft = without_ids_facets(draft, account)
    return _read_back(write_yaml, draft, account, view), account


def as_workbook(view: View, templates: Sequence[View]) -> Written:
    """`view` as an Excel workbook."""
    draft, account = gather(view, templates, nearest=True)
    draft = fitted_to_cells(without_ids_facets(draft, account), account)
    if draft.description or any(draft.exchanges.values()) or any(root.description for root in draft.roots):
        account.note(None, "a workbook keeps no descriptions of the view, its roots or its exchanges")
    return _read_back(_write_rows, draft, account, view), account


def as_ids(view: View, templates: Sequence[View]) -> Written:
    """`view` as an IDS."""
    draft, account = gather(view, templates, nearest=True)
    specifications = []
    for root in draft.roots:
        specifications += _valid_specifications(root, draft, account)
    return write_ids(draft, specifications) if specifications else None, account


def _valid_specifications(root: DraftRoot, draft: Draft, account: LossAccount) -> list[DraftSpecification]:
    """The specifications for a root, without those that IDS calls invalid, as it does one that can never be met."""
    valid = []
    for specification in specifications_of(root, draft, account):
        errors = read_document(write_ids(draft, [specification]), "view.ids", DEFAULT_LIMITS, None).errors
        if errors:
            account.leave_out(specification.line, f"it would be no valid IDS: {errors[0].cause}")
        else:
            valid.append(specification)
    return valid


def _write_rows(draft: Draft) -> bytes:
    return write_workbook(sheet_settings(draft), list(sheet_rows(draft)), draft.releases)


def _read_back(write: Callable[[Draft], bytes], draft: Draft, account: LossAccount, source: View) -> bytes | None:
    """What `write` makes of those parts of a draft that are read back as the same; None if there are none."""
    if not draft.roots:
        return None
    data = write(draft)
    try:
        read, _ = gather(load_view(data))
    except ViewError as error:
        raise ViewError(f"cannot be written in that form: {error.cause}", source.path) from None
    meanings_read = {_meaning(root, read, concept) for root in read.roots for concept in (None, *root.concepts)}
    roots = []
    for root in draft.roots:
        misread = [each for each in root.concepts if _meaning(root, draft, each) not in meanings_read]
        for concept in misread:
            account.leave_out(concept.line, _MISREAD)
        is_counted = root.has_count and _meaning(root, draft, None) in meanings_read
        if root.has_count and not is_counted:
            account.leave_out(root.line, _MISREAD)
        if is_counted or len(misread) < len(root.concepts):
            roots.append(replace(root, concepts=tuple(each for each in root.concepts if each not in misread)))
    if tuple(roots) == draft.roots:
        return data
    return _read_back(write, replace(draft, roots=tuple(roots)), account, source)


def _meaning(root: DraftRoot, draft: Draft, concept: DraftConcept | None) -> tuple[object, ...]:
    """What a root selects and counts, and what one of its concepts requires in each exchange."""
    selection = (root.entity, inline(spell_all(root.where)), root.least, root.most, frozenset(draft.units))
    if concept is None:
        return selection
    return *selection, inline(spell_all(concept.facets)), frozenset(concept.levels.items())
