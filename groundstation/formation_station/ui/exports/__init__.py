"""Orbits, reports and packet definitions, written to files."""
