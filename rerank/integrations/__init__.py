"""Adapters for other libraries. Each module imports its library, so `rerank` imports none of them."""
