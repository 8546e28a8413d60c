"""The calculators for regional dikes, for one case or for a table of them."""
