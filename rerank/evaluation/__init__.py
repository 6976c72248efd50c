"""Scoring parses against a treebank, comparing systems on one, and tuning scorers on one."""

from rerank.evaluation.comparison.systems import compare
from rerank.evaluation.scoring import evaluate
from rerank.evaluation.weights import label, tune

__all__ = ["compare", "evaluate", "label", "tune"]
