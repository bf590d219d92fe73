"""Compile, cache and run kernels over arrays."""
