"""The scanner in Python, for an installation that had no C compiler. `compiled.pyx` offers the same names."""

from mvd.model.scanner.step_patterns import RecordMatcher
from mvd.model.scanner.step_records import index_records, read_argument, split_record
from mvd.model.scanner.xml_elements import attribute_values, children_of, index_elements, read_texts

NAME = "Python"

__all__ = [
    "NAME",
    "RecordMatcher",
    "attribute_values",
    "children_of",
    "index_elements",
    "index_records",
    "read_argument",
    "read_texts",
    "split_record",
]
