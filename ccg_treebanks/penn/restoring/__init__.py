"""Function tags and traces for trees that lack them, as constituency parsers write them."""
