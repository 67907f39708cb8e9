"""What an analyst rates: conditions, their levels, beliefs, and batches of contexts."""
