"""The families of membership functions."""
