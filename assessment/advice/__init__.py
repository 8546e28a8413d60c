"""What follows from the verdicts: measures, robustness and planting zones."""
