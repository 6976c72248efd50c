"""The commands that users run, beside those of an earlier release."""

from collections.abc import Callable, Iterator

from benchmarks.bench import Bench, Row, faster

_TOKENS = 64_000
_EMPTY_CACHE = 'export NUMBA_CACHE_DIR="$(mktemp -d "$PWD/cache.XXXXXX")"'


def pipe(bench: Bench) -> Iterator[Row]:
    for flag in "", "--supertagger":

        def command(program: Callable[[str], str], text: str, flag: str = flag) -> str:
            return f"{program(f'nbest {text} {flag}')} | {program('rescore -n 1')}"

        ours, theirs = _both(bench, command, _TOKENS)
        yield f"`nbest {flag} \\| rescore -n 1`, CPU time", faster(ours, theirs)


def lexcat(bench: Bench) -> Iterator[Row]:
    ours, theirs = _both(bench, lambda program, text: program(f"parse {text} --system rerank:all"), _TOKENS)
    yield "`parse --system rerank:all`, CPU time", faster(ours, theirs)


def accurate(bench: Bench) -> Iterator[Row]:
    ours, theirs = _both(bench, lambda program, text: program(f"parse {text} --accurate"), _TOKENS // 2)
    yield "`parse --accurate`, CPU time", faster(ours, theirs)


def start(bench: Bench) -> Iterator[Row]:
    text = bench.text(1)
    for name, flag in ("the default system", ""), ("`rerank:all`", "--system rerank:all"):
        commands = [program(f"parse {text} {flag}") for program in (bench.ours, bench.released)]
        bench.costs(*commands)
        ours, theirs = bench.costs(*commands)
        yield f"one sentence, warm, with {name}", faster(ours.seconds, theirs.seconds)


def first_run(bench: Bench) -> Iterator[Row]:
    text = bench.text(1)
    programs = bench.ours, bench.released
    alone = [program(f"parse {text}") for program in programs]
    demo = [f"{each(f'nbest {text} --supertagger')} | {each('rescore --scorer learned')}" for each in programs]
    ours, theirs, our_demo, their_demo = bench.costs(*(f"{_EMPTY_CACHE}; {command}" for command in (*alone, *demo)))
    yield "the first run", faster(ours.seconds, theirs.seconds)
    yield "the first run of `make demo`'s two processes, CPU time", faster(our_demo.cpu_seconds, their_demo.cpu_seconds)


def _both(bench: Bench, command: Callable[[Callable[[str], str], str], str], tokens: int) -> tuple[float, float]:
    """CPU seconds, start-up included, once a short run has filled the caches."""
    programs = bench.ours, bench.released
    for program in programs:
        bench.cost(command(program, bench.text(3000)))
    ours, theirs = bench.costs(*(command(program, bench.text(tokens)) for program in programs))
    return ours.cpu_seconds, theirs.cpu_seconds


ROWS = (pipe, lexcat, accurate, start, first_run)
