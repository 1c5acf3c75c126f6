"""Where a command's documents come from."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fpi_topics.cli.reading import add_input_arguments, read_input


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    """Add INPUT and the flags that say how to read it."""
    add_input_arguments(parser)


@contextmanager
def open_source(arguments: argparse.Namespace) -> Iterator[Any]:
    """The documents that the arguments name, in a form that `TopicModel.fit` takes."""
    yield read_input(arguments)
