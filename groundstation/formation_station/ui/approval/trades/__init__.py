"""Other planners and other windows for the same goal."""
