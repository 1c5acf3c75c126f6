"""PDF files, through pypdf."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType

from fpi_topics.corpus.limits import (
    check_document_size,
)
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.errors import MissingExtraError, require

# pypdf logs each flaw that it works round, and with no handler Python would print them all.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


def read_pdf(file: OpenFile) -> str:
    """The text of a PDF file, with words rejoined that were hyphenated at the end of a line."""
    pypdf = require("pypdf", "documents", "Reading PDF")
    texts, size, unpacked = [], 0, 0
    with file.parsed_as("PDF"), _with_ciphers(pypdf, file.name):
        pages = pypdf.PdfReader(file.stream.seekable()).pages
        # Unpacking the pages takes a small part of the time that parsing them does.
        for page in pages:
            with suppress(AttributeError, KeyError):  # a page without sound contents, which gives no text
                unpacked += len(page.get_contents().get_data())
            file.stream.check_expansion(file.stream.least_size, unpacked)
        for page in pages:
            texts.append(page.extract_text())
            size += len(texts[-1])
            check_document_size(size, file.name)
    return re.sub(r"(?<=[^\W\d])[-\xad]\n(?=[a-zß-ÿа-я])", "", "\n".join(texts)).strip()


@contextmanager
def _with_ciphers(pypdf: ModuleType, name: str) -> Iterator[None]:
    """Many files that open without a password are encrypted, and must not pass for damaged or empty."""
    try:
        yield
    except pypdf.errors.DependencyError as error:
        raise MissingExtraError(
            f"Reading {name} needs a further package ({error}). Install the 'documents' extra again: "
            "pip install '.[documents]' in the fpi_topics folder."
        ) from error


PDF = Format(
    "pdf",
    "document",
    read_pdf,
    suffixes=(".pdf",),
    has_signature=lambda file: file.stream.head.startswith(b"%PDF-"),
    is_binary=True,
)
