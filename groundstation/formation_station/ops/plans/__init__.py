"""From a request, through the gate, to a plan in flight."""
