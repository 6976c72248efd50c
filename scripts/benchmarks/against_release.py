"""The commands that users run, beside those of an earlier release."""

from collections.abc import Callable, Iterator

from benchmarks.bench import Bench, Row, faster

_TOKENS = 64_000


def pipe(bench: Bench) -> Iterator[Row]:
    for flag in "", "--supertagger":

        def command(program: Callable[[str], str], text: str, flag: str = flag) -> str:
            return f"{program(f'nbest {text} {flag}')} | {program('rescore -n 1')}"

        ours, theirs = _both(bench, command, _TOKENS)
        yield f"`nbest {flag} \\| rescore -n 1`, CPU time", faster(ours, theirs)


def lexcat(bench: Bench) -> Iterator[Row]:
    ours, theirs = _both(bench, lambda program, text: program(f"parse {text} --system rerank:all"), _TOKENS)
    yield "`parse --system rerank:all`, CPU time", faster(ours, theirs)


def start(bench: Bench) -> Iterator[Row]:
    text = bench.text(1)
    for name, flag in ("the default system", ""), ("`rerank:all`", "--system rerank:all"):
        commands = [program(f"parse {text} {flag}") for program in (bench.ours, bench.released)]
        bench.costs(*commands)
        ours, theirs = bench.costs(*commands)
        yield f"one sentence, warm, with {name}", faster(ours.seconds, theirs.seconds)


def first_run(bench: Bench) -> Iterator[Row]:
    """Each has an empty cache."""
    text = bench.text(1)
    alone, demo = [], []
    for number, program in enumerate((bench.ours, bench.released)):
        command = f"{program(f'nbest {text} --supertagger')} | {program('rescore --scorer learned')}"
        alone.append(bench.cost(program(f"parse {text}"), NUMBA_CACHE_DIR=str(bench.scratch / f"alone {number}")))
        demo.append(bench.cost(command, NUMBA_CACHE_DIR=str(bench.scratch / f"demo {number}")))
    yield "the first run", faster(alone[0].seconds, alone[1].seconds)
    yield "the first run of `make demo`'s two processes, CPU time", faster(demo[0].cpu_seconds, demo[1].cpu_seconds)


def _both(bench: Bench, command: Callable[[Callable[[str], str], str], str], tokens: int) -> tuple[float, float]:
    """CPU seconds, start-up included, once a short run has filled the caches."""
    programs = bench.ours, bench.released
    for program in programs:
        bench.cost(command(program, bench.text(3000)))
    ours, theirs = bench.costs(*(command(program, bench.text(tokens)) for program in programs))
    return ours.cpu_seconds, theirs.cpu_seconds


ROWS = (pipe, lexcat, start, first_run)
