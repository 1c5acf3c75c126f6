"""A document on one line of the terminal."""

import shutil

from fpi_topics.cli.output import print_line

# The width of a line that goes to a file or a pipe; and the least of an excerpt, however long the id.
DEFAULT_WIDTH, MIN_EXCERPT = 110, 40


def print_document(name: str, score: float | None, excerpt: str, indent: int = 0) -> None:
    """Print a document's id, its score if it has one, and as much of its opening as fits."""
    start = f"{' ' * indent}[{name}] " + ("" if score is None else f"{score:.2f} ")
    room = max(shutil.get_terminal_size((DEFAULT_WIDTH, 0)).columns - len(start), MIN_EXCERPT)
    print_line((start + (excerpt if len(excerpt) <= room else excerpt[: room - 1] + "…")).rstrip())
