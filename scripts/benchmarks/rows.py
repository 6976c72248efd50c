"""Every feature through every interface, each beside the reference that a user would hold it to."""

import shlex
import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module

import rerank
from benchmarks.bench import PEER, Bench, Row, call, parsing
from benchmarks.inputs import SUFFIXES, write_document
from rerank import Settings
from rerank.output import FORMATS
from rerank.systems import ACCURATE

_PARG = "`parse --format parg`"
_WORDS_ON_A_PAGE = 300


def spacy(bench: Bench) -> Iterator[Row]:
    document = bench.document(".md")
    table = bench.command(shlex.join([bench.args.peers, str(PEER), "spacy_table", document, "theirs.csv"]))
    tables = {
        f"Markdown to `--format {format}`": bench.command(bench.ours(f"parse {document} --format {format} -o ours.csv"))
        for format in ("csv", "triples", "graph")
    }
    yield from bench.ratios("spaCy, to a table", table, tables, speed=True)
    loop = call(lambda: [bench.parser.parse(text).dependencies for text in bench.texts[::5]])
    their_loop = partial(bench.peer, "spacy_loop", texts=bench.texts[::5])
    yield from bench.ratios("spaCy in a loop", their_loop, {"`Parser.parse` in a loop": loop}, speed=True)
    for shortest, label in (1, ""), (20, ", 20 tokens or more"):
        sentences = [sentence for sentence in bench.sentences if len(sentence.tokens) >= shortest]
        theirs = partial(bench.peer, "spacy_pipe", tokens=[sentence.tokens for sentence in sentences])
        ours = {f"tokens to dependencies{label}": parsing(bench.parser, sentences)}
        if not label and ACCURATE in bench.parser.model.systems:
            ours["the same in the accurate tier"] = parsing(bench.parser.using(ACCURATE), sentences)
        yield from bench.ratios("spaCy's `pipe`", theirs, ours, speed=True)


