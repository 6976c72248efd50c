"""A CCG parser that reranks derivations by their predicate-argument dependencies.

The names in `__all__` are the public interface, and stay as they are. Everything else, in this package and in those
that come with it, may change.
"""

from rerank import name_clash  # noqa: F401

# isort: split
from ccg.category import Category, parse_category
from ccg.dependency import Dependency
from ccg.derivation import Leaf, Node
from ccg.errors import CcgError, InputError, ModelError
from ccg.sentence import Sentence, TreebankSentence
from ccg_text.inputs.reader import read_sentences
from rerank.facts.propositions import Argument, Fact, Proposition
from rerank.models.model import Model
from rerank.output import render
from rerank.parser import Parser
from rerank.pipeline.explain import Explanation
from rerank.results import Parse, Result
from rerank.settings import Settings, TrainingSettings
from rerank.training import train
from rerank.treebanks.load import load_treebank
from rerank.version import VERSION

__version__ = VERSION
__all__ = [
    "Argument",
    "Category",
    "CcgError",
    "Dependency",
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
    "load_treebank",
    "parse_category",
    "read_sentences",
    "render",
    "train",
]
