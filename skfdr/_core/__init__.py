"""The mathematics, for one column, with no scikit-learn in it.

Equation numbers are those of B. Efron, "Size, power and false discovery rates", Annals of
Statistics 35(4), 2007.
"""
