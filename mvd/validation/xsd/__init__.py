"""Validation of an ifcXML document against its XSD, published or built in."""

from mvd.validation.xsd.validator import validate_xsd

__all__ = ["validate_xsd"]
