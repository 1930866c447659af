"""How numba kernels are compiled, and the parts that those of several packages share."""
