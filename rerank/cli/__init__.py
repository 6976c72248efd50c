"""The `ccg-rerank` command: a thin layer over the Python interface. Each subcommand is a module.

Nothing slow is imported before `main` runs, so that Ctrl-C during start-up prints no traceback.
"""

import atexit
import gc
import logging
import os
import signal
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from ccg.errors import CcgError
from ccg.io.notices import log
from rerank.parallel.worker import tune_memory
from rerank.version import VERSION

COMMANDS = ("parse", "nbest", "rescore", "deps", "train", "convert", "evaluate", "tune", "compare", "info")
_EXAMPLE = 'echo "We saw the boat that Kim wants to sell." | ccg-rerank parse --format deps'
_FAILURE, _USAGE, _PARTLY_READ, _KILLED_BY = 1, 2, 3, 128
_SIGPIPE = 13


class PartlyRead(CcgError):
    """The output is finished, but some of the input files could not be read."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Without `argv`, this process is taken to be the command's own."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Notices())
    log.addHandler(handler)
    try:
        if argv is None:
            _own_the_process()
        from rerank.cli import paths

        args = _parsed(sys.argv[1:] if argv is None else list(argv))
        if args is None:
            return _USAGE
        log.setLevel(logging.WARNING if args.quiet else logging.INFO)
        paths.expand_wildcards(args)
        paths.refuse_to_overwrite_input(args)
        args.run(args)
        return 0
    except CcgError as error:
        log.error(error)
        return _PARTLY_READ if isinstance(error, PartlyRead) else _FAILURE
    except BrokenPipeError:
        # Python would report the closed pipe again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _KILLED_BY + _SIGPIPE
    except KeyboardInterrupt:
        return _KILLED_BY + signal.SIGINT
    except OSError as error:
        log.error(f"{error.filename or 'input or output failed'}: {error.strerror or error}")
    except MemoryError:
        log.error("out of memory")
    finally:
        log.removeHandler(handler)
    return _FAILURE


def script(command: str) -> None:
    """The body of `scripts/COMMAND.py`."""
    sys.argv.insert(1, command)
    sys.exit(main())


def _parsed(arguments: list[str]) -> Namespace | None:
    """Only the command that is named is imported. If none is, this prints the help."""
    from rerank.systems import checked_name

    if arguments and not arguments[0].startswith("-"):
        name = checked_name(arguments[0], COMMANDS, "command")
        return _command_parser(name).parse_intermixed_args(arguments[1:])
    summaries = [f"  {name:<10}{_command_parser(name).description}" for name in COMMANDS]
    parser = ArgumentParser(
        prog="ccg-rerank",
        usage="%(prog)s [-h] [--version] COMMAND ...",
        description="Parse with Combinatory Categorial Grammar, and rerank by predicate-argument dependencies.",
        epilog="\n".join(["commands:", *summaries, "", "example:", f"  {_EXAMPLE}"]),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ccg-rerank {VERSION}")
    parser.parse_args(arguments)
    parser.print_help(sys.stderr)
    return None


def _command_parser(name: str) -> ArgumentParser:
    command = import_module(f"rerank.cli.commands.{name}")
    parser = ArgumentParser(
        prog=f"ccg-rerank {name}",
        description=command.__doc__,
        epilog=f"example:\n  {command.EXAMPLE}",
        formatter_class=RawDescriptionHelpFormatter,
        # An abbreviation would break as soon as a new flag shared it.
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    parser.add_argument("-q", "--quiet", action="store_true", help="print no notices, only warnings and errors")
    parser.set_defaults(run=command.run, parser=parser)
    return parser


class _Notices(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        return f"ccg-rerank: {level}{record.getMessage()}"


def _own_the_process() -> None:
    # Being told to end unwinds the stack like Ctrl-C, so that temporary files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_KILLED_BY + number))
    # After a failure, such as a full disk, a library's finalisers may fail in turn. The cause has been reported.
    sys.unraisablehook = lambda _: None
    tune_memory()
    # At exit, the collector would go through every object only to free it.
    atexit.register(gc.freeze)
