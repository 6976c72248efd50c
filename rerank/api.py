"""The public interface, which `rerank` hands on. These names stay as they are, and everything else may change."""

from ccg.category import Category, parse_category
from ccg.dependency import Dependency
from ccg.derivation import Leaf, Node
from ccg.errors import CcgError, InputError, ModelError
from ccg.sentence import Sentence, TreebankSentence
from ccg_text.inputs.reader import read_sentences
from rerank.evaluation.weights import tune
from rerank.facts.propositions import Argument, Fact, Proposition
from rerank.graphs import Edge
from rerank.lists.reading import read_lists
from rerank.models.model import Model
from rerank.output import render
from rerank.output.graph import graph
from rerank.parser import Parser
from rerank.pipeline.explain import Explanation
from rerank.results import Parse, Result
from rerank.settings import Settings, TrainingSettings
from rerank.training import train
from rerank.treebanks.load import load_treebank

__all__ = [
    "Argument",
    "Category",
    "CcgError",
    "Dependency",
    "Edge",
    "Explanation",
    "Fact",
    "InputError",
    "Leaf",
    "Model",
    "ModelError",
    "Node",
    "Parse",
    "Parser",
    "Proposition",
    "Result",
    "Sentence",
    "Settings",
    "TrainingSettings",
    "TreebankSentence",
    "graph",
    "load_treebank",
    "parse_category",
    "read_lists",
    "read_sentences",
    "render",
    "train",
    "tune",
]
