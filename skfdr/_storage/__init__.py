"""Pickles: versioned plain data under public names. docs/architecture.md has the rules."""
