"""The compiled code. Importing any module here imports numba, so callers do it late."""
