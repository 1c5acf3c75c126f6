"""Where a command's documents come from: a stream on this machine, or files that a cluster reads."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.reading import add_input_arguments, reader_options
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from fpi_topics.model.fitted import FittedModel


def add_source_arguments(parser: argparse.ArgumentParser, *, spills: bool = True) -> None:
    """Add INPUT and the flags that say how to read it. ``spills`` is for commands that fit."""
    add_input_arguments(parser)
    group = parser.add_argument_group("large inputs (streamed without being asked)")
    parser.set_defaults(stream=False, temp_dir=None)
    if spills:
        group.add_argument("--stream", action="store_true", help="keep even a small input out of memory")
        group.add_argument(
            "--temp-dir",
            metavar="FOLDER",
            help="where a streamed fit keeps its counts (default: the system's)",
        )
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="work on this Dask cluster, whose workers must see INPUT at the same path",
    )


@contextmanager
def open_source(arguments: argparse.Namespace, model: FittedModel | None = None) -> Iterator[Any]:
    """The documents that the arguments name, in a form that `TopicModel.fit` takes once."""
    if arguments.temp_dir is not None and not os.path.isdir(arguments.temp_dir):
        raise InputError(f"The folder {arguments.temp_dir} does not exist. Give --temp-dir one that does.")
    options = reader_options(arguments, model)
    if arguments.scheduler is None:
        from fpi_topics.corpus.readers import stream_corpus
        from fpi_topics.corpus.readers.batches import Stream

        yield Stream(stream_corpus(arguments.input, **options), arguments.temp_dir, arguments.stream)
        return
    from fpi_topics.corpus.counting.cluster.files import file_partitions
    from fpi_topics.corpus.counting.cluster.tasks import connect

    with connect(arguments.scheduler) as cluster:
        yield file_partitions(cluster, arguments.input, **options)
