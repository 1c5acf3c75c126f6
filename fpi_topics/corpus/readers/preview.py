"""What can be told of an input before it is read: its size, and the files that it takes."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from fpi_topics.corpus.readers.decoding import Decoder
from fpi_topics.corpus.readers.detection import detect_format, format_by_name, named_format
from fpi_topics.corpus.readers.folders import list_files
from fpi_topics.corpus.readers.formats.base import OpenFile
from fpi_topics.corpus.readers.frames import is_frame
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.streams import STANDARD_INPUT, open_stream, plain_name
from fpi_topics.corpus.readers.vocabulary import find_vocabulary
from fpi_topics.errors import InputError


def input_size(source: Any) -> int | None:
    """Estimate the bytes of an input once decompressed. None for a pipe or a frame, which is left unread."""
    if is_frame(source) or isinstance(source, dict | Iterator):
        return None
    try:
        listing = list_files(source, Options())
    except InputError:
        return None
    paths = listing.paths
    if any(path is STANDARD_INPUT or not listing.on_disk(path).is_file() for path in paths):
        return None
    total, expansion = 0.0, None
    for path in paths:
        named = format_by_name(path)
        factor: float = named.packing if named else 1
        if path not in listing.members and (plain_name(path) != path or len(paths) == 1):
            if expansion is None:
                with open_stream(path) as stream:
                    expansion = len(stream.head) / max(stream.packed.n_bytes, 1)
            factor *= expansion
        total += factor * listing.size(path)
    return round(total)


def files_read(source: Any, **options: Any) -> list[Path]:
    """The files that `read_corpus` would read with these options, among them a count file's vocabulary.

    Standard input and pipes are left unread. A bad input raises nothing: the read itself will say why.
    """
    vocabulary = options.get("vocabulary")
    paths = [Path(vocabulary)] if isinstance(vocabulary, str | os.PathLike) else []
    if is_frame(source) or isinstance(source, dict | Iterator):
        return paths
    with suppress(InputError, OSError, ValueError):
        checked = Options(**options)
        listing = list_files(source, checked)
        if listing.paths and listing.paths[0] is STANDARD_INPUT:
            # The shell may have redirected a file to it.
            redirected = Path("/dev/stdin")
            return [redirected.resolve(), *paths] if redirected.is_file() else paths
        paths = [*dict.fromkeys(map(listing.on_disk, listing.paths)), *paths]
        if vocabulary is None and not listing.are_documents and not listing.members:
            beside = (find_vocabulary(path) for path in listing.paths[:1] if _holds_counts(path, checked))
            paths += filter(None, beside)
    return paths


def _holds_counts(path: Path, options: Options) -> bool:
    """Whether a file would be read as counts. A pipe is left unread, and so might be."""
    format = named_format(options)
    if format is None and path.is_file():
        with open_stream(path) as stream:
            format = detect_format(OpenFile(stream, Decoder(options.encoding, warn=False), options))
    return format is None or format.holds == "counts"
