"""Where a simulated cluster flies: in this process, in a child, or behind the live server."""
