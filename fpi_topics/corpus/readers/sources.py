"""`read_corpus` and `stream_corpus`: the documents of files, folders, standard input and frames."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fpi_topics.corpus.documents import Corpus, concatenate
from fpi_topics.corpus.readers.batches import BATCH_CHARACTERS, BATCH_DOCUMENTS, batched
from fpi_topics.corpus.readers.detection import named_format
from fpi_topics.corpus.readers.files import read_files
from fpi_topics.corpus.readers.folders import list_files
from fpi_topics.corpus.readers.frames import NAME, frame_corpus, is_frame
from fpi_topics.corpus.readers.options import Options, flag
from fpi_topics.errors import InputError


def read_corpus(
    source: Any,
    *,
    text_column: str | Sequence[str] | None = None,
    id_column: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    vocabulary: Any = None,
) -> Corpus:
    """Read documents, with their ids and metadata. Whatever is left as None is detected.

    Parameters
    ----------
    source : path, list of paths, or frame
        This is a file (compressed with gzip, bzip2 or xz, or not), a folder, a zip archive, a pattern
        such as ``"news/*.txt"``, ``"-"`` for standard input, or a pandas, Polars or Arrow frame.
    text_column : str or list of str, optional
        This column holds the text. Several columns are joined with line breaks. The text of a
        bibliographic reference is by default its title and its abstract.
    id_column : str, optional
        This column identifies a document. The default is one called ``id``, or else the row number.
    format : str, optional
        The formats are csv, tsv, json, jsonl, parquet, xlsx, xls and ods; ris, pubmed, wos and bibtex;
        whatsapp, mbox, eml, srt and vtt; lines (one document a line), paragraphs (one a paragraph),
        text (one a file), pdf and docx; and for counts mm, ldac and uci.
    encoding : str, optional
        Text files that have no byte-order mark are read in this encoding. Without it, a file that is
        not Unicode is read in its likeliest code page, with a warning.
    delimiter : str, optional
        This character separates the columns of a CSV file.
    header : bool, optional
        This says whether a CSV file or a sheet has a row of names. Without one, columns are numbered from 1.
    sheet : str or int, optional
        This sheet of a workbook is read. Give its name, or its number from 1.
    vocabulary : path, sequence of str or gensim Dictionary, optional
        These are the words of a count file. By default they are sought in a file beside it.

    Returns
    -------
    Corpus
        The corpus holds every document in order. One with no text keeps its row.

    Raises
    ------
    InputError
        If the input is missing, malformed or ambiguous. The message names the place and the remedy.

    Examples
    --------
    >>> corpus = read_corpus({"id": ["a", "b"], "text": ["Rates rose.", None], "year": [2023, 2024]})
    >>> corpus.ids, corpus.texts, corpus.metadata
    (['a', 'b'], ['Rates rose.', ''], {'year': [2023, 2024]})
    """
    options = Options(text_column, id_column, format, encoding, delimiter, header, sheet, vocabulary)
    return read_with(source, options)


def read_with(source: Any, options: Options) -> Corpus:
    """`read_corpus`, with options that include those which only the package gives."""
    return concatenate(list(_pieces(source, options)))


def stream_corpus(
    source: Any,
    *,
    batch_size: int = BATCH_DOCUMENTS,
    batch_characters: int = BATCH_CHARACTERS,
    **options: Any,
) -> Iterator[Corpus]:
    """Read the documents of `read_corpus` a batch at a time, so that they need not fit in memory.

    Count files, frames, .xls and .ods files and a JSON file that is one object are read whole first.

    Parameters
    ----------
    source : path, list of paths, or frame
        This is anything that `read_corpus` takes.
    batch_size : int, default 10,000
        A batch holds at most this many documents.
    batch_characters : int, default 16,000,000
        A batch holds at most this many characters, unless it is a single document. In a count file,
        each distinct word of a document stands for ten characters.
    **options
        These are the keywords of `read_corpus`.

    Returns
    -------
    iterator of Corpus
        The batches come in order. A JSON key that no record of a batch has may be absent from its metadata.

    Examples
    --------
    >>> table = {"text": ["Rates rose.", "Bayern won.", "It rained."]}
    >>> [batch.ids for batch in stream_corpus(table, batch_size=2)]
    [['0', '1'], ['2']]
    """
    if batch_size < 1 or batch_characters < 1:
        raise InputError("batch_size and batch_characters must be at least 1.")
    yield from batched(_pieces(source, Options(**options)), batch_size, batch_characters)


def _pieces(source: Any, options: Options) -> Iterator[Corpus]:
    """The documents of any source, in the pieces in which its reader finds them. None is empty."""
    named_format(options)
    pieces: Iterable[Corpus]
    if is_frame(source) or isinstance(source, Mapping):
        name, pieces = NAME, [frame_corpus(source, options)]
    else:
        listing = list_files(source, options)
        name = "standard input" if source == "-" else str(listing.root or listing.paths[0])
        pieces = read_files(listing, options)
    is_empty = True
    for piece in filter(len, pieces):
        if options.vocabulary is not None and piece.counts is None:
            raise InputError(f"{name} holds texts, and {flag('vocabulary')} is only for count files.")
        is_empty = False
        yield piece
    if is_empty:
        raise InputError(f"There are no documents in {name}. Check that it is the right input.")
