"""What is worked out from a whole session's record."""
