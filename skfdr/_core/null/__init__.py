"""The null subdensity p0 f0 of (2.4), its estimators, and the mixtures built around it."""
