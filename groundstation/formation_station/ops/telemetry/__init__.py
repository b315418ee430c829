"""From packets to channels, and the reading of their past."""
