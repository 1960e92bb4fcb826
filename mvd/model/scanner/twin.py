"""The scanner in Python, for an installation that had no C compiler. `compiled.pyx` offers the same names."""

from mvd.model.scanner.step_patterns import RecordMatcher
from mvd.model.scanner.step_records import index_records, read_argument, split_record

NAME = "Python"

__all__ = ["NAME", "RecordMatcher", "index_records", "read_argument", "split_record"]
