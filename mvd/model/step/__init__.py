"""The reader of STEP files (ISO 10303-21)."""

from mvd.model.step.reading import read_step

__all__ = ["read_step"]
