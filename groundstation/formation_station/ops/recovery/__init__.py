"""Seeing that a flight has gone wrong, and the ways on from there."""
