"""Efron's false discovery rate methods as scikit-learn estimators."""
