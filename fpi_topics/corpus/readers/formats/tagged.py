"""References with a tag on each line: RIS, PubMed's MEDLINE format, and the text of Web of Science."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from fpi_topics.corpus.limits import check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile, starts_with
from fpi_topics.corpus.readers.formats.delimited import read_delimited
from fpi_topics.corpus.readers.options import Table
from fpi_topics.corpus.readers.tables.grids import SAMPLE_ROWS, read_grid
from fpi_topics.corpus.readers.tables.references import Fields, reference_pieces
from fpi_topics.errors import InputError, TopicWarning

_RIS_COLUMNS = {
    "title": "TI T1 CT BT",
    "abstract": "AB N2",
    "authors": "AU A1",
    "year": "PY Y1",
    "date": "DA Y1",
    "journal": "JF T2 JO JA J2",
    "keywords": "KW",
    "doi": "DO",
    "type": "TY",
    "language": "LA",
    "key": "ID",
}
_PUBMED_COLUMNS = {
    "title": "TI BTI TT",
    "abstract": "AB OAB",
    "authors": "FAU AU CN",
    "year": "DP",
    "date": "DP",
    "journal": "JT TA",
    "keywords": "OT",
    "mesh": "MH",
    "doi": "DOI",
    "type": "PT",
    "language": "LA",
    "pmid": "PMID",
}
_WOS_COLUMNS = {
    "title": "TI",
    "abstract": "AB",
    "authors": "AU AF",
    "year": "PY EY EA",
    "date": "PD EA",
    "journal": "SO",
    "keywords": "DE",
    "keywords_plus": "ID",
    "doi": "DI",
    "type": "DT PT",
    "language": "LA",
    "accession": "UT",
}
# The standard has two spaces before the dash, but web pages and editors leave any number.
_RIS_TAG = re.compile(r"\s*([A-Z][A-Z0-9])(\s{1,3})-(?:\s+|$|(?<=  -))")
_PUBMED_TAG = re.compile(r"([A-Z]{2,4}) {0,3}-(?: |$)")
_CHANGED_DASH = re.compile(r"(?<=^[A-Z][A-Z0-9 ]{3})[–—]")
_WOS_TABLE = r'"?PT"?\t(?:"?[A-Z][A-Z0-9]"?\t){2}'
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


def read_ris(file: OpenFile) -> Iterator[Table]:
    """The references of a RIS file."""
    records = _records(file, "RIS", r"\s*TY\s{1,3}-", r"\s*ER\s{0,3}-?\s*$", r"\s*(TI|T1|AB)  - ")
    return reference_pieces(map(_ris_fields, records), _RIS_COLUMNS, file.name)


def read_pubmed(file: OpenFile) -> Iterator[Table]:
    """The references of a file that PubMed saved."""
    records = _records(file, "PubMed", r"\s*PMID ?- ", None, r"(TI|AB)  - ")
    return reference_pieces(map(_pubmed_fields, records), _PUBMED_COLUMNS, file.name)


def read_wos(file: OpenFile) -> Iterator[Table]:
    """The references of Web of Science's plain text, or of its tab-delimited file."""
    header, *below = file.start.strip("\n").split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    if "\t" in header:
        if any(line.count('"') % 2 and line.count("\t") < header.count("\t") for line in below):
            return read_delimited(file, tabs=True)  # a spreadsheet has quoted a line break
        # It quotes nothing, so a quote is text unless a spreadsheet has put it round a whole cell.
        lines = enumerate(chain.from_iterable(file.lines()), 1)
        rows = ((number, list(map(_unquoted, line.split("\t"))), len(line)) for number, line in lines)
        return read_grid(rows, file.name, replace(file.options, header=True))
    records = _records(file, "Web of Science", r"PT \S", r"ER\s*$", r"(TI|AB) \S")
    return reference_pieces(map(_wos_fields, records), _WOS_COLUMNS, file.name)


