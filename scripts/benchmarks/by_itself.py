"""What needs no other parser: the packed pipe, search errors, workers, long input, and where the time goes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from benchmarks.bench import Bench, Row, faster, parsing, seconds_of
from rerank import Parser, Sentence, Settings
from rerank.evaluation import evaluate
from rerank.parallel.chunks import batches
from rerank.pipeline.assemble import assemble
from rerank.pipeline.confidence import confidences
from rerank.pipeline.prepare import prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.search import search
from rerank.pipeline.supertags import CategorySource
from rerank.systems import parse_system

_TOKENS = 64_000
_WIDE_SEARCH = Settings(beam=1e-5, outside_estimate=False, budget=1 << 32)


def packed(bench: Bench) -> Iterator[Row]:
    def commands(text: str) -> tuple[str, str]:
        through_pipe = f"{bench.ours(f'nbest {text} --format packed')} | {bench.ours('rescore -n 1')}"
        return through_pipe, bench.ours(f"parse {text} --system rerank:all --format json")

    text = bench.text(_TOKENS)
    bench.costs(*commands(bench.text(3000)))
    pipe, one, pipe_start, one_start = (
        each.cpu_seconds for each in bench.costs(*commands(text), *commands(bench.text(1)))
    )
    pipe, one = pipe - pipe_start, one - one_start
    yield "the packed pipe against one process, start-up aside", f"{pipe / one:.2f} times ({pipe:.3g} s, {one:.3g} s)"
    for format in "packed", "json":
        bench.cost(bench.ours(f"nbest {text} --format {format} -o lists.{format}"))
    small, large = ((bench.scratch / f"lists.{format}").stat().st_size / 1e6 for format in ("packed", "json"))
    yield "packed lists against JSON", f"{small / large:.3f} of the size ({small:.0f} MB, {large:.0f} MB)"


def search_loss(bench: Bench) -> Iterator[Row]:
    gold = [each for each in bench.gold if len(each.sentence().tokens) <= 40]
    usual, earlier, wide = (
        evaluate(gold, bench.parser.using("rerank:all", settings).parse_many(bench.of_length(1, 40)))["dependencies"][
            "all"
        ]["labelled"]["f"]
        for settings in (Settings(), Settings(beam=1e-4, outside_estimate=False), _WIDE_SEARCH)
    )
    yield (
        "F of `rerank:all`; with no outside estimate and beams of 10⁻⁴ and 10⁻⁵",
        f"{usual:.2f}; {earlier:.2f}, {wide:.2f}",
    )


def propositions(bench: Bench) -> Iterator[Row]:
    def with_propositions() -> int:
        return sum(len(result.propositions) for result in bench.parser.stream(bench.sentences))

    plain, more = bench.medians(parsing(bench.parser, bench.sentences), partial(seconds_of, with_propositions))
    yield "propositions as well as dependencies", f"{more / plain - 1:.0%} more time ({more:.3g} s, {plain:.3g} s)"


def workers(bench: Bench) -> Iterator[Row]:
    text = bench.text(10 * _TOKENS)
    one, two = bench.costs(*(bench.ours(f"parse {text} -j {jobs}") for jobs in (1, 2)))
    yield "`parse -j 2` against `-j 1`", f"{faster(two.seconds, one.seconds)}; {two.megabytes:.0f} MB a process"
    for name, flag in ("the default system", ""), ("`rerank:all`", "--system rerank:all"):
        small, large = (
            bench.cost(bench.ours(f"parse {bench.text(tokens)} {flag}")) for tokens in (_TOKENS, 10 * _TOKENS)
        )
        memory = f"{small.megabytes:.0f} MB, then {large.megabytes:.0f} MB"
        yield f"ten times the input, with {name}", f"{large.seconds / small.seconds:.1f} times the time; {memory}"
    small, large = (bench.cost(bench.ours(f"parse {bench.markdown(n)} -o facts.csv")) for n in (_TOKENS, 10 * _TOKENS))
    memory = f"{small.megabytes:.0f} MB, then {large.megabytes:.0f} MB"
    yield "ten times the Markdown, to CSV", f"{large.seconds / small.seconds:.1f} times the time; {memory}"


def long_sentences(bench: Bench) -> Iterator[Row]:
    words = [word for each in bench.of_length(16, 250) for word in [*each.tokens[:-1], "and"]]
    cases = [Sentence(words[:250]), *(Sentence([word] * 250) for word in ("that", "as", "buffalo", "like"))]
    for system in bench.parser.system, "rerank:all", "direct:all":
        parser = bench.parser.using(system)
        text, *others = bench.medians(*(parsing(parser, [case]) for case in cases))
        peak = bench.cost(bench.ours(f"parse {bench.file_of(cases, 'long')} --system {system}")).megabytes
        yield (
            f"250 tokens with `{system}`",
            f"{text:.2f} s for text, {max(text, *others):.2f} s at worst; {peak:.0f} MB",
        )


def stages(bench: Bench) -> Iterator[Row]:
    tokens = sum(len(each.tokens) for each in bench.sentences)
    for parser in bench.parser, bench.parser.using("rerank:all"):
        _profile(parser, bench.sentences)
        spent = _profile(parser, bench.sentences)
        yield (
            f"`{parser.system}`, µs a token",
            ", ".join(f"{name} {1e6 * each / tokens:.1f}" for name, each in spent.items()),
        )


def _profile(parser: Parser, sentences: list[Sentence]) -> dict[str, float]:
    """The steps of `Parser`, one by one. The chart's time is that of a 1-best search."""
    seconds: defaultdict[str, float] = defaultdict(float)
    system, settings, model = parse_system(parser.system), parser.settings, parser.model

    def stage(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        found = []
        seconds[name] += seconds_of(lambda: found.append(work(*arguments)))
        return found[0]

    for chunk in batches(sentences, lambda sentence: len(sentence.tokens), parser.candidates):
        source = CategorySource(stage("tagger", prepare, model, system.tagger_part, chunk, True))
        if system.supertagged:
            stage("tagger", source.distributions)
        stage("chart", search, source, system, settings, 1)
        nbest = stage("k-best", search, source, system, settings, parser.candidates)
        lists = Lists(source, nbest, model.inventory(), system.supertagged, nbest.candidates["score"])
        scores = stage("rescoring", lists.scores, system.model, 1.0, settings)
        sure = stage("confidences", confidences, lists, scores, model.calibration(system))
        parses = stage("results", assemble, lists, scores, 1, sure)
        stage("results", lambda parses: [parse.dependencies for each in parses for parse in each], parses)
    seconds["k-best"] -= seconds["chart"]
    return seconds


ROWS = (packed, search_loss, propositions, workers, long_sentences, stages)
