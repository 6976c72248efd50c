"""The modules that import Numba. They are imported only when a kernel is not in the cache."""
