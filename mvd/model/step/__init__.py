"""STEP (ISO 10303-21): a text, or an `ifcopenshell.file` that the caller has open."""

from mvd.model.step.adapter import adapt_file
from mvd.model.step.reading import read_step

__all__ = ["adapt_file", "read_step"]
