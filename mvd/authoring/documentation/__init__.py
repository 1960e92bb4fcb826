"""The documentation of a view as one HTML file."""

from mvd.authoring.documentation.html_page import document, save

__all__ = ["document", "save"]
