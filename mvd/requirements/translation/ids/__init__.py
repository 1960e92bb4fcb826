"""Turns the facets of IDS into templates and rules."""
