"""All that needs Numba. It is imported only when a kernel is not in the cache."""
