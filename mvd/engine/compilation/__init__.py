"""Turns a view into a plan of compiled rules for one IFC release."""
