"""One module for each kind of method."""
