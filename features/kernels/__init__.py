"""What all compiled code stands on: decorators, the cache, checked arrays and hash tables."""
