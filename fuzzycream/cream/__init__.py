"""CREAM: conditions, control modes, the methods, steps and tasks."""