def _records(file: OpenFile, kind: str, first: str, last: str | None, text: str) -> Iterator[list[str]]:
    """The lines of each record. rispy alone would lose or merge those that lack their last line."""
    starts, ends, is_text = (re.compile(pattern or "(?!)").match for pattern in (first, last, text))
    record: list[str] = []
    size = n_records = 0
    for number, line in enumerate(chain.from_iterable(file.lines()), 1):
        if "\x1b" in line:
            line = re.sub(r"\x1b\[[\d;]*[mK]", "", line)  # a terminal's colours would hide the tag
        if not line.isascii():
            # A web page or a word processor changes the spaces and dashes of tags too.
            line = _CHANGED_DASH.sub("-", line.replace("\xa0", " "))
        if starts(line):
            if record:
                yield record
            record, size, n_records = [line.lstrip()], 0, n_records + 1
        elif not record:
            if is_text(line):
                raise InputError(
                    f"{file.name}, line {number:,} is outside any {kind} record, so the first line of its "
                    "record is missing. Mend it, or export the file again."
                )
        elif ends(line):
            yield record
            record = []
        elif line.strip():
            record.append(line)
            if is_too_long(size := size + len(line)):
                check_document_size(size, f"{file.name}, the record at line {number:,},")
    if not n_records:
        raise InputError(f"{file.name} holds no {kind} record. Check that it is the right file and format.")
    if record:
        if last:
            message = f"The last record of {file.name} has no end, so the file may be cut short."
            warnings.warn(message, TopicWarning, stacklevel=2)
        yield record


def _parse(parser: type, lines: list[str], end: str) -> Fields:
    """One record with every value under its own tag, where rispy's default keeps only a tag's first."""
    tags = {line[:2]: line[:2] for line in lines}
    reader = parser(mapping=tags, list_tags=list(tags), delimiter_tags_mapping={})
    # It keeps the line that opens a record apart from the fields, so that line is given twice.
    fields = reader.parse_lines(iter([lines[0], *lines, end]))[0]
    del fields[lines[0][:2]][0]
    return fields


def _ris_fields(lines: list[str]) -> Fields:
    from rispy import RisParser

    # Where the tags are spaced as they should be, "UK - and" is the next line of an abstract.
    is_strict = lines[0].startswith("TY  -")
    tidy = []
    for line in lines:
        tag = _RIS_TAG.match(line)
        is_tag = tag and not (is_strict and tag[2] == " ")
        tidy.append(f"{tag[1]}  - {line[tag.end() :]}" if tag and is_tag else f"      {line}")
    tidy[0] = f"TY  - {lines[0].partition('-')[2]}"
    return _parse(RisParser, tidy, "ER  - ")


def _wos_fields(lines: list[str]) -> Fields:
    from rispy import WokParser

    tidy = [line if re.match(r"[A-Z][A-Z0-9]( |$)", line) else f"   {line}" for line in lines]
    fields = dict(_parse(WokParser, tidy, "ER"))
    # These are lists with their own semicolons, and their lines are only wrapped.
    return fields | {
        tag: [" ".join(fields[tag])] for tag in ("DE", "ID", "WC", "SC", "FU", "FX") if tag in fields
    }


def _pubmed_fields(lines: list[str]) -> Fields:
    fields: dict[str, list[list[str]]] = {}
    parts: list[str] = []
    for line in lines:
        if tag := _PUBMED_TAG.match(line):
            fields.setdefault(tag[1], []).append(parts := [])
        parts.append(line[tag.end() if tag else 0 :].strip())
    joined = {tag: [" ".join(value).strip() for value in values] for tag, values in fields.items()}
    codes = (*joined.get("LID", ()), *joined.get("AID", ()))
    if doi := next((code.removesuffix(" [doi]") for code in codes if code.endswith(" [doi]")), None):
        joined["DOI"] = [doi]
    return joined | {"PT": ["; ".join(joined.get("PT", ()))]}


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell)
    return quoted[1].replace('""', '"') if quoted else cell


_RIS_START = r"TY\s{1,3}[-–].{0,40}\n\s*[A-Z][A-Z0-9]\s{1,3}[-–]"
_PUBMED_START = r"PMID ?[-–] *\d+\s*\n[A-Z]{2,4} *[-–] "
_WOS_START = r"PT [A-Z]\w*[ \t]*\n+[A-Z][A-Z0-9] "
RIS = Format(
    "ris",
    "table",
    read_ris,
    suffixes=(".ris",),
    has_signature=starts_with(_RIS_START, below_preamble=True),
    note="as RIS: each reference is one document",
)
PUBMED = Format(
    "pubmed",
    "table",
    read_pubmed,
    suffixes=(".nbib", ".medline"),
    aliases=("nbib", "medline"),
    has_signature=starts_with(_PUBMED_START, below_preamble=True),
    note="as a PubMed export: each reference is one document",
)
WOS = Format(
    "wos",
    "table",
    read_wos,
    suffixes=(".ciw", ".isi"),
    aliases=("isi",),
    has_signature=starts_with(rf"FN .*\n+VR \d|{_WOS_TABLE}|{_WOS_START}", below_preamble=True),
    note="as a Web of Science export: each reference is one document",
)
