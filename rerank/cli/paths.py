"""The files that a command is given: wildcards in their names, and keeping its output off them."""

import glob
import os
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from ccg.errors import InputError
from ccg.formats.discovery import find_parg, find_quotes
from ccg.formats.treebank import treebank_files
from ccg.io.textfile import STDIN
from ccg_text.inputs.folders import would_read

# The arguments, of any command, that name what is read.
_TREEBANKS = ("treebank", "gold", "dev")
_INPUTS = (*_TREEBANKS, "input", "lists", "predicted", "trees", "raw", "patterns", "weights")
_STANDARD_INPUT = 0


def expand_wildcards(args: Namespace) -> None:
    """The shells of Windows leave that to the program. A file's own name, and a pattern with no match, stay."""
    for argument in _INPUTS:
        if isinstance(names := getattr(args, argument, None), list):
            setattr(args, argument, [path for name in names for path in _matches(name)])


def _matches(name: str) -> list[str]:
    return [name] if os.path.lexists(name) else sorted(glob.glob(name)) or [name]  # noqa: PTH207


def refuse_to_overwrite_input(args: Namespace) -> None:
    name = getattr(args, "output", None)
    if name in (None, "-") or not ((output := Path(name)).is_file() or output.is_dir()):
        return
    if _is_read(output, args):
        raise InputError(f"{name} is part of the input, and would be overwritten; choose another name with -o")


def _is_read(output: Path, args: Namespace) -> bool:
    if output.is_dir():
        # Of the commands that write a folder, `convert` only adds files to it, and `train` replaces it.
        return any(path.exists() and path.samefile(output) for path in _paths(args, "base"))
    with suppress(OSError):
        if os.path.samestat(output.stat(), os.fstat(_STANDARD_INPUT)):
            return True
    if hasattr(args, "input") and would_read(output, args.input, args.input_format):
        return True
    read = _paths(args, *_INPUTS)
    for model in _paths(args, "model"):
        read += [model / "manifest.json", *model.glob("*.npz")]
    for file in treebank_files(_paths(args, *_TREEBANKS), None, args.encoding):
        read += filter(None, (file.path, find_parg(file.path), find_quotes(file.path)))
    return any(path.exists() and path.samefile(output) for path in read)


def _paths(args: Namespace, *arguments: str) -> list[Path]:
    values = (getattr(args, argument, None) or [] for argument in arguments)
    names = (name for value in values for name in ([value] if isinstance(value, str) else value))
    return [Path(name) for name in names if name != STDIN]
