"""The checks that need no view: XSD, schema, WHERE rules and standard property sets."""
