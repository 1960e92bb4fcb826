"""Decides compiled rules on the instances of one model."""
