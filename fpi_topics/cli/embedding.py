"""The flags that give documents their embeddings."""

import argparse
from typing import Any

from fpi_topics.errors import InputError


def add_embedding_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags, of which at most one may be given."""
    group = parser.add_argument_group("embeddings (default: none, or the encoder that a model keeps)")
    one = group.add_mutually_exclusive_group()
    one.add_argument("--embeddings", metavar="FILE.npy", help="an array with a row for each document")
    one.add_argument(
        "--embed",
        dest="encoder",
        action="store_const",
        const="wordllama",
        help="embed the documents with the built-in encoder, which is for English",
    )
    one.add_argument(
        "--encoder",
        metavar="FOLDER|PACKAGE:NAME",
        help="embed them with this sentence-transformers or model2vec model",
    )


def read_embeddings(arguments: argparse.Namespace) -> Any:
    """The array of ``--embeddings`` as a memory map, or None."""
    if (path := getattr(arguments, "embeddings", None)) is None:
        return None
    import numpy as np

    try:
        return np.lib.format.open_memmap(path, mode="r")
    except (ValueError, EOFError, SyntaxError, OverflowError) as error:
        raise InputError(
            f"{path} is not a whole .npy file of numbers ({error}). Write the embeddings with numpy.save."
        ) from error
