"""What matters, how sure we are, and what to change: analyses of any `Response`."""
