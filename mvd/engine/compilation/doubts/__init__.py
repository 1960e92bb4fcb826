"""Finds where a pass may rest on a reading of a rule that its author does not share."""
