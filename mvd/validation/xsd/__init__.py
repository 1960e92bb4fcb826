"""Validation of an ifcXML document against its XSD."""
