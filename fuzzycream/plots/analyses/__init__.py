"""Figures of the analyses' results."""
