"""The `ccg-rerank` command: a thin layer over the Python interface. Each subcommand is a module."""

import atexit
import logging
import os
import signal
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from ccg.errors import CcgError
from ccg.io.notices import log
from rerank.parallel.worker import tune_memory
from rerank.systems import checked_name
from rerank.version import VERSION

COMMANDS = ("parse", "nbest", "rescore", "deps", "train", "convert", "evaluate", "compare", "info")
_EXAMPLE = 'echo "We saw the boat that Kim wants to sell." | ccg-rerank parse --format deps'
_FAILURE, _USAGE, _PARTLY_READ, _KILLED_BY = 1, 2, 3, 128
_SIGPIPE = 13


class PartlyRead(CcgError):
    """The output is finished, but some of the input files could not be read."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    if argv is not None:
        return _reporting_errors(list(argv))
    finished: list[int] = []
    _own_the_process(finished)
    finished.append(_reporting_errors(sys.argv[1:]))
    return finished[0]


def _reporting_errors(arguments: list[str]) -> int:
    handler = _start_logging()
    try:
        return _run(arguments)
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


def _run(arguments: list[str]) -> int:
    parser = ArgumentParser(
        prog="ccg-rerank",
        description="Parse with Combinatory Categorial Grammar, and rerank by predicate-argument dependencies.",
        epilog=f"example:\n  {_EXAMPLE}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ccg-rerank {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    named = arguments[:1] if arguments and not arguments[0].startswith("-") else []
    # Only the command that runs is imported.
    for name in [checked_name(name, COMMANDS, "command") for name in named] or COMMANDS:
        module = import_module(f"rerank.cli.commands.{name}")
        command = subparsers.add_parser(
            name,
            help=module.__doc__,
            description=module.__doc__,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=RawDescriptionHelpFormatter,
            # An abbreviation would break as soon as a new flag shared it.
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.add_argument("-q", "--quiet", action="store_true", help="print no notices, only warnings and errors")
        command.set_defaults(run=module.run, parser=command)
    if not named:
        parser.parse_args(arguments)
        parser.print_help(sys.stderr)
        return _USAGE
    args = subparsers.choices[named[0]].parse_intermixed_args(arguments[1:])
    log.setLevel(logging.WARNING if args.quiet else logging.INFO)
    args.run(args)
    return 0


class _Notices(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        return f"ccg-rerank: {level}{record.getMessage()}"


def _start_logging() -> logging.Handler:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Notices())
    log.addHandler(handler)
    return handler


def _own_the_process(finished: list[int]) -> None:
    atexit.register(_skip_teardown, finished)
    # Being told to end unwinds the stack like Ctrl-C, so that temporary files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_KILLED_BY + number))
    tune_memory()


def _skip_teardown(finished: list[int]) -> None:
    """After a success, and after later exit handlers: freeing Numba's modules one by one would only take time."""
    if finished == [0]:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(0)
