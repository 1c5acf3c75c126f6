"""From the columns of a table to documents: which is the text, which the id, and the rest as metadata."""

import logging
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fpi_topics.corpus.documents import Corpus, find_column, list_names, match_column
from fpi_topics.corpus.limits import MAX_COLUMNS, MAX_JSON_DEPTH, check_document_size
from fpi_topics.corpus.readers.options import (
    PIECE_CHARACTERS,
    PIECE_ROWS,
    Options,
    Records,
    Table,
    Unnamed,
    flag,
)
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

TEXT_NAMES = frozenset(
    "text texts body content contents document abstract article review comment comments message "  # noqa: SIM905
    "description tweet post response answer feedback summary sentence speech transcript full_text "
    "texte texto testo tekst inhalt текст 文本 内容 正文 本文".split()
)
ID_NAMES = ("id", "doc_id", "docid", "document_id", "_id")
# Values of this many words on average are prose rather than names or labels.
PROSE_WORDS = 4
# A column is the obvious text if it is this many times longer than the next, as a body is beside a title.
OBVIOUS_RATIO = 5
# Nested objects with more keys than this are data, such as a count for each word, and stay in one column.
MAX_FIELDS = 200
# Values looked at in each column, and characters of each.
SAMPLE_VALUES, SAMPLE_CHARACTERS = 200, 20_000

# A word holds letters but no digits or slashes. Scripts without spaces count a word for every two signs.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]{{1,2}}|(?<![^\s,;])[^\w\s]{{0,3}}[^\W\d_][^\s/@,;\d{_UNSPACED}]*")


class ColumnChoice:
    """Chooses the text and id columns in the first piece of a table, and keeps to them afterwards."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._text: list[str] = []
        self._is_named = True
        self._id: str | None = None
        self._names: list[str] = []
        self._source = self._checked = ""
        self._n_rows = 0
        self._seen: set[str] = set()

    @property
    def chosen(self) -> dict[str, Any]:
        """The columns that were chosen, as keywords of `read_corpus`."""
        return {"text_column": self._text, "id_column": self._id}

    def documents(self, table: Table, name: str) -> Corpus:
        """The next rows of the input called ``name``, as documents."""
        if not self._text:
            self._choose(table, name)
            self._source, self._names = name, list(table)
        elif name != self._source:
            # Another file may spell the names in another way, but may not lack the text.
            renamed = {_own_name(column, table): column for column in self._text}
            table = {
                known
                if (known := renamed.get(column) or match_column(column, self._names)) and known not in table
                else column: values
                for column, values in table.items()
            }
            if name != self._checked:
                self._checked = name
                for column in self._text:
                    find_column(column, list(table), name)
        self._seen.update(table)
        check_width(len(self._seen), name)
        n_rows = len(next(iter(table.values())))
        first, self._n_rows = self._n_rows, self._n_rows + n_rows
        parts = [_texts(table.get(column) or [None] * n_rows, column, name) for column in self._text]
        texts = (
            parts[0]
            if len(parts) == 1
            else ["\n".join(filter(None, row)) for row in zip(*parts, strict=True)]
        )
        longest = max(texts, key=len)
        check_document_size(len(longest), f"Document {first + texts.index(longest):,} of {name}")
        ids = range(first, self._n_rows) if self._id is None else table.get(self._id) or [None] * n_rows
        metadata = {
            column: values for column, values in table.items() if column not in (*self._text, self._id)
        }
        return Corpus(
            texts,
            ids=as_ids(ids),
            metadata=metadata,
            text_columns=tuple(self._text) if self._is_named else (),
        )

    def _choose(self, table: Table, name: str) -> None:
        names, options = list(table), self._options
        if options.id_column is not None:
            self._id = find_column(_own_name(options.id_column, table), names, name)
        self._is_named = not isinstance(table, Unnamed)
        wanted = options.text_columns
        if len(wanted) == 1 and match_column(wanted[0], names) is None:
            wanted = wanted[0].split(",")
        self._text = [find_column(_own_name(column, table), names, name) for column in wanted]
        self._text = self._text or self._unnamed_text(table, name)
        if self._id is None:
            others = [column for column in names if column not in self._text]
            self._id = next(filter(None, (match_column(known, others) for known in ID_NAMES)), None)

    def _unnamed_text(self, table: Table, name: str) -> list[str]:
        """The model's columns, or else those of the format, or else the one that looks like text."""
        names, preferred = list(table), self._options.preferred_columns
        found = [match_column(_own_name(column, table), names) for column in preferred]
        if preferred and self._is_named and all(found):
            text = list(filter(None, found))
            if text != ["text"]:
                logger.info("Taking the text from %s of %s, as the model did.", _the_columns(text), name)
            return text
        if isinstance(table, Records):
            text = list(table.text)
        else:
            text = [_find_text({key: table[key] for key in names if key != self._id}, name)]
        if preferred and len(names) > 1:
            warn_of_other_columns(preferred, text, name)
        elif names != ["text"] and not (isinstance(table, Records) and text == ["text"]):
            logger.info("Taking the text from %s of %s.", _the_columns(text), name)
        return text


