"""The formats, and which one a file is in: by its content where that tells, and otherwise by its name."""

from pathlib import Path

from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.formats.bibtex import BIBTEX
from fpi_topics.corpus.readers.formats.delimited import CSV, TSV
from fpi_topics.corpus.readers.formats.excel import XLSX
from fpi_topics.corpus.readers.formats.json_records import JSON, JSON_LINES
from fpi_topics.corpus.readers.formats.ldac import LDAC
from fpi_topics.corpus.readers.formats.lines import LINES
from fpi_topics.corpus.readers.formats.mail import EML, MBOX
from fpi_topics.corpus.readers.formats.matrix_market import MATRIX_MARKET, UCI
from fpi_topics.corpus.readers.formats.paragraphs import PARAGRAPHS
from fpi_topics.corpus.readers.formats.parquet import PARQUET
from fpi_topics.corpus.readers.formats.pdf import PDF
from fpi_topics.corpus.readers.formats.spreadsheets import ODS, XLS
from fpi_topics.corpus.readers.formats.subtitles import SRT, VTT
from fpi_topics.corpus.readers.formats.tagged import PUBMED, RIS, WOS
from fpi_topics.corpus.readers.formats.text import TEXT
from fpi_topics.corpus.readers.formats.whatsapp import WHATSAPP
from fpi_topics.corpus.readers.formats.word import DOCX
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.streams import plain_name
from fpi_topics.errors import InputError

# What programs export as text, often under the name .txt. Their signatures need only a file's `probe`.
EXPORTS = (MBOX, EML, VTT, SRT, WHATSAPP, RIS, PUBMED, WOS, BIBTEX)
# A file's content is tried against these in order. CSV takes most that is regular, so it comes late.
FORMATS = (
    PARQUET,
    PDF,
    XLSX,
    DOCX,
    XLS,
    ODS,
    *EXPORTS,
    MATRIX_MARKET,
    UCI,
    LDAC,
    JSON,
    JSON_LINES,
    CSV,
    TSV,
    PARAGRAPHS,
    LINES,
    TEXT,
)

_BY_NAME = {name: format for format in FORMATS for name in (format.name, *format.aliases)}
_BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}


def named_format(options: Options) -> Format | None:
    """The format that the user asked for, if any."""
    if options.format is None:
        return None
    if options.format.lower() not in _BY_NAME:
        known = ", ".join(sorted(format.name for format in FORMATS))
        raise InputError(f"There is no format {options.format!r}. Choose from {known}.")
    return _BY_NAME[options.format.lower()]


def format_by_name(path: Path) -> Format | None:
    """The format that a file's name promises, if any."""
    return _BY_SUFFIX.get(plain_name(path).suffix.lower())


def detect_format(file: OpenFile) -> Format:
    """The format of a file that is a whole input, or a part of a table."""
    if format := named_format(file.options) or _signed(file, is_binary=True):
        return format
    file.refuse_unreadable()
    named = _BY_SUFFIX.get(file.suffix)
    if named in (XLSX, XLS):
        if file.probe.lstrip().startswith("<"):
            raise InputError(
                f"{file.name} is a web page or XML under Excel's name. Open it and save it as xlsx."
            )
        named = CSV  # which is what some programs write under that name
    if named and named.is_binary:
        return named
    if format := _signed(file, is_binary=False) or named:
        return format
    if file.suffix in (".html", ".htm", ".xml"):
        raise InputError(
            f"{file.name} is one marked-up page, not a list of documents. Give a folder of such files, "
            "or export the documents as CSV or JSON."
        )
    return next((format for format in FORMATS if format.resembles(file)), LINES)


def document_format(file: OpenFile) -> Format | None:
    """The format of one among many files that are a document each, or None if it is no document."""
    format = _signed(file, is_binary=True) or _BY_SUFFIX.get(file.suffix)
    if format and format.is_binary:
        return format if format.holds == "document" else None
    if not file.decoder.is_text(file.stream):
        return None
    if file.options.format is None:
        for whole in (each for each in EXPORTS if each.read_whole):
            if whole is format or whole.has_signature(file):
                return whole
    return TEXT


def export_format(file: OpenFile) -> Format | None:
    """The export that a file's content shows it to be, if any."""
    return next((format for format in EXPORTS if format.has_signature(file)), None)


def _signed(file: OpenFile, *, is_binary: bool) -> Format | None:
    return next((each for each in FORMATS if each.is_binary == is_binary and each.has_signature(file)), None)
