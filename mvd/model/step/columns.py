"""Reads the attributes of STEP records by column."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from mvd.model.columns.column import Column, Flags, Positions, Rows, SimpleValues, TextValues, ValueColumn, union
from mvd.model.columns.store import ColumnStore
from mvd.model.scanner.choice import scanner
from mvd.model.step.records import Records
from mvd.model.step.values import Decoder, decoder
from mvd.model.values import MemberValue
from mvd.schema import Attribute, Declaration, Release, TypeRef

_EMPTY_BRACKETS = re.compile(rb"\(\s*+(?:\$\s*+)?\)")


class StepColumns(ColumnStore):
    """The records of a STEP file as rows. `unreadable` has, by row and position, the arguments that were blanked."""

    def __init__(self, release: Release, records: Records, unreadable: Mapping[tuple[int, int], str]) -> None:
        super().__init__(release, records.entities, records.kinds)
        self._records = records
        self._unreadable_rows: defaultdict[int, list[int]] = defaultdict(list)
        for row, position in unreadable:
            self._unreadable_rows[position].append(row)

    def read(self, rows: Rows, attribute: Attribute) -> tuple[Column, Positions]:
        records = self._records
        referring, names, *simple, irregular = scanner.read_argument(
            records.text, records.offsets[rows], attribute.index
        )
        targets = records.of_names(np.frombuffer(names, np.int64))
        column = Column(np.frombuffer(referring, np.int32), targets, list(self._value_columns(attribute, *simple)))
        left_out: Positions = np.frombuffer(irregular, np.int32)
        if attribute.index in self._unreadable_rows:
            left_out = union(left_out, np.flatnonzero(np.isin(rows, self._unreadable_rows[attribute.index])))
        return column.keeping(targets >= 0), left_out

    def are_unset(self, rows: Rows, attribute: Attribute) -> Flags:
        return ~np.isin(rows, self._rows_that_may_have_empty_lists)

    @cached_property
    def _rows_that_may_have_empty_lists(self) -> Positions:
        """The rows with brackets around nothing, or around nothing but a dangling reference or an unset value."""
        records = self._records
        offsets = [match.start() for match in _EMPTY_BRACKETS.finditer(records.text)]
        with_brackets = np.searchsorted(records.offsets, offsets, side="right") - 1
        return union(with_brackets, np.array([each.record for each in records.dangling], np.int64))

    def _value_columns(
        self, attribute: Attribute, holding: Any, codes: Any, forms: list[tuple[bytes, bool]], *literals: Any
    ) -> Iterator[ValueColumn]:
        """Yield a column for each form of simple value that the scanner has found."""
        if not forms:
            return
        owners, codes = np.frombuffer(holding, np.int32), np.frombuffer(codes, np.int32)
        literal_forms = np.frombuffer(literals[0], np.int32)
        starts, ends = np.frombuffer(literals[1], np.int64), np.frombuffer(literals[2], np.int64)
        for form, (keyword, are_ordinary) in enumerate(forms):
            type_name = attribute.type.name
            if keyword:
                type_name = cast(Declaration, self.release.find(keyword.decode())).name
            base = self.release.resolve(TypeRef(type_name)).name
            decode = decoder(self.release, TypeRef(base))
            is_own_literal = literal_forms == form
            own_starts, own_ends = starts[is_own_literal], ends[is_own_literal]
            decode_one = partial(_decode, decode, self._records.text, own_starts.data, own_ends.data)
            values = SimpleValues(type_name, len(own_starts), decode_one, are_ordinary=are_ordinary)
            if base == "STRING":
                values = TextValues(values, self._records.text, own_starts + 1, own_ends - 1, "\\'")
            yield ValueColumn.of_some(owners, codes, is_own_literal, values)


def _decode(decode: Decoder, text: bytes, starts: memoryview, ends: memoryview, code: int) -> MemberValue:
    """The value of the literal that has a code."""
    return cast(MemberValue, decode(None, text[starts[code] : ends[code]].decode()))
