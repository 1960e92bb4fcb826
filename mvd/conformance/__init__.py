"""A view as a subset of the schema: what a model may hold, the check of that, the subset schema, and the filter."""
