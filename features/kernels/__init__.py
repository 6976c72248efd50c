"""Support for compiled code: decorators, the cache, checked arrays and hash tables."""
