"""The reports: one table each, and the analysis that makes them."""
