"""Derivations for semantics tools: rewritten with only the rules that a tool knows, and written in its format."""
