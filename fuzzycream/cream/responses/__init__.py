"""A model or a study as the analyses see it: ratings in, and an HEP out."""
