"""Self-contained HTML and PDF reports of a plan, a run, a campaign and a shift. They need no Qt."""
