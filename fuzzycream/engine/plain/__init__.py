"""The plain evaluator: any system, in NumPy, with nothing to compile.

It answers a few rows at once, and runs whatever no kernel can. It also defines the results: each
kernel is a faster way to the same numbers.
"""
