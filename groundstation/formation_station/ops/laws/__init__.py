"""Choosing, checking and signing a control law."""
