"""Send each file of an input to the reader of its format, and yield the documents in pieces."""

import logging
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any

from fpi_topics.corpus.documents import Corpus, list_names
from fpi_topics.corpus.readers.archives import is_archive, open_streams
from fpi_topics.corpus.readers.decoding import Decoder
from fpi_topics.corpus.readers.detection import detect_format, document_format
from fpi_topics.corpus.readers.folders import FILES_LISTED, Listing, list_archive
from fpi_topics.corpus.readers.formats.base import DamagedFileError, Format, OpenFile
from fpi_topics.corpus.readers.formats.lines import LINES
from fpi_topics.corpus.readers.formats.paragraphs import PARAGRAPHS
from fpi_topics.corpus.readers.options import Options, Records, Table, flag
from fpi_topics.corpus.readers.structure import warn_of_structure
from fpi_topics.corpus.readers.tables.columns import ColumnChoice, record_pieces
from fpi_topics.corpus.readers.tables.references import as_references
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)


def read_files(listing: Listing, options: Options) -> Iterator[Corpus]:
    """The documents of the listed files, in the pieces in which their readers find them."""
    with closing(open_files(listing, options)) as files:
        yield from (_documents if listing.are_documents else _tables)(files, listing, options)


def open_files(listing: Listing, options: Options) -> Generator[OpenFile, None, None]:
    """The listed files. Each is open until the next is asked for."""
    decoder = Decoder(options.encoding)
    with closing(open_streams(listing.paths, listing.members)) as streams:
        for stream in streams:
            yield OpenFile(stream, decoder, options, is_part=len(listing.paths) > 1)


def read_file(file: OpenFile, format: Format) -> Iterable[Table | Corpus]:
    """The pieces of a file's table, or else its one document or its counts."""
    if format.holds == "table":
        return map(as_references, format.read(file))
    _refuse_columns(file.options, file.name)
    content = format.read(file)
    return [content if format.holds == "counts" else Corpus([content], ids=[file.stream.path.name])]


def announce(file: OpenFile, format: Format) -> None:
    """Say what is taken as a document, and warn if that looks wrong."""
    if format.note:
        logger.info("Reading %s%s %s.", file.name, " and any files like it" * file.is_part, format.note)
    if format in (LINES, PARAGRAPHS) and file.options.format is None:
        warn_of_structure(file.start, file.name, format.name.removesuffix("s"))


def _tables(files: Iterator[OpenFile], listing: Listing, options: Options) -> Iterator[Corpus]:
    """One file of any format, or several that are the parts of one table."""
    choice, announced = ColumnChoice(options), set()
    listing.report_skipped()
    for file in files:
        if listing.root is None and is_archive(file.stream.path, file.stream.head):
            yield from read_files(list_archive(file.stream.path, file.stream.seekable(), options), options)
            continue
        format = detect_format(file)
        if format not in announced:
            announced.add(format)
            announce(file, format)
        for piece in read_file(file, format):
            corpus = piece if isinstance(piece, Corpus) else choice.documents(piece, file.name)
            if file.is_part:
                corpus.metadata.setdefault("file", [listing.relative(file.stream.path)] * len(corpus))
            yield corpus


def _documents(files: Iterator[OpenFile], listing: Listing, options: Options) -> Iterator[Corpus]:
    """Files that are one document each, with their subfolders as the column ``folder``."""
    root, choice = str(listing.root), ColumnChoice(options)
    for piece in record_pieces(_whole_files(files, listing), root):
        if piece.keys() - {"id", "text", "folder"}:
            yield choice.documents(Records(piece), root)
        else:
            _refuse_columns(options, root)
            yield Corpus(piece.pop("text"), ids=piece.pop("id"), metadata=piece)


def _whole_files(files: Iterator[OpenFile], listing: Listing) -> Iterator[dict[str, Any]]:
    names = [listing.relative(path) for path in listing.paths]
    has_folders = any("/" in name for name in names)
    textless, parsed = [], set()
    for file, name in zip(files, names, strict=True):
        format = document_format(file)
        if format is None:
            listing.skipped.append(file.stream.path)
            continue
        try:
            record = format.read_whole(file) if format.read_whole else {"text": format.read(file)}
        except DamagedFileError:
            record = {}
        if not record or (format.is_binary and not record["text"]):
            textless.append(name)
        if format.read_whole:
            parsed.add(format.name)
        folder = {"folder": name.rpartition("/")[0] or None} if has_folders else {}
        yield {"id": name, "text": "", **record, **folder}
    logger.info("Each file in %s is one document.", listing.root)
    if parsed:
        logger.info(
            "Of files in the format %s, only what was written or said is read. "
            "For all that they hold, give the format 'text'.",
            list_names(sorted(parsed)),
        )
    listing.report_skipped()
    if textless:
        warnings.warn(
            f"No text could be taken from {list_names(textless, FILES_LISTED)}: kept as empty documents. "
            "Such files are damaged, have a password, or are scans that need OCR.",
            TopicWarning,
            stacklevel=2,
        )


def _refuse_columns(options: Options, name: str) -> None:
    for option in ("text_column", "id_column"):
        if getattr(options, option) is not None:
            raise InputError(f"{name} is not a table, so it has no columns. Leave out {flag(option)}.")
