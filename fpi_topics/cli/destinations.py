"""The files that a command may write: none that it reads."""

import argparse
import os
from pathlib import Path

from fpi_topics.atomic import check_writable
from fpi_topics.cli.reading import reader_options
from fpi_topics.cli.text_options import word_files


def check_outputs(arguments: argparse.Namespace, *paths: str) -> None:
    """Refuse, before any work, an output that cannot be written or would replace what the command reads."""
    # Only a file that exists can be replaced, so a large folder is seldom listed for this.
    inputs = _files_read(arguments) if any(map(os.path.isfile, paths)) else []
    for path in paths:
        check_writable(path, inputs)


def _files_read(arguments: argparse.Namespace) -> list[Path]:
    from fpi_topics.corpus.readers import files_read

    files = [Path(arguments.model)] if "model" in arguments else []
    if getattr(arguments, "input", None):
        files += files_read(arguments.input, **reader_options(arguments))
    if getattr(arguments, "embeddings", None):
        files.append(Path(arguments.embeddings))
    if "stop_words" in arguments:
        files += [file for source in word_files(arguments) for file in files_read(source, format="lines")]
    return files
