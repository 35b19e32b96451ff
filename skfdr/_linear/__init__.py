"""A linear model for every gene of a matrix of genes by samples, with no scikit-learn in it.

`model` puts the other files together. docs/studies.md explains the method.
"""
