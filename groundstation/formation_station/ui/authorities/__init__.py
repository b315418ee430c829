"""The standing authorities to keep formation and to dodge."""
