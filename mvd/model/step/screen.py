"""Screen a STEP file, so that damage is found wherever it lies, although values are decoded only when reached.

One linear pass accepts the records that fit their entity. Any other is respelt, mended or left out, with a fault that
has its line. What is left is ASCII without comments, in which every record starts on the line that it had.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.text import did_you_mean, excerpt, plural
from mvd.model.scanner.choice import scanner
from mvd.model.scanner.step_patterns import well_formed
from mvd.model.step.header import END, END_MARK, is_data, truncated
from mvd.model.step.records import ScreenedText
from mvd.model.step.shapes import shape_of_attribute, shape_of_keyword
from mvd.model.step.statements import GAP, STATEMENT, canonical, split_arguments
from mvd.schema import Attribute, Entity, Release

_MOST_DAMAGE = 1000
_CHUNK = 1 << 20
_HEAD = re.compile(r"#(\d{1,18}) *= *([!\w]*)", re.ASCII)
_RESUME = re.compile(rb"\n[ \t]*(?:#\d+[ \t]*=|ENDSEC[ \t]*;)")


def is_fitting(matcher: scanner.RecordMatcher, record: str) -> bool:
    """Whether a canonical record fits its entity."""
    data = record.encode()
    return matcher.fitting_end(data, 0) == len(data)


class Screen:
    """The data sections of a STEP file, checked against one release: the sound records, and the others' faults."""

    def __init__(self, data: bytes, start: int, name: str, release: Release) -> None:
        self.release = release
        self.faults: list[ReadFault] = []
        self.misfits: list[str] = []
        """The well-formed records that do not fit this release, in canonical form."""
        self.dropped: set[int] = set()
        self.unreadable: dict[tuple[int, int], str] = {}
        """By record and position, the arguments that were replaced with ``$``."""
        self._data, self._name = data, name
        self._matcher = scanner.RecordMatcher(data, partial(shape_of_keyword, release))
        self._counted, self._line = start, data.count(b"\n", 0, start) + 1
        self._damage = 0
        self._hints: dict[str, str] = {}
        self._in_data = True
        self._start, self._first_line = start, self._line
        self._pieces = list(self._screen(start))

    def screened_text(self) -> ScreenedText:
        """The records that are left, each on its own line of the file. A file without faults is not copied."""
        first, *others = self._pieces
        if not any(bytes(piece[:100]).strip() or len(piece) > 100 for piece in others):
            return ScreenedText(self._data, self._start, self._start + len(first), self._first_line)
        text = b"".join(self._pieces)
        return ScreenedText(text, 0, len(text), self._first_line)

    def _screen(self, position: int) -> Iterator[bytes | memoryview]:
        data = self._data
        while True:
            fitting = self._matcher.fitting_end(data, position) if self._in_data else position
            start = gap.end() if (gap := GAP.match(data, fitting)) else fitting
            yield memoryview(data)[position:fitting]
            if end_mark := END_MARK.match(data, start):
                self._finish(start, end_mark.end())
                return
            end = self._statement_end(start)
            record = None if end is None else self._statement(data[start:end].decode(), start)
            position = self._resume(start, end) if end is None or record is None else end
            before, within = data.count(b"\n", fitting, start), data.count(b"\n", start, position)
            yield b"\n" * before + (record or "").encode() + b"\n" * within

    def _statement_end(self, start: int) -> int | None:
        """Where the statement at `start` ends; None if an unclosed string or comment carries it over other records."""
        statement = STATEMENT.match(self._data, start)
        if statement is None or _RESUME.search(self._data, start + _CHUNK, statement.end()):
            return None
        return statement.end()

    def _finish(self, start: int, end: int) -> None:
        """Check what surrounds the mark of the file's end, which runs from `start` to `end`."""
        if self._in_data:
            self._fault(start, "syntax-error", "ENDSEC; is missing before the end of the file")
        rest = gap.end() if (gap := GAP.match(self._data, end)) else end
        if self._data[rest : rest + 1] != b";":
            raise truncated(self._data, self._name)
        rest = gap.end() if (gap := GAP.match(self._data, rest + 1)) else rest
        tail = self._data[rest:].strip(b"\0\x1a \t\n")
        if tail and not re.fullmatch(rb"(?:SIGNATURE[\s;][\w\s+/=]*ENDSEC;\s*)+", tail):
            self._fault(rest, "syntax-error", f"what follows {END}; is not read")

    def _statement(self, statement: str, start: int) -> str | None:
        """What to hand on in place of a statement that the fast pass stopped at; None if it is not well formed."""
        text, bad_strings = canonical(statement)
        if text.replace(" ", "") == "ENDSEC;" or is_data(text):
            if self._in_data == is_data(text):
                return None
            self._in_data = not self._in_data
            return ""
        head = _HEAD.match(text)
        fits = is_fitting(self._matcher, text)
        if head is None or not (fits or well_formed().fullmatch(text.encode())):
            return None
        number = int(head[1])
        if not self._in_data:
            self._fault(start, "syntax-error", "instances follow the end of the DATA section")
            self._in_data = True
        for literal in bad_strings:
            message = f"the string {excerpt(literal)} has a malformed escape; a backslash must be doubled"
            self._fault(start, "malformed-string", message, number)
        return text if fits else self._misfit(text, number, head[2], start)

    def _misfit(self, text: str, number: int, keyword: str, start: int) -> str:
        self.misfits.append(text)
        entity = self.release.entity(keyword)
        if entity is None:
            self.dropped.add(number)
            message = f"#{number}: {self.release.name} has no entity {excerpt(keyword)}{self._hint(keyword)}"
            self._fault(start, "unknown-entity", message)
            return ""
        arguments = split_arguments(text)
        wanted = len(entity.attributes)
        counted = len(arguments) == wanted
        if not counted:
            message = f"{entity.name} has {plural(wanted, 'attribute')} in {self.release.name}, not {len(arguments):,}"
            self._fault(start, "attribute-count", message, number)
        kept = [
            self._argument(entity, attribute, argument, number, start if counted else None)
            for attribute, argument in zip(entity.attributes.values(), [*arguments, *["$"] * wanted], strict=False)
        ]
        return f"#{number}={keyword}({','.join(kept)});"

    def _argument(self, entity: Entity, attribute: Attribute, argument: str, number: int, start: int | None) -> str:
        """`argument` if it fits, else ``$``. With no `start`, the record is reported already."""
        if self._matcher.fits(shape_of_attribute(self.release, attribute), argument.encode()):
            return argument
        if attribute.derived:
            message = f"{entity.name}.{attribute.name} is derived, so the value given is not read"
            if start is not None:
                self.faults.append(ReadFault("derived-attribute", message, self._line_at(start), "warning", number))
            return "*"
        self.unreadable[number, attribute.index] = argument
        if start is not None:
            wanted = "".join(f"{each.kind} OF " for each in attribute.type.aggregates) + attribute.type.name
            message = f"{attribute.name} holds {excerpt(argument)}, which is not a value of {wanted}"
            self._fault(start, "unreadable-value", message, number)
        return "$"

    def _resume(self, start: int, stop: int | None) -> int:
        """Report the statement from `start` to `stop`, and find where the next one starts."""
        data = self._data
        resume = _RESUME.search(data, start) or END_MARK.search(data, start + 1)
        end = resume.start() if resume else -1
        if stop is not None and (end < 0 or stop < end) and data.find(b"\n", start, stop) < 0:
            end = stop
        if end < 0:
            raise truncated(data, self._name)
        # A statement without an end has cost a search through the rest of the file.
        self._damage += 100 if stop is None else 1
        if self._damage > _MOST_DAMAGE:
            first = self.faults[0]
            raise ModelError(f"is too damaged to be read; first, {first.message}", self._name, first.line)
        text = data[start : min(end, start + 400)].decode(errors="replace")
        if head := _HEAD.match(text):
            self.dropped.add(int(head[1]))
        cause = "a complex instance, which IFC does not allow" if re.match(r"#\d+\s*=\s*\(", text) else "not valid STEP"
        self._fault(start, "syntax-error", f"this is {cause}: {excerpt(text, 80)}")
        return end

    def _hint(self, keyword: str) -> str:
        if keyword not in self._hints and len(self._hints) < 100:
            names = (entity.name for entity in self.release.entities())
            self._hints[keyword] = did_you_mean(keyword[:100], names)
        return self._hints.get(keyword, "")

    def _fault(self, offset: int, code: str, message: str, number: int | None = None) -> None:
        self.faults.append(ReadFault(code, message, self._line_at(offset), locator=number))

    def _line_at(self, offset: int) -> int:
        """The line of `offset`, which is never before the one last asked for."""
        self._line += self._data.count(b"\n", self._counted, offset)
        self._counted = offset
        return self._line
