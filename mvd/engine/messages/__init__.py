"""Puts failures into the words on a modeller's screen. No logic reads these words."""
