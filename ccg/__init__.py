"""The formalism and its files: categories, rules, derivations, heads."""
