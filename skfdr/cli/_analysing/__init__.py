"""Step 3: from z-values to false discovery rates, through the estimators."""
