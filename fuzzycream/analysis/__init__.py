"""What matters, how sure we are, and what to fix: analyses of any fuzzy model."""
