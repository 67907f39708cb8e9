"""The compiled parts of the output stages."""
