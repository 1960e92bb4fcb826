"""Bytes in and out: sources, encodings, XML, atomic files and the shipped data."""
