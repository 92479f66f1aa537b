"""Fitting methods: one file a method, over the compiled kernels."""
