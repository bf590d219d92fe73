"""Reference cases: read them, and hold the oracle and the kernels against them."""
