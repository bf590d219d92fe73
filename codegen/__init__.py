"""From a model to source text, native kernels and documents."""
