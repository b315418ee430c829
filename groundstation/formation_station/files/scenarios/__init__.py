"""Scenario files: reading, bundling and editing them."""
