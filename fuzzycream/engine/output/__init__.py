"""From the activations of the output terms to crisp values."""
