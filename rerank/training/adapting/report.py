"""What adapting has gained."""

from ccg.io.notices import log
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.models.model import Model
from rerank.parallel.driver import worker_count
from rerank.parser import Parser
from rerank.settings import Settings
from rerank.systems import ACCURATE
from rerank.training.run import Run


def log_gains(run: Run, base: Model, adapted: Model) -> None:
    for system in [base.default_system, ACCURATE] if run.adapts_encoder else [base.default_system]:
        if run.dev and system in base.systems:
            before, after = (_labelled_f(run, Parser(model, system, Settings(retag=True))) for model in (base, adapted))
            log.info(f"{system}: labelled F {before:.1f} on dev before adapting, and {after:.1f} after")


def _labelled_f(run: Run, parser: Parser) -> float:
    results = parser.stream((sentence.sentence() for sentence in run.dev), jobs=worker_count(run.jobs))
    derived = dependencies_of([sentence.derivation for sentence in run.dev], Coindexation(run.settings.patterns))
    right = total = 0
    for sentence, own, result in zip(run.dev, derived, results, strict=True):
        gold = {dependency[:4] for dependency in sentence.dependencies or own}
        predicted = {dependency[:4] for dependency in result.dependencies}
        right, total = right + len(gold & predicted), total + len(gold) + len(predicted)
    return 200 * right / max(total, 1)
