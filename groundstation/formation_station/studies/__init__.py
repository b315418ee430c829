"""Opens each kind of session, and holds what flies or plans without a window."""
