"""Turns facets into ConceptTemplates and TemplateRules."""
