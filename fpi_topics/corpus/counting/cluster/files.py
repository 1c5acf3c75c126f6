"""Files as partitions: each worker opens its share itself, at the same path as this process would."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from math import ceil, inf
from pathlib import Path
from typing import Any

from fpi_topics.corpus.counting.cluster.partitions import Partitions
from fpi_topics.corpus.counting.cluster.tasks import Cluster
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.readers import input_size
from fpi_topics.corpus.readers.batches import batched
from fpi_topics.corpus.readers.detection import detect_format
from fpi_topics.corpus.readers.files import announce, open_files, read_file, read_files
from fpi_topics.corpus.readers.folders import Listing, list_files
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.streams import STANDARD_INPUT
from fpi_topics.corpus.readers.tables.columns import choose_columns
from fpi_topics.errors import InputError

# Small files are grouped up to this size: some seconds of work for a thread.
PART_BYTES = 64_000_000


@dataclass(frozen=True)
class _Share:
    """Some files, and of their documents those that begin in a range of characters."""

    listing: Listing
    options: Options
    is_one_of_several: bool
    start: float = 0
    stop: float = inf

    def pieces(self) -> Iterator[Corpus]:
        listing, position = self.listing, 0
        for path in listing.paths:
            if not listing.on_disk(path).exists():
                raise InputError(f"A worker cannot find {path}. Put the input where all workers see it.")
        for piece in read_files(listing, self.options):
            if position >= self.stop:
                return
            if position >= self.start:
                if self.is_one_of_several and not listing.are_documents:
                    piece.metadata.setdefault("file", [listing.relative(listing.paths[0])] * len(piece))
                yield piece
            position += sum(map(len, piece.texts or ()))


def file_partitions(cluster: Cluster, source: Any, **reader_options: Any) -> Partitions:
    """The documents of ``read_corpus(source, **reader_options)``, for the workers to read."""
    import dask

    options = Options(**reader_options)
    if options.vocabulary is not None:
        options.vocabulary = os.path.abspath(options.vocabulary)
    listing = list_files(source, options)
    if listing.paths[0] is STANDARD_INPUT or not listing.on_disk(listing.paths[0]).is_file():
        raise InputError("A cluster's workers cannot read a pipe. Save it as a file that they all can open.")
    listing.report_skipped()
    members = {
        path.absolute(): replace(member, archive=listing.on_disk(path).absolute())
        for path, member in listing.members.items()
    }
    listing = replace(listing, paths=[path.absolute() for path in listing.paths], skipped=[], members=members)
    has_ids = True
    if not listing.are_documents:
        options, has_ids = _with_columns(listing, options)
    shares = _shares(listing, options, cluster.n_threads)
    parts = [dask.delayed(partial(_Share.pieces, share), traverse=False, pure=False) for share in shares]
    return Partitions(cluster, parts, _read, has_ids)


def _with_columns(listing: Listing, options: Options) -> tuple[Options, bool]:
    """The options with the columns of the first rows named, so that all workers take the same."""
    with closing(open_files(listing, options)) as files:
        for file in files:
            announce(file, format := detect_format(file))
            for first in read_file(file, format):
                if isinstance(first, Corpus):
                    return options, True
                columns = choose_columns(first, file.name, options)
                return replace(options, **columns), columns["id_column"] is not None
    raise InputError(f"There are no documents in {listing.root or listing.paths[0]}. Check the input.")


def _shares(listing: Listing, options: Options, n_threads: int) -> Iterator[_Share]:
    def share(paths: list[Path], *span: float) -> _Share:
        members = {path: listing.members[path] for path in paths if path in listing.members}
        return _Share(replace(listing, paths=paths, members=members), options, len(listing.paths) > 1, *span)

    sizes = [
        listing.size(path) if listing.are_documents or path in listing.members else input_size(path) or 0
        for path in listing.paths
    ]
    per_thread = sum(sizes) // n_threads + 1
    wanted = min(PART_BYTES, per_thread)
    group: list[Path] = []
    total = 0
    for path, size in zip(listing.paths, sizes, strict=True):
        if group and total + size > wanted:
            yield share(group)
            group, total = [], 0
        # A worker must read a file from its start to reach its share, so few should have to.
        n_shares = 1 if listing.are_documents else ceil(size / per_thread)
        if n_shares > 1:
            edges = [size * at / n_shares for at in range(n_shares)]
            yield from (share([path], *span) for span in pairwise([*edges, inf]))
        else:
            group.append(path)
            total += size
    if group:
        yield share(group)


def _read(pieces: Callable[[], Iterator[Corpus]]) -> Iterator[Corpus]:
    return batched(pieces())