def warn_of_other_columns(preferred: Sequence[str], taken: Sequence[str], name: str) -> None:
    """Say that a model is given other columns than those it was fitted on."""
    warnings.warn(
        f"The model was fitted on {_the_columns(preferred)}, which {name} lacks. Taking the text from "
        f"{_the_columns(taken)} instead. If that is wrong, name another with {flag('text_column')}.",
        TopicWarning,
        stacklevel=3,
    )


def _own_name(column: str, table: Table) -> str:
    """What a table calls a column that may have been named by its tag in an export."""
    if isinstance(table, Records) and not match_column(column, list(table)):
        return table.aliases.get(column.casefold(), column)
    return column


def _the_columns(names: Sequence[str]) -> str:
    return f"the column{'s' * (len(names) > 1)} {list_names(names)}"


def choose_columns(table: Table, name: str, options: Options) -> dict[str, Any]:
    """The text and id columns that `read_corpus` finds in these rows, as its keywords for later rows."""
    choice = ColumnChoice(options)
    choice.documents(table, name)
    return choice.chosen


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN, or one of the missing values of pandas."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return hasattr(value, "is_integer") and bool(value != value)


def without_nan(values: list[Any]) -> list[Any]:
    """A column with None for each kind of missing value."""
    if set(map(type, values)) <= {str, int, type(None)}:
        return values
    return [None if is_missing(value) else value for value in values]


def as_ids(values: Iterable[Any]) -> list[str]:
    """Ids as text. A whole number is written without the ``.0`` that a column with gaps gives it."""
    return [
        "" if value is None else str(int(value) if type(value) is float and value.is_integer() else value)
        for value in values
    ]


def count_words(text: str) -> int:
    """Roughly how many words a cell holds, not counting numbers, dates, codes and addresses."""
    return len(_WORD.findall(text[:SAMPLE_CHARACTERS]))


def unique_names(names: Iterable[Any]) -> list[str]:
    """Column names, trimmed. One that is blank gets its number from 1, and a repeat gets a suffix."""
    unique: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for number, raw in enumerate(names, 1):
        base = name = " ".join(("" if raw is None else str(raw)).split()) or str(number)
        while name in unique:
            repeats[base] += 1
            name = f"{base} ({repeats[base] + 1})"
        unique[name] = None
    return list(unique)


def table_of_records(records: Sequence[dict[Any, Any]], name: str) -> Table:
    """Records as columns. A key that a record lacks is None there."""
    keys = dict.fromkeys(key for layout in dict.fromkeys(map(tuple, records)) for key in layout)
    check_width(len(keys), name)
    return {str(key): [record.get(key) for record in records] for key in keys}


def record_pieces(records: Iterable[dict[str, Any]], name: str) -> Iterator[Table]:
    """Flat records as a table, a piece at a time."""
    piece, size = [], 0
    for record in records:
        piece.append(record)
        size += sum(len(value) for value in record.values() if type(value) is str)
        if len(piece) == PIECE_ROWS or size > PIECE_CHARACTERS:
            yield table_of_records(piece, name)
            piece, size = [], 0
    if piece:
        yield table_of_records(piece, name)


