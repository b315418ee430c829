"""What is wrong, and what the operator has done about it."""
