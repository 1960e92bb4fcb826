"""IFC models: the protocol that checks read through, and the readers of ifcXML, STEP and zip."""

from mvd.model.ifcxml import IfcXmlModel
from mvd.model.opening import ModelSource, open_model, source_name
from mvd.model.protocol import Getter, Instance, Model, Typed, Unreadable, Value, finding_on
from mvd.model.store import FileModel

__all__ = [
    "FileModel",
    "Getter",
    "IfcXmlModel",
    "Instance",
    "Model",
    "ModelSource",
    "Typed",
    "Unreadable",
    "Value",
    "finding_on",
    "open_model",
    "source_name",
]
