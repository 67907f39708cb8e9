"""Mamdani inference. Nothing here knows of CREAM."""
