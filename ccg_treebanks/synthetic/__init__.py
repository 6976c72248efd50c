"""More training sentences of the kinds that an English treebank is short of, made by transforming its derivations."""

from ccg_treebanks.synthetic.sampling import (
    DEFAULT_SHARE,
    RARE_CONSTRUCTIONS,
    TRANSFORMATIONS,
    Product,
    augment,
    made_sentences,
    products,
)

__all__ = ["DEFAULT_SHARE", "RARE_CONSTRUCTIONS", "TRANSFORMATIONS", "Product", "augment", "made_sentences", "products"]
