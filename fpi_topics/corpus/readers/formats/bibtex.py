"""BibTeX and BibLaTeX, through bibtexparser."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import Any

from fpi_topics.corpus.limits import check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile, starts_with
from fpi_topics.corpus.readers.options import Table
from fpi_topics.corpus.readers.tables.references import Fields, reference_pieces
from fpi_topics.errors import InputError

# bibtexparser logs each entry that it cannot parse, and with no handler Python would print that.
logging.getLogger("bibtexparser").addHandler(logging.NullHandler())

_COLUMNS = {
    "title": "title",
    "abstract": "abstract",
    "authors": "author editor",
    "year": "year date",
    "date": "date month",
    "journal": "journal journaltitle booktitle",
    "keywords": "keywords author_keywords keyword",
    "doi": "doi",
    "type": "@type",
    "language": "language langid",
    "key": "@key",
}
# These would be taken for the id of a document and for the file that it was read from.
_RENAMED = {"id": "entry_id", "file": "attachment"}
_VERBATIM = ("doi", "url", "file", "eprint", "pdf")
_ENTRY = re.compile(r"\s*@[a-zA-Z]+\s*[{(]")
_SIGNS = re.compile(r'\\.|[{}"#]| and ', re.DOTALL)
# A command with its arguments. Only these are read as LaTeX, since exports leave % and $ bare in the rest.
_COMMAND = re.compile(
    r"""\\ (?: [`'^"~=.] \s? | [bcdHkruv] (?:\s|(?=\{)) ) (?: \{\\?\w?\} | \\[ij]\b\s? | \w )
    | \\ (?: ss|ae|AE|oe|OE|aa|AA|[oOlLij] ) \b \s?
    | \\ [a-zA-Z]+ | \\. | [{}$~]""",
    re.VERBOSE,
)


def read_bibtex(file: OpenFile) -> Iterator[Table]:
    """The entries of a bibliography, with LaTeX's accents and symbols as characters."""
    return reference_pieces(_entries(file), _COLUMNS, file.name)


def _entries(file: OpenFile) -> Iterator[Fields]:
    from bibtexparser import model, parse_string

    strings: dict[str, str] = {}
    for first, text in _stretches(file):
        for found in parse_string(text, parse_stack=[]).blocks:
            # An entry whose key or field is repeated is whole, and exports are full of them.
            block: Any = found
            while getattr(block, "ignore_error_block", None):
                block = block.ignore_error_block
            if isinstance(block, model.ParsingFailedBlock):
                raise InputError(
                    f"{file.name}, line {first + (block.start_line or 0):,} starts an entry that is not "
                    "valid BibTeX. Check that it has a key, commas between fields, and braces that pair up."
                )
            if isinstance(block, model.String):
                strings[block.key.casefold()] = _value(block.value, strings)
            elif isinstance(block, model.Entry):
                fields = {"@type": [block.entry_type], "@key": [block.key]}
                for field in block.fields:
                    name, value = field.key.casefold(), _value(field.value, strings)
                    values = _split(value, " and ") if name in ("author", "editor") else [value]
                    fields.setdefault(_RENAMED.get(name, name), []).extend(
                        values if name in _VERBATIM else map(_plain, values)
                    )
                yield fields


def _stretches(file: OpenFile) -> Iterator[tuple[int, str]]:
    """The text from each line that starts an entry to the next, with that line's number."""
    held: list[str] = []
    first, size = 1, 0
    for number, line in enumerate(chain.from_iterable(file.lines()), 1):
        if _ENTRY.match(line):
            yield first, "\n".join(held)
            held, first, size = [], number, 0
        # An entry or a field that was commented out.
        held.append("" if re.match(r"\s*%+\s*(@|[\w-]+\s*=|\}\s*$)", line) else line)
        if is_too_long(size := size + len(line)):
            check_document_size(size, f"{file.name}, the entry at line {first:,},")
    yield first, "\n".join(held)


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that stand outside braces and, for ``#``, outside quotes."""
    parts, start, depth, is_quoted = [], 0, 0, False
    for sign in _SIGNS.finditer(text) if separator in text else ():
        depth += (sign[0] == "{") - (sign[0] == "}")
        is_quoted ^= sign[0] == '"' and not depth and separator == "#"
        if sign[0] == separator and not depth and not is_quoted:
            parts.append(text[start : sign.start()])
            start = sign.end()
    return [part.strip() for part in (*parts, text[start:])]


def _value(raw: str, strings: dict[str, str]) -> str:
    parts = _split(" ".join(raw.split()), "#")
    return "".join(part[1:-1] if part[:1] in '{"' else strings.get(part.casefold(), part) for part in parts)


def _plain(value: str) -> str:
    text = _COMMAND.sub(lambda command: _character(command[0]), value)
    return unicodedata.normalize("NFC", " ".join(text.split()))


@cache
def _character(command: str) -> str:
    """What a command stands for: nothing if it only sets the type of what follows."""
    if len(command) == 1:
        return " " if command == "~" else ""
    if re.fullmatch(
        r"\\(text(it|bf|rm|sf|tt|sc|sl|su[bp]\w+)|math\w+|emph|url|href|cite\w*|frac|sqrt)", command
    ):
        return ""
    from pylatexenc.latex2text import LatexNodes2Text

    try:
        return LatexNodes2Text().latex_to_text(command.strip())
    except (IndexError, KeyError, TypeError, ValueError, AttributeError):  # it lacks its arguments
        return ""


BIBTEX = Format(
    "bibtex",
    "table",
    read_bibtex,
    suffixes=(".bib", ".bibtex"),
    aliases=("bib",),
    has_signature=starts_with(
        r"(?:%.*\n\s*)*+@(?:[a-zA-Z]+\s*[{(][^\n,]*,\s*[\w-]+\s*=|(?i:string|preamble|comment)\s*\{)",
        below_preamble=True,
    ),
    note="as BibTeX: each entry is one document",
)
