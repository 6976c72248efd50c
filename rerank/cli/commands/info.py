"""Describe a model."""

import json
import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ccg.io.atomic import open_output
from rerank.cli import options
from rerank.models.model import Model
from rerank.systems import SUPERTAGGER

EXAMPLE = "ccg-rerank info -m my-model"
_HOLDS_SENTENCES = "yes: clark stores the training sentences, so share the model only if they may be shared"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="MODEL", help="the same as -m")
    options.add_model(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: Namespace) -> None:
    model = Model.load(args.folder or args.model)
    inventory, manifest = model.inventory(), model.manifest
    facts = {
        "path": str(model.path),
        "fingerprint": model.fingerprint,
        "format_version": manifest.format_version,
        "training_data": manifest.training_data,
        "holds_sentences": model.holds_sentences,
        "settings": asdict(manifest.settings),
        "lexical_categories": int((model.lexicon().category_counts > 0).sum()),
        "rules": len(inventory.rules) - 1,
        "words": len(model.vocabulary().entries),
        "pos_tags": model.vocabulary().tags if manifest.has_tags else [],
        "supertagger": manifest.taggers[SUPERTAGGER].kind if SUPERTAGGER in manifest.taggers else None,
        "weights": manifest.weights,
        "default_system": model.default_system,
        "systems": model.systems,
    }
    if not args.json:
        facts["holds_sentences"] = _HOLDS_SENTENCES if model.holds_sentences else "no"
    with open_output(None) as stream:
        print(
            json.dumps(facts, indent=2) if args.json else "\n".join(_line(*fact) for fact in facts.items()), file=stream
        )


def _line(name: str, value: object) -> str:
    if isinstance(value, dict):
        value = [f"{key}={json.dumps(item, separators=(',', ':'))}" for key, item in value.items()]
    text = " ".join(value) if isinstance(value, list) else str(value)
    label = f"{name.replace('_', ' '):<20}"
    return textwrap.fill(
        text or "none",
        100,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )
