"""The packet table, written out for people and for other ground systems."""
