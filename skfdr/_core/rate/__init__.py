"""False discovery rates as functions of z, from a null and a density."""
