"""The entry point: parse, run one command, and turn expected failures into one line and an exit code."""

import argparse
import gc
import logging
import os
import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from splicesite.cli import common, failures
from splicesite.formats.files.output import write_standard_output
from splicesite.support.version import __version__

# Each module describes its options with light imports, and imports what does the work only when it runs.
COMMANDS = (
    "variant",
    "serve",
    "annotate",
    "shortlist",
    "setup",
    "score",
    "explain",
    "scan",
    "train",
    "evaluate",
    "report",
    "simulate",
)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


class _Help(argparse.RawDescriptionHelpFormatter):
    def _get_help_string(self, action: argparse.Action) -> str | None:
        has_default = action.option_strings and action.nargs != 0 and action.default not in (None, [])
        return f"{action.help} (default: %(default)s)" if has_default else action.help


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later release adds an option.
        super().__init__(**options, formatter_class=_Help, allow_abbrev=False)

    def _print_message(self, message: str, file: Any = None) -> None:
        """argparse's own ignores a failure to write the help or the version."""
        if file is sys.stdout:
            common.show(message)
        else:
            super()._print_message(message, file)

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
    for level in parsers:
        default = False if level is parser else argparse.SUPPRESS
        level.add_argument(
            "-q", "--quiet", action="store_true", default=default, help="say nothing but warnings and errors"
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        _run_command(sys.argv[1:] if arguments is None else list(arguments), owns_process=arguments is None)
    except (Exception, KeyboardInterrupt) as error:
        if failures.is_closed_pipe(error):
            return 0
        described = failures.describe(error)
        if described is None:
            raise
        message, code = described
        with suppress(OSError):  # after a hang-up there is no terminal to tell
            print(f"splicesite: error: {_one_line(message)}", file=sys.stderr)
        return code
    return 0


def _run_command(arguments: list[str], owns_process: bool) -> None:
    options = build_parser().parse_args(arguments)
    options.owns_process = owns_process
    options.command_line = shlex.join(["splicesite", *arguments])
    log, handler = logging.getLogger("splicesite"), logging.StreamHandler()
    handler.setFormatter(_Messages())
    log.addHandler(handler)
    log.setLevel(logging.WARNING if options.quiet else logging.INFO)
    try:
        options.run(options)
        write_standard_output(b"")  # flushes anything that was printed
    finally:
        log.removeHandler(handler)


def run() -> NoReturn:
    # Nothing here gains from BLAS threads, and starting them slows every command's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading Numba and matplotlib makes many lasting objects, which the collector would search again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    failures.unwind_on_signals()
    _prepare_standard_streams()
    code = main()
    if code:
        failures.stop_workers()
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # already dealt with; Python would complain again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # every file is closed by now, and a last search for garbage can take a third of a second
    sys.exit(code)


def _prepare_standard_streams() -> None:
    """Stand in for any that the caller closed. Standard output's refuses writes, as results would be lost."""
    streams = (("stdin", "r", os.O_RDONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY))
    for name, mode, access in streams:
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))
        getattr(sys, name).reconfigure(errors="replace")
