"""The ways on from a plan, before a failure and after it."""
