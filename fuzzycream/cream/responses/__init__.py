"""A model as the analyses see it: ratings in, and an HEP out, on a logarithmic scale."""
