"""Bibliographic records under the same column names, whichever database they come from."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from fpi_topics.corpus.documents import match_column
from fpi_topics.corpus.readers.options import Records, Table
from fpi_topics.corpus.readers.tables.columns import record_pieces

# The values of one reference under the tags of its format.
Fields = Mapping[str, Sequence[str]]

TEXT = ("title", "abstract")
_LISTS = ("authors", "keywords", "mesh")
# What the formats call the text, so that a model of one export finds its columns in another.
_ALIASES = {"ti": "title", "article title": "title", "ab": "abstract"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = re.compile(r"(?<!\d)(?:1[5-9]|20)\d\d(?=(?:[01]\d[0-3]\d)?(?!\d))")
# The columns by which a database's table is known, and where it keeps what every reference has.
_TABLES = (
    ({"TI", "AB", "PY"}, {"title": "TI", "abstract": "AB", "authors": "AU", "year": "PY", "date": "PD"}),
    ({"TI", "AB", "PT"}, {"title": "TI", "abstract": "AB", "authors": "AU"}),
    ({"TI", "PT", "UT"}, {"title": "TI", "authors": "AU", "year": "PY", "date": "PD"}),
    (
        {"Article Title", "Abstract"},
        {
            "title": "Article Title",
            "abstract": "Abstract",
            "year": "Publication Year",
            "date": "Publication Date",
        },
    ),
    ({"Title", "Abstract", "Source title"}, {"title": "Title", "abstract": "Abstract"}),
)


def reference_pieces(references: Iterable[Fields], columns: Mapping[str, str], name: str) -> Iterator[Table]:
    """References as a table. ``columns`` gives each of our names its tags, the best first."""
    tags = {column: names.split() for column, names in columns.items()}
    aliases = {tag.casefold(): column for column in reversed(tags) for tag in tags[column]} | _ALIASES
    for piece in record_pieces((_record(fields, tags) for fields in references), name):
        yield Records(piece, TEXT, aliases)


def as_references(table: Table) -> Table:
    """A table from Web of Science or Scopus with its text marked and our columns added. Others stay."""
    columns = next((columns for marks, columns in _TABLES if marks <= table.keys()), None)
    if columns is None or isinstance(table, Records):
        return table
    found = {ours: theirs for ours, theirs in columns.items() if theirs in table}
    added: Table = {"authors": table[found["authors"]]} if "authors" in found else {}
    if "year" in found:
        days = table[found["date"]] if "date" in found else [None] * len(table[found["year"]])
        dates = [publication_date(year, day) for year, day in zip(table[found["year"]], days, strict=True)]
        added |= {"year": [text and int(text[:4]) for text in dates], "date": dates}
    added = {column: values for column, values in added.items() if not match_column(column, list(table))}
    if "TI" in table:
        # Its ID holds the Keywords Plus, which must not be taken for the documents' ids.
        table = {"keywords_plus" if column == "ID" else column: values for column, values in table.items()}
    aliases = {alias: found[ours] for alias, ours in _ALIASES.items() if ours in found}
    aliases |= found | ({"id": "keywords_plus"} if "keywords_plus" in table else {})
    return Records(table | added, tuple(found[column] for column in TEXT if column in found), aliases)


def publication_date(year: Any, day: Any) -> str | None:
    """As much as is known of ``2015-01-31``, from a year and from a date that may lack its year."""
    year, day = ("" if value is None else str(value) for value in (year, day))
    found = _YEAR.search(year) or _YEAR.search(day)
    if not found:
        return None
    for text in (day, year):
        if (own := _YEAR.search(text)) and own[0] != found[0]:
            continue  # the day on which it went online, or the one that a spreadsheet made up
        text = _YEAR.sub("", text, count=1).casefold()
        if named := re.search(rf"(?:\b(\d\d?) )?\b({'|'.join(_MONTHS)})[a-z]*\.?(?: (\d\d?)\b)?", text):
            month, number = _MONTHS.index(named[2]) + 1, named[1] or named[3]
        elif (own.start() == 0 if own else text.isdecimal()) and (
            numbers := re.match(r"[-/. ]?(\d\d?)(?:[-/. ]?(\d\d?))?(?!\d)", text)
        ):
            month, number = int(numbers[1]), numbers[2]
        else:
            continue
        try:
            return date(int(found[0]), month, int(number or 0) or 1).isoformat()[
                : 10 if int(number or 0) else 7
            ]
        except ValueError:
            continue
    return found[0]


def _record(fields: Fields, tags: Mapping[str, list[str]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    used = set()
    for column, names in tags.items():
        tag = next((tag for tag in names if any(fields.get(tag, ()))), None)
        used.add(tag)
        record[column] = tag and ("; " if column in _LISTS else " ").join(filter(None, fields[tag]))
    record["date"] = publication_date(record["year"], record["date"])
    record["year"] = record["date"] and int(record["date"][:4])
    others = (tag for tag in fields if tag not in used and tag not in record)
    return record | {tag: "; ".join(filter(None, fields[tag])) or None for tag in others}
