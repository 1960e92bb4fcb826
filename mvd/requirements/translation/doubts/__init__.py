"""Finds the cases in which a facet may give another result than its author expects."""
