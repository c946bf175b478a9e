"""The entry point: parse, run one command, and turn expected failures into one line and an exit code."""

import argparse
import logging
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from splicesite.support.errors import InputError, UsageError
from splicesite.support.version import __version__

# Each module describes its options with light imports, and imports what does the work only when it runs.
COMMANDS = ("train", "score", "explain", "evaluate", "report", "scan", "annotate", "simulate")


class _Help(argparse.RawDescriptionHelpFormatter):
    def _get_help_string(self, action: argparse.Action) -> str | None:
        has_default = action.option_strings and action.nargs != 0 and action.default not in (None, [])
        return f"{action.help} (default: %(default)s)" if has_default else action.help


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later release adds an option.
        super().__init__(**options, formatter_class=_Help, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # On a terminal, a message takes the place of any progress bar on its line.
        clear = "\r" + " " * 79 + "\r" if sys.stderr.isatty() else ""
        heading = "Warning: " if record.levelno >= logging.WARNING else ""
        return clear + heading + _one_line(record.getMessage())


def _one_line(message: str) -> str:
    return "".join(character if character.isprintable() else " " for character in message)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="splicesite",
        description="Explainable splice-site prediction with the Co-adaptive Lasso.",
        epilog="example:\n  splicesite score CAGGTAAGT",
    )
    parser.add_argument("--version", action="version", version=f"splicesite {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True, title="commands")
    parsers: list[argparse.ArgumentParser] = [parser]
    for name in COMMANDS:
        module = import_module(f"splicesite.cli.{name}")
        examples = "".join(f"\n  splicesite {name} {example}" for example in module.EXAMPLES)
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, epilog=f"examples:{examples}"
        )
        module.add_options(command)
        command.set_defaults(run=module.run)
        parsers.append(command)
    for own in parsers:
        default = False if own is parser else argparse.SUPPRESS
        own.add_argument(
            "-q", "--quiet", action="store_true", default=default, help="say nothing but warnings and errors"
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    options = build_parser().parse_args(arguments)
    options.command_line = shlex.join(["splicesite", *arguments])
    log, handler = logging.getLogger("splicesite"), logging.StreamHandler()
    handler.setFormatter(_Messages())
    log.addHandler(handler)
    log.setLevel(logging.WARNING if options.quiet else logging.INFO)
    try:
        options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        return 0  # the reader has all it wants
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except (UsageError, InputError) as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        return _fail(f"{error.filename or 'standard output'}: {(error.strerror or str(error)).lower()}", 1)
    except MemoryError:
        return _fail("out of memory", 1)
    finally:
        log.removeHandler(handler)
    return 0


def _fail(message: str, code: int) -> int:
    print(f"splicesite: error: {_one_line(message)}", file=sys.stderr)
    return code


def run() -> NoReturn:
    # Nothing here gains from BLAS threads, and starting them slows every command's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Unwinding on a polite kill lets partial files be removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller closed it
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode))
        getattr(sys, name).reconfigure(errors="replace")
    code = main()
    try:
        sys.stdout.flush()
    except OSError:  # already dealt with; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(code)
