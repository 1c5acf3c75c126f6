"""Notes, warnings and progress, all on standard error."""

import logging
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fpi_topics.errors import TopicWarning

# Work that is done sooner shows no progress, and a log gets a line of it no more often.
PROGRESS_SECONDS = 2.0


class _Handler(logging.Handler):
    """On a terminal, progress is one line that rewrites itself."""

    def __init__(self) -> None:
        super().__init__()
        self._due = time.monotonic() + PROGRESS_SECONDS
        self._line_is_open = False

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "fpi_topics.progress":
            self.say(record.getMessage())
        elif time.monotonic() >= self._due:
            if sys.stderr.isatty():
                line = record.getMessage()[: shutil.get_terminal_size().columns - 1]
                print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
                self._line_is_open = True
            else:
                self.say(record.getMessage())
                self._due = time.monotonic() + PROGRESS_SECONDS

    def say(self, message: str) -> None:
        self.flush()
        print(message, file=sys.stderr)

    def flush(self) -> None:
        if self._line_is_open:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._line_is_open = False


@contextmanager
def messages_on_stderr(quiet: bool) -> Iterator[None]:
    """Show the package's warnings and, unless ``quiet``, its notes and progress."""
    logger, handler = logging.getLogger("fpi_topics"), _Handler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", TopicWarning)
            warnings.showwarning = lambda message, *_, **__: handler.say(f"warning: {message}")
            yield
    finally:
        handler.flush()
        logger.removeHandler(handler)
        logger.setLevel(level)


def end_progress() -> None:
    """Clear the progress line, before a result is printed."""
    for handler in logging.getLogger("fpi_topics").handlers:
        handler.flush()
