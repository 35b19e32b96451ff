"""Step 4: the scored table, the summary and the report."""
