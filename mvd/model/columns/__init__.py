"""A model's instances as rows, and its attributes as columns, so that a rule can read all instances at once."""
