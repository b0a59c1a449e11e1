"""Compiling and caching Numba kernels, and explicit SIMD for the hottest of them."""
