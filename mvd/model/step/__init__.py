"""STEP (ISO 10303-21) through IfcOpenShell. Importing this package imports IfcOpenShell."""

from mvd.model.step.reading import adapt_file, read_step

__all__ = ["adapt_file", "read_step"]
