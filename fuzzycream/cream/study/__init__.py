"""A study: a context, experts, and a task made of steps; and its quantification."""
