"""The cheapest changes in the inputs that bring the output to a target."""
