"""The parser as a lambeq `CCGParser`. It needs the extra `lambeq`."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tqdm.auto import tqdm

from ccg.errors import InputError, excerpt
from ccg_text.segmentation.tokens import tokenise
from rerank.parser import Parser
from rerank.results import Result

try:
    from lambeq import CCGParser, CCGTree, VerbosityLevel
except ModuleNotFoundError as error:
    if error.name == "lambeq":
        error.add_note('Install the extra with: pip install ".[lambeq]"')
    raise

from rerank.integrations.lambeq_trees import lambeq_tree

_REASONS = {"fragments": "has no full parse", "empty": "is empty", "too_long": "is too long to parse"}


class RerankParser(CCGParser):  # type: ignore[misc]
    """Parses with `parser`, by default the bundled model's. `root_cats` and `verbose` are as in lambeq's parsers."""

    def __init__(
        self, parser: Parser | None = None, *, root_cats: Iterable[str] | None = None, verbose: str = "suppress"
    ) -> None:
        if isinstance(root_cats, str):
            raise InputError(f"root_cats must be a list of categories, not the one string {excerpt(root_cats)}")
        if not isinstance(parser, Parser | None):
            raise InputError(f"expected a rerank.Parser, as from Parser.load(folder), not {excerpt(repr(parser))}")
        super().__init__(root_cats=None if root_cats is None else tuple(root_cats), verbose=verbose)
        self.parser = parser or Parser.load()
        if self.root_cats:
            self.parser = self.parser.using(settings=replace(self.parser.settings, root_cats=self.root_cats))

    def sentences2trees(
        self,
        sentences: Sequence[str] | Sequence[Sequence[str]],
        tokenised: bool = False,
        suppress_exceptions: bool = False,
        verbose: str | None = None,
    ) -> list[CCGTree | None]:
        """A sentence with no full parse raises `InputError`, or gives None with `suppress_exceptions`."""
        verbose = self.verbose if verbose is None else verbose
        if not VerbosityLevel.has_value(verbose):
            raise InputError(f"verbose is {excerpt(str(verbose))}; choose from suppress, text, progress")
        if isinstance(sentences, str):
            raise InputError("expected several sentences, not one string")
        batch = list(sentences)
        for number, sentence in enumerate(batch, 1):
            if isinstance(sentence, str) == tokenised:
                expected = "a list of tokens" if tokenised else "a string"
                raise InputError(f"sentence {number} must be {expected}, since tokenised is {tokenised}")
        if verbose == VerbosityLevel.TEXT.value:
            print("Parsing sentences.", file=sys.stderr)
        # lambeq wants one tree for each string, so none is split into sentences.
        language = self.parser.model.language
        results = self.parser.stream(
            tokenise(text, "", language=language) if isinstance(text, str) else text for text in batch
        )
        hidden = verbose != VerbosityLevel.PROGRESS.value
        results = tqdm(results, desc="Parsing sentences", total=len(batch), leave=False, disable=hidden)
        return [_tree_of(result, suppress_exceptions) for result in results]


def _tree_of(result: Result, suppress_exceptions: bool) -> CCGTree | None:
    if result.status == "ok":
        tree = lambeq_tree(result.parses[0].derivation)
        tree.metadata["original"] = result
        return tree
    if suppress_exceptions:
        return None
    sentence = excerpt(" ".join(result.tokens))
    raise InputError(
        f"sentence {result.id}, {sentence}, {_REASONS[result.status]}; suppress_exceptions=True gives None"
    )
