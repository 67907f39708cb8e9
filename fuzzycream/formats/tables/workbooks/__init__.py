"""Workbooks: their values, and the marks that tell how their authors see them."""
