"""The loops that touch every byte of a model: compiled if they can be, and else their twin in Python."""
