"""What a method makes of one context, or of many."""
