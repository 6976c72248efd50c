"""Write rerank/graphs/pronouns.json, the ranker of pronouns, from the English model's parses of GUM.

TRAIN and DEV are CoNLL-U files with GUM's entities in their last column. They may be compressed.
"""

import json
from argparse import ArgumentParser
from pathlib import Path

from rerank import Parser
from rerank.graphs.pronouns import WEIGHTS
from rerank.training.pronouns import animacy_of, read_corpus, train_ranker


def main() -> None:
    arguments = ArgumentParser(description=__doc__)
    arguments.add_argument("train", metavar="TRAIN")
    arguments.add_argument("dev", metavar="DEV")
    arguments.add_argument("-o", "--output", type=Path, default=Path(str(WEIGHTS)))
    args, parser = arguments.parse_args(), Parser.load()
    ranker = train_ranker(read_corpus(args.train, parser), read_corpus(args.dev, parser), animacy_of(parser.model))
    args.output.write_text(json.dumps(ranker._asdict(), separators=(",", ":")) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