def readers(bench: Bench) -> Iterator[Row]:
    (bench.folder / "lines.txt").write_text("\n".join(bench.texts) + "\n", encoding="utf-8")
    inputs = {f"a `{suffix}` file": bench.document(suffix) for suffix in SUFFIXES}
    inputs["a pipe"] = f"< <(cat {bench.document('.txt')})"
    pages = max(1, bench.words // _WORDS_ON_A_PAGE)
    for suffix in ".md", ".html", ".docx", ".pdf":
        (folder := bench.folder / suffix[1:]).mkdir(exist_ok=True)
        for page in range(pages):
            write_document(folder / f"{page}{suffix}", bench.paragraphs[page::pages])
        inputs[f"a folder of one-page `{suffix}` files"] = folder.name
    commands = {name: bench.command(bench.ours(f"parse {given} --format parg")) for name, given in inputs.items()}
    yield from bench.ratios(
        "a sentence on each line", bench.command(bench.ours("parse lines.txt --format parg")), commands
    )
    # By the clock, since PDF files are read in another process.
    start = time.perf_counter()
    files = {sentence.source and sentence.source.file for sentence in rerank.read_sentences([bench.folder / "pdf"])}
    yield Row("reading one of those `.pdf` files", "", f"{1000 * (time.perf_counter() - start) / len(files):.0f} ms")


def formats(bench: Bench) -> Iterator[Row]:
    options = [f"--format {format}" for format in FORMATS if format != "parg"]
    options += ["--propositions", "--explain", "--format triples -o facts.xlsx"]
    parse = f"parse {bench.document('.md')}"
    commands = {f"`{option}`": bench.command(bench.ours(f"{parse} {option}")) for option in options}
    yield from bench.ratios(_PARG, bench.command(bench.ours(f"{parse} --format parg")), commands)


def commands(bench: Bench) -> Iterator[Row]:
    document, gold, ours = bench.document(".md"), bench.treebank(), bench.ours
    pipes = {}
    for format in "json", "packed":
        pipe = f"{ours(f'nbest {document} --format {format}')} | {ours('rescore -n 1')}"
        pipes[f"`nbest --format {format}` into `rescore`"] = bench.command(pipe)
    one_process = bench.command(ours(f"parse {document} --system rerank:all --format json"))
    yield from bench.ratios("one process", one_process, pipes)
    bench.cost(f"{ours(f'parse {gold} -o best.jsonl')} && {ours(f'nbest {gold} --format packed -o lists.jsonl')}")
    others = {
        "`deps`": f"deps {gold}",
        "`evaluate`": f"evaluate {gold} best.jsonl",
        "`tune`, two scorers": f"tune {gold} lists.jsonl --scorer all,hwdep",
        "`compare`, the default system": f"compare {gold} --systems {bench.parser.system}",
        "`train --quick`": f"train {gold} --quick -o model",
    }
    if bench.args.penn:
        others["`convert`, of the trees in `--penn`"] = f"convert {shlex.quote(str(bench.args.penn))} -o converted"
    timers = {name: bench.command(ours(command)) for name, command in others.items()}
    yield from bench.ratios("`parse` of the treebank", bench.command(ours(f"parse {gold} --format parg")), timers)


def python(bench: Bench) -> Iterator[Row]:
    parser, texts, document = bench.parser, bench.texts[::5], "\n\n".join(bench.paragraphs)
    trees = [result.best.derivation for result in parser.parse_many(texts) if result.best and result.status == "ok"]
    lists = parser.using("baseline:lexcat").parse_many(texts, 50)
    calls = {
        "`parse` in a loop": lambda: [parser.parse(text).dependencies for text in texts],
        "`parse_many`, with `propositions`": lambda: [result.propositions for result in parser.parse_many(texts)],
        "`parse_many`, with `triples`": lambda: [result.triples for result in parser.parse_many(texts)],
        "`parse_many` into `graph`": lambda: list(rerank.graph(parser.parse_many(texts))),
        "`nbest` in a loop": lambda: [parser.nbest(text) for text in texts],
        "`rescore`": lambda: parser.rescore(lists, "all"),
        "`score`": lambda: parser.score(trees),
        "`explain` in a loop": lambda: [parser.explain(text) for text in texts],
    }
    batch = call(lambda: [result.dependencies for result in parser.parse_many(texts)])
    yield from bench.ratios("`parse_many`", batch, {name: call(work) for name, work in calls.items()})
    diagrams = import_module("rerank.integrations.lambeq").RerankParser(parser)
    lambeq = call(lambda: diagrams.sentences2diagrams(texts[::10], suppress_exceptions=True))
    yield from bench.ratios("`parse_many`", parsing(parser, texts[::10]), {"lambeq's diagrams": lambeq})
    nlp = import_module("spacy").blank("en")
    nlp.add_pipe("ccg_rerank", config={"model": bench.args.model})
    nlp.max_length = len(document)
    whole = call(lambda: [result.propositions for result in parser.parse_document(document)])
    component = {"the spaCy component, on one document": call(lambda: nlp(document)._.propositions)}
    yield from bench.ratios("`parse_document`", whole, component)


def scaling(bench: Bench) -> Iterator[Row]:
    write_document(bench.folder / "tenfold.md", 10 * bench.paragraphs)
    for format in "triples", "graph":
        once, tenfold = (
            bench.cost(bench.ours(f"parse {name} --format {format}")) for name in (bench.document(".md"), "tenfold.md")
        )
        memory = f"{tenfold.megabytes:.0f} MB against {once.megabytes:.0f}"
        yield Row(f"memory for ten times the text, `--format {format}`", "the text once", memory)
    one, two = (lambda jobs=jobs: bench.cost(bench.ours(f"parse tenfold.md -j {jobs}")).seconds for jobs in (1, 2))
    yield from bench.ratios("`-j 1`", one, {"`-j 2` on ten times the text, by the clock": two}, speed=True)


def limits(bench: Bench) -> Iterator[Row]:
    """These do not depend on the size of the input."""
    sentence = f"echo 'Kim sold the boat.' | {bench.ours('parse')}"
    yield Row("one sentence", "", f"{min(bench.cost(sentence).seconds for _ in range(5)):.2f} s")
    first_run = bench.cost(f'export NUMBA_CACHE_DIR="$(mktemp -d -p "$PWD")"; {sentence}')
    yield Row("one sentence, on the first run", "", f"{first_run.seconds:.0f} s")
    words = [word for sentence in bench.sentences for word in [*sentence.tokens[:-1], "and"]]
    longest = [words[: Settings.max_length], *([word] * Settings.max_length for word in ("that", "as", "like"))]
    for system in bench.parser.system, "rerank:all", "direct:all":
        parser = bench.parser.using(system)
        parser.parse("Kim sold the boat.")
        worst = max(call(partial(parser.parse, tokens))() for tokens in longest)
        yield Row(f"the worst of four sentences of {Settings.max_length} tokens, `{system}`", "", f"{worst:.2f} s")


def release(bench: Bench) -> Iterator[Row]:
    document, released = bench.document(".md"), f"{shlex.quote(bench.args.release)} -m rerank"
    for command in (f"parse {document} {options}" for options in ("-o ours.csv", "--system rerank:all", "--accurate")):
        ours = {f"`{command}`": bench.command(bench.ours(command))}
        yield from bench.ratios("the release", bench.command(f"{released} {command}"), ours, speed=True)
