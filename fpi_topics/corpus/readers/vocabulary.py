"""The words that name the columns of a count matrix."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from fpi_topics.corpus.documents import list_names
from fpi_topics.corpus.limits import check_dimensions
from fpi_topics.corpus.readers.decoding import Decoder, split_lines
from fpi_topics.corpus.readers.options import flag
from fpi_topics.corpus.readers.streams import open_stream, plain_name
from fpi_topics.errors import InputError

_MARKERS = {"vocab", "vocabulary", "dict", "dictionary", "wordids", "words", "terms", "tokens"}
_FILLERS = {"txt", "tsv", "docword", "corpus", "bow", "counts", "matrix", "dat", "mm", "mtx", "ldac", "uci"}


def vocabulary_words(vocabulary: Any, encoding: str | None = None) -> list[str]:
    """Distinct words in column order, from a sequence, a file, or a mapping to or from column numbers."""
    if isinstance(vocabulary, str | os.PathLike):
        vocabulary = _read_words(Path(vocabulary), encoding)
    vocabulary = getattr(vocabulary, "token2id", vocabulary)
    if isinstance(vocabulary, Mapping):
        by_number = vocabulary
        if not all(isinstance(key, Integral) for key in vocabulary):
            by_number = {number: word for word, number in vocabulary.items()}
        if by_number.keys() != set(range(len(vocabulary))):
            raise InputError("The vocabulary must number its words from 0, with no gaps and no repeats.")
        vocabulary = [by_number[number] for number in range(len(by_number))]
    if isinstance(vocabulary, set | frozenset) or not isinstance(vocabulary, Iterable):
        raise InputError("The vocabulary must list the words in the order of the columns.")
    words = list(map(_word, vocabulary))
    if len(set(words)) < len(words):
        repeated = [word for word, count in Counter(words).items() if count > 1]
        raise InputError(f"The vocabulary repeats {list_names(repeated, 5)}. Give each column its own word.")
    return words


def _word(word: Any) -> str:
    """gensim's UciCorpus, and the arrays of HDF5 and MATLAB files, give their words as bytes."""
    try:
        return word.decode("utf-8") if isinstance(word, bytes) else str(word)
    except UnicodeDecodeError:
        raise InputError(
            f"The vocabulary holds {word!r}, which is not UTF-8. Decode its words first."
        ) from None


def check_vocabulary_size(words: list[str], n_columns: int, where: str) -> None:
    """Refuse a vocabulary that belongs to another matrix."""
    if len(words) != n_columns:
        raise InputError(
            f"{where} has {n_columns:,} columns, but the vocabulary has {len(words):,} words. "
            "Give one word a column, with documents as rows."
        )


def find_vocabulary(counts: Path) -> Path | None:
    """The word list beside a count file: ``ap.vocab.txt`` for ``ap.dat``, or else plain ``vocab.txt``."""
    own = _name_parts(counts) - _FILLERS
    beside = {
        path: parts - _MARKERS - _FILLERS
        for path in sorted(counts.parent.iterdir())
        if (parts := _name_parts(path)) & _MARKERS and path != counts and path.is_file()
    }
    for wanted in (own, set()):
        found = [path for path, parts in beside.items() if parts == wanted]
        found = [path for path in found if not _is_pickle(path)] or found
        found = [path for path in found if plain_name(path).name == f"{counts.name}.vocab"] or found
        if len(found) > 1:
            raise InputError(
                f"Several files could be the vocabulary of {counts}: "
                f"{list_names(path.name for path in found)}. Name one with {flag('vocabulary')}."
            )
        if found:
            return found[0]
    return None


def _name_parts(path: Path) -> set[str]:
    return set(re.split(r"[._-]", plain_name(path).name.lower().replace("lda-c", "ldac")))


def _is_pickle(path: Path) -> bool:
    with open_stream(path) as stream:
        return re.match(b"\x80[\x02-\x05]", stream.head) is not None


def _read_words(path: Path, encoding: str | None) -> list[str] | dict[int, str]:
    """One word a line, or the id, word and frequency that gensim's ``save_as_text`` writes."""
    if path.is_file() and _is_pickle(path):
        raise InputError(
            f"{path} is a pickle, which is never loaded because that can run code. In gensim, write the "
            f"dictionary with save_as_text, and name that file with {flag('vocabulary')}."
        )
    lines: list[str] = []
    with open_stream(path) as stream:
        for block in split_lines(Decoder(encoding).text(stream), stream.name):
            lines += block
            check_dimensions(stream.name, n_words=len(lines))
    while lines and not lines[-1].strip():
        lines.pop()
    entries = lines[1:] if lines and lines[0].strip().isdecimal() else lines
    numbered = [re.fullmatch(r"(\d{1,9})\t([^\t]*)(?:\t\d+)?\s*", line) for line in entries]
    if numbered and all(numbered):
        words = {int(entry[1]): entry[2] for entry in numbered if entry}
        return words if 0 in words else {number - 1: word for number, word in words.items()}
    return [line.partition("\t")[0].strip() for line in lines]
