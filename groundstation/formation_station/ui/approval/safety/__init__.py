"""The evidence for a verdict, and the collision watch."""
