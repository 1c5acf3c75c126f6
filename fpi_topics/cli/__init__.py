"""The command line: arguments in, tables out. Nothing heavy is imported until a command runs."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NoReturn

from fpi_topics import __version__
from fpi_topics.cli.messages import messages_on_stderr
from fpi_topics.cli.signals import start_watchdog, unwinding_on_signals
from fpi_topics.errors import InputError, MissingExtraError, SolverError
from fpi_topics.runtime.own_process import defer_numpy_extras, keep_freed_memory

# Each is a module of `commands` with a docstring, ``add_arguments(parser)`` and ``run(arguments)``.
COMMANDS = (
    *("fit", "show", "transform", "report", "export"),
    *("evaluate", "compare", "scan"),
    *("prevalence", "effects", "similar", "word", "tree"),
    *("rename", "merge", "split", "drop", "update"),
)
INTERRUPTED, BROKEN_PIPE = 130, 141
COLLECT_AFTER = 200_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\nSee '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of all commands. Flags cannot be abbreviated, so that a new one breaks no script."""
    parser = _Parser(
        prog="fpi-topics", description="Find the topics in a collection of texts.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"{__name__}.commands.{name}")
        command = choices.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.add_argument("-q", "--quiet", action="store_true", help="show no progress or notes")
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    return _execute(_parse(argv))


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    _set_encodings()
    return build_parser().parse_args(argv)


def _execute(arguments: argparse.Namespace, prepare: Callable[[], None] = lambda: None) -> int:
    try:
        with unwinding_on_signals(), messages_on_stderr(arguments.quiet):
            prepare()
            status = arguments.run(arguments) or 0
            sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except KeyboardInterrupt:
        return _fail("interrupted. Earlier outputs are unchanged.", INTERRUPTED)
    except (InputError, MissingExtraError, SolverError) as error:
        return _fail(f"error: {error}")
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        return _fail(f"error: {error.strerror or error}{place}.")
    except MemoryError:
        return _fail("error: out of memory. Try fewer topics, or a smaller vocabulary with --max-words.")


def _set_encodings() -> None:
    """Files and pipes get UTF-8. A terminal keeps its code page, and shows an escape for what that lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def run() -> int:
    """The program: `main`, in a process of its own, with a watchdog and a quiet garbage collector."""
    # Imports and tokenising make millions of objects and almost no cycles, and exit needs no tidying.
    gc.set_threshold(COLLECT_AFTER)
    start_watchdog()
    arguments = _parse(None)
    if arguments.run.__module__.endswith((".fit", ".transform")):
        # These keep BLAS to one thread, and its others would spin for a while when it loads.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = _execute(arguments, _prepare_process)
    gc.freeze()
    return status


def _prepare_process() -> None:
    from fpi_topics.runtime.forks import allow_forks

    keep_freed_memory()
    defer_numpy_extras()
    allow_forks()


def _fail(message: str, status: int = 1) -> int:
    print(f"fpi-topics: {message}", file=sys.stderr)
    return status
