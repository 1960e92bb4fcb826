"""Works out what a model does not store: derived attributes, and the attributes of `mvd.schema.computed`."""
