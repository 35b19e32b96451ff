"""Judge the data, choose among the estimators, and assemble a column's model."""
