"""The density f of all the cases, (2.5)."""
