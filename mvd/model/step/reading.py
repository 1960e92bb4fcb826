"""Read a STEP text.

IfcOpenShell 0.9 is not used for this. It never frees an instance that it has parsed, so a process would grow by more
than the size of each file; it knows three releases; and it silently drops raw UTF-8 and complex instances.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import chain

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd._io.encoding import to_utf8
from mvd.model.scanner.choice import scanner
from mvd.model.step.header import read_header
from mvd.model.step.model import StepModel
from mvd.model.step.records import Records
from mvd.model.step.screen import Screen, is_fitting
from mvd.model.step.shapes import shape_of_keyword
from mvd.model.store import BY_OPTION
from mvd.schema import Release, catalogue, load_release


def read_step(
    data: bytes, name: str, release: Release | None = None, *, lines: bool = True, encoding: str | None = None
) -> StepModel:
    """The model in a STEP text, read as `release` if that is given. Without `lines`, the text is not the user's."""
    data, guess, guess_line = to_utf8(data, name, ModelError, encoding=encoding, is_wrapped=True)
    header = read_header(data, name)
    candidates = [release] if release is not None else _declared(header.identifiers, name)
    screen = _best_screen(data, header.end, name, candidates)
    source = BY_OPTION if release is not None else f"FILE_SCHEMA {excerpt(', '.join(header.schemas))}"
    if screen.release is not candidates[0]:
        source += " and entities present"
    records = Records(screen.screened_text(), screen.release, name)
    if not records:
        cause = f": {screen.faults[0].message}" if screen.faults else ""
        line = screen.faults[0].line if screen.faults else None
        raise ModelError(f"holds no IFC instance that could be read{cause}", name, line)
    repeated = set(records.numbers[records.duplicates].tolist())
    unreadable = {at: argument for at, argument in screen.unreadable.items() if at[0] not in repeated}
    model = StepModel(records, unreadable, name, screen.release, source, header.fields)
    model.has_lines = lines
    for fault in (*header.faults, *screen.faults, *_name_faults(records, screen.dropped)):
        number = fault.locator
        instance = None if number is None or number in screen.dropped else model.resolve(number)
        model.report(fault if lines else fault._replace(line=None), instance)
    if guess is not None:
        model.report(ReadFault("encoding-assumed", guess, guess_line, "warning"))
    if release is None and not any(map(catalogue.by_identifier, header.identifiers)):
        message = catalogue.nearest_warning(header.identifiers[0], screen.release.name)
        model.report(ReadFault("release-assumed", message, header.schema_line if lines else None, "warning"))
    return model


def _declared(schemas: list[str], name: str) -> list[Release]:
    """The releases that FILE_SCHEMA can mean, the likeliest first."""
    if not schemas:
        raise ModelError("names no schema in FILE_SCHEMA; give the release with --release", name)
    for find in (catalogue.by_identifier, catalogue.nearest_to):
        if entries := list(chain.from_iterable(map(find, schemas))):
            return [load_release(entry.name) for entry in entries]
    declared = excerpt(", ".join(schemas))
    if not declared.upper().startswith("IFC"):
        raise ModelError(f"is not an IFC model: it is a STEP file of the schema {declared}", name)
    raise ModelError(f"declares the unknown release {declared}; to read it as a known one, give --release", name)


def _best_screen(data: bytes, start: int, name: str, candidates: list[Release]) -> Screen:
    """The screen under the release that the fewest records misfit. The likeliest release wins a tie."""
    best = Screen(data, start, name, candidates[0])
    for release in candidates[1:]:
        if not best.misfits:
            break
        matcher = scanner.RecordMatcher("".join(best.misfits).encode(), partial(shape_of_keyword, release))
        if any(is_fitting(matcher, record) for record in best.misfits):
            best = min(best, Screen(data, start, name, release), key=lambda each: len(each.misfits))
    return best


def _name_faults(records: Records, dropped: set[int]) -> Iterator[ReadFault]:
    """Yield a fault for each name that is defined again, and for each reference to a name that is not defined."""
    numbers, lines = records.numbers.data, records.lines.data
    first_records = records.of_names(records.numbers[records.duplicates]).tolist()
    for record, first in zip(records.duplicates, first_records, strict=True):
        message = f"#{numbers[record]} is already defined on line {lines[first]}; this one is not read"
        yield ReadFault("duplicate-id", message, lines[record])
    for record, target in records.dangling:
        cause = "names no instance that could be read" if target in dropped else "is not in the file"
        message = f"refers to #{target}, which {cause}"
        yield ReadFault("dangling-reference", message, lines[record], locator=numbers[record])