def flatten(table: Table, name: str, depth: int = 1) -> Table:
    """Give each field of nested objects a column, named like ``user.name``, and turn NaN into None."""
    if depth > MAX_JSON_DEPTH:
        raise too_deep(name)
    flat: Table = {}
    for column, values in table.items():
        values = without_nan(values)
        types = set(map(type, values))
        n_fields = (
            len({key for value in values if type(value) is dict for key in value}) if dict in types else 0
        )
        if list in types or n_fields > MAX_FIELDS:
            _check_depth(values, name, depth)
        if 0 < n_fields <= MAX_FIELDS:
            fields = table_of_records([value if type(value) is dict else {} for value in values], name)
            inner = flatten(fields, name, depth + 1)
            flat |= {f"{column}.{field}": inner[field] for field in inner if f"{column}.{field}" not in table}
            check_width(len(flat), name)
            if types <= {dict, type(None)}:
                continue
        flat[column] = values
    return flat


def check_width(n_columns: int, name: str) -> None:
    """Refuse a table with more columns than the limit."""
    if n_columns > MAX_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns. Keep those you need.")


def too_deep(where: str) -> InputError:
    """The error for values that are nested beyond the limit."""
    return InputError(
        f"{where} is nested deeper than the limit of {MAX_JSON_DEPTH} levels. Flatten it first."
    )


def _check_depth(values: list[Any], name: str, depth: int) -> None:
    while values := [value for value in values if type(value) in (list, dict)]:
        depth += 1
        if depth > MAX_JSON_DEPTH:
            raise too_deep(name)
        values = [item for value in values for item in (value.values() if type(value) is dict else value)]


def _find_text(table: Table, name: str) -> str:
    called_text = [column for column in table if re.fullmatch(r"text( \(\d+\))?", column.strip().casefold())]
    if len(table) == 1 or (len(called_text) == 1 and any(table[called_text[0]])):
        return (called_text or list(table))[0]
    words = {column: _mean_words(values) for column, values in table.items()}
    most = max(words.values(), default=0)
    if called_text and most < PROSE_WORDS:
        return called_text[0]
    rivals = [column for column in table if words[column] and OBVIOUS_RATIO * words[column] > most]
    prose = [column for column in rivals if words[column] >= min(PROSE_WORDS, most / 2)]
    if len(prose) > 1 and most < PROSE_WORDS:
        prose = [column for column in prose if column.casefold() in TEXT_NAMES] or prose
    if len(prose) == 1 and (most > 1 or prose[0].casefold() in TEXT_NAMES):
        return prose[0]
    problem = f"several columns that could be the text: {list_names(prose)}"
    if len(prose) < 2 or most <= 1:
        problem = f"no column that looks like text among {list_names(table)}"
    raise InputError(f"{name} has {problem}. Name one, or several to join, with {flag('text_column')}.")


def _mean_words(values: list[Any]) -> float:
    """The mean length of a column's texts. One that only repeats a few phrases counts as labels."""
    texts = [text for value in values if (text := _as_text(value))]
    sample = texts[:: len(texts) // SAMPLE_VALUES + 1]
    mean = sum(map(count_words, sample)) / max(len(sample), 1)
    is_category = mean < 3 * PROSE_WORDS and 10 * len(set(texts)) <= len(texts)
    return min(mean, 1 + mean / 100) if is_category else mean


def _as_text(value: Any) -> str | None:
    """A cell as text, or None if it cannot be that. A list of words or paragraphs is joined."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        try:
            return value.decode("utf-8")
        except UnicodeDecodeError:
            return None
    if isinstance(value, list | tuple) or getattr(value, "shape", ()) != ():
        parts = [part for part in value if part is not None]
        return " ".join(parts) if all(isinstance(part, str) for part in parts) else None
    return None if isinstance(value, dict) else "" if is_missing(value) else str(value)


def _texts(values: list[Any], column: str, name: str) -> list[str]:
    if set(map(type, values)) == {str}:
        return values
    texts = [_as_text(value) for value in values]
    if None in texts:
        found = repr(values[texts.index(None)])[:60]
        raise InputError(
            f"The column {column!r} of {name} holds {found}, which is not text. "
            f"Name another with {flag('text_column')}."
        )
    return [str(text) for text in texts]
