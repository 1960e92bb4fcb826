"""The ifcXML reader, for the ``ifcXML`` and ``iso_10303_28`` layouts."""

from mvd.model.ifcxml.model import IfcXmlModel
from mvd.model.ifcxml.reading import check_root, read_ifcxml

__all__ = ["IfcXmlModel", "check_root", "read_ifcxml"]
