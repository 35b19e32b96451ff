"""The local fdr given covariates: the same fit, repeated along them."""
