"""The methods, one module for each kind. No code outside this folder asks what kind a model is."""
