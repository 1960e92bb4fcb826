"""Whole-process benchmarks of `mvd` and its peers."""
