"""Scoring parses against a treebank, and comparing systems on one."""

from rerank.evaluation.comparison.systems import compare
from rerank.evaluation.scoring import evaluate

__all__ = ["compare", "evaluate"]
