"""Compiles a view for an IFC release, and evaluates it on models of that release."""
