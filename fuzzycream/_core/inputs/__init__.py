"""Users' containers as arrays, with the labels to put back on results."""
