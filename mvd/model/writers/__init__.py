"""Write a model as STEP or ifcXML, and say what the format could not hold."""

from mvd.model.writers.conversion import Conversion, convert
from mvd.model.writers.target import FORMATS, Target

__all__ = ["FORMATS", "Conversion", "Target", "convert"]
