"""What the user edits, as immutable values. Each edit is a function that gives a new one."""
