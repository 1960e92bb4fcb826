"""buildingSMART's implementer agreements: what its validation service asks beyond the schema."""
