"""Support for compiled code: decorators, checked arrays, hash tables and cached tables."""
