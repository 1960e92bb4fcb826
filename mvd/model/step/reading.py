"""Read a STEP text, or adapt a file that the caller has open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mvd.errors import ModelError
from mvd.model.base import Fault, excerpt
from mvd.model.step import native
from mvd.model.step.header import header_fields, read_header
from mvd.model.step.model import StepModel
from mvd.model.step.names import Names
from mvd.model.step.patterns import Patterns
from mvd.model.step.screen import LARGEST_NAME, Flaw, Screen, keywords_in, too_high
from mvd.schema import Release, catalogue, load_release
from mvd.source import to_utf8

_BY_OPTION = "the release option"


def read_step(data: bytes, name: str, release: Release | None = None, *, lines: bool = True) -> StepModel:
    """The model in a STEP text, read as `release` if that is given. Without `lines`, the text is not the user's."""
    data, guess, guess_line = to_utf8(data, name, ModelError)
    header = read_header(data, name)
    candidates = [release] if release is not None else _declared(header.schemas, name)
    screen = _best_screen(data, header.end, name, candidates)
    source = _BY_OPTION if release is not None else f"FILE_SCHEMA {excerpt(', '.join(header.schemas))}"
    if screen.release is not candidates[0]:
        source += " and entities present"
    text = b"".join(screen.pieces)
    names = Names(text)
    if not names:
        cause = f": {screen.flaws[0].fault.message}" if screen.flaws else ""
        line = screen.flaws[0].fault.line if screen.flaws else None
        raise ModelError(f"holds no IFC instance that could be read{cause}", name, line)
    if names.highest > LARGEST_NAME:
        beyond = (each.line for each in names.dangling if each.target == names.highest)
        raise too_high(name, next(beyond, None) or names.line(names.highest))
    file = native.parse(_without_duplicates(text, names), name, screen.release)
    if len(file.entity_names()) != len(names):
        raise ModelError(f"cannot be parsed: IfcOpenShell read only some of its {len(names):,} instances", name)
    model = StepModel(file, name, screen.release, source, header.fields, names)
    model.unreadable, model.has_lines = screen.unreadable, lines
    for fault, number in (*map(Flaw, header.faults), *screen.flaws, *_name_flaws(names, screen.dropped)):
        model.report(fault if lines else fault._replace(line=None), None if number is None else model.instance(number))
    if guess is not None:
        model.report(Fault("encoding-assumed", guess, guess_line, "warning"))
    return model


def adapt_file(file: Any, name: str, release: Release | None = None) -> StepModel:
    """A view of an `ifcopenshell.file` as it is now. Adapt it again after changing it."""
    if not file.good():
        raise ModelError("is a file that IfcOpenShell could not parse", name)
    identifier = file.schema_identifier
    own = next((load_release(each) for each, shipped in native.SHIPPED.items() if shipped == identifier), None)
    if own is None or release not in (None, own):
        return read_step(file.to_string().encode(), name, release, lines=False)
    source = f"schema {identifier} of the ifcopenshell.file" if release is None else _BY_OPTION
    model = StepModel(file, name, own, source, _header_of(file))
    if not file.entity_names():
        raise ModelError("holds no IFC instance", name)
    return model


def _header_of(file: Any) -> dict[str, str]:
    return header_fields(each.to_string(True) for each in (file.header.file_description, file.header.file_name))


def _declared(schemas: list[str], name: str) -> list[Release]:
    """The releases that FILE_SCHEMA can mean, the likeliest first."""
    if not schemas:
        raise ModelError("names no schema in FILE_SCHEMA; give the release with --release", name)
    # An identifier may be followed by its object identifier, in braces.
    entries = [entry for each in schemas for entry in catalogue.by_identifier(each.partition("{")[0].strip())]
    if entries:
        return [load_release(entry.name) for entry in entries]
    declared = excerpt(", ".join(schemas))
    if not declared.upper().startswith("IFC"):
        raise ModelError(f"is not an IFC model: it is a STEP file of the schema {declared}", name)
    raise ModelError(f"declares the unknown release {declared}; to read it as a known one, give --release", name)


def _best_screen(data: bytes, start: int, name: str, candidates: list[Release]) -> Screen:
    """The screen under the release that the fewest records misfit. The likeliest release wins a tie."""
    keywords = keywords_in(data)
    best = Screen(data, start, name, candidates[0], keywords)
    for release in candidates[1:]:
        if not best.misfits:
            break
        fitting = Patterns(release, keywords).run()
        if any(fitting.fullmatch(record.encode()) for record in best.misfits):
            best = min(best, Screen(data, start, name, release, keywords), key=lambda each: len(each.misfits))
    return best


def _without_duplicates(text: bytes, names: Names) -> bytes:
    starts = (0, *(each.end for each in names.duplicates))
    ends = (*(each.start for each in names.duplicates), len(text))
    return b"".join(text[start:end] for start, end in zip(starts, ends, strict=True))


def _name_flaws(names: Names, dropped: set[int]) -> Iterator[Flaw]:
    for number, line, _, _ in names.duplicates:
        message = f"#{number} is already defined on line {names.line(number)}; this record is not read"
        yield Flaw(Fault("duplicate-id", message, line))
    for source, target, line in names.dangling:
        cause = "names no instance that could be read" if target in dropped else "is not in the file"
        yield Flaw(Fault("dangling-reference", f"refers to #{target}, which {cause}", line), source)
