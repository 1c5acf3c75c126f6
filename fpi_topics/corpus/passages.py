"""Cut long documents into passages.

A saved model cuts new documents as it cut the fitted ones, so the rules of `spans` belong to the file format.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.text.batch import offsets_of
from fpi_topics.corpus.text.markup import clean_markup
from fpi_topics.errors import InputError

# None, "paragraphs", or a number of words.
Split = str | int | None

# A passage of this many words is about as long as a news item, and keeps to a few subjects.
PASSAGE_WORDS = 200
# Documents are split unasked if this share of them is longer than so many words.
LONG_SHARE, LONG_WORDS = 0.25, 1000
# A cut moves by up to this share of a passage, to fall at the end of a paragraph or a sentence.
LEEWAY = 1 / 3

NO_PASSAGES = "Counts do not show where a word stands, so they have no passages. Give the texts."

# How clear a break there is ahead of a word.
_SENTENCE, _LINE, _PARAGRAPH = 1, 2, 3
_SPACES = [*range(9, 14), *map(ord, " \x85\xa0\u2028\u2029\u3000")]
_STOPS = list(map(ord, ".!?…。！？।؟۔"))
_CLOSERS = list(map(ord, "\"')]”’»」』"))
# The scripts without spaces, and about how many characters their words have.
_UNSPACED = [(0x3041, 0x9FFF, 2), (0xE01, 0xEDF, 4), (0x1000, 0x109F, 4), (0x1780, 0x17FF, 4)]


class Passages(Corpus):
    """A corpus with one row for each passage of the ``whole`` documents, under its document's id.

    Every document has at least one passage, even if it is empty.

    Attributes
    ----------
    first_rows : ndarray of shape (n_documents + 1,)
        Where each document's passages start, and where the last one's end.
    sources : ndarray of shape (n_passages,)
        The row of each passage's document.
    spans : ndarray of shape (n_passages, 2)
        Where a passage starts and ends in its document, in characters or, for a list of tokens, in tokens.
    """

    def __init__(self, whole: Corpus, split: str | int) -> None:
        if whole.counts is not None:
            raise InputError(NO_PASSAGES)
        found = [spans(document, split) for document in whole]
        parts = [whole[row][start:end] for row, own in enumerate(found) for start, end in own]
        self.whole, self.first_rows = whole, offsets_of(list(map(len, found)))
        self.sources = np.repeat(np.arange(len(whole)), np.diff(self.first_rows))
        self.spans = np.array([span for own in found for span in own], np.int64).reshape(-1, 2)
        texts, tokens = (None, parts) if whole.texts is None else (parts, None)
        ids = [whole.ids[row] for row in self.sources.tolist()]
        super().__init__(texts, tokens=tokens, ids=ids, text_columns=whole.text_columns)


def passages_of(corpus: Corpus, split: Split) -> Corpus:
    """The corpus's `Passages`, or the corpus itself if it is not to be split. Counts cannot be."""
    if split is None or corpus.counts is not None or isinstance(corpus, Passages):
        return corpus
    return Passages(corpus, split)


def sources_of(rows: Corpus) -> np.ndarray:
    """The position of each row's document, whether the rows are documents or passages."""
    return rows.sources if isinstance(rows, Passages) else np.arange(len(rows))


def counts_by_document(rows: Corpus) -> sp.csr_matrix:
    """The counts of some rows, added up over each document's passages."""
    if not isinstance(rows, Passages):
        return rows.counts
    ones = np.ones(len(rows), np.float32)
    owners = sp.csr_matrix((ones, np.arange(len(rows)), rows.first_rows), shape=(len(rows.whole), len(rows)))
    return (owners @ rows.counts).sorted_indices()


def bare(corpus: Corpus) -> Corpus:
    """The corpus without what counting has no use for, to be sent to another process."""
    stripped = copy(corpus)
    stripped.metadata, stripped.embeddings = {}, None
    if isinstance(stripped, Passages):
        stripped.whole = Corpus([])
    return stripped


def check_split(split: Any) -> None:
    """Refuse what is no value of ``split``."""
    is_number = isinstance(split, Integral) and not isinstance(split, bool) and int(split) > 0
    if not (split is None or is_number or (isinstance(split, str) and split in ("auto", "paragraphs"))):
        raise InputError(
            f"split must be 'auto', None, 'paragraphs' or a number of words such as 200; got {split!r}."
        )


def choose_split(split: Split, first: Sequence[Corpus]) -> Split:
    """What ``split`` comes to for a corpus with these ``first`` batches."""
    if first[0].counts is not None:
        return None
    if split != "auto":
        return split if split is None or isinstance(split, str) else int(split)
    documents = [document for batch in first for document in batch if document]
    candidates = [document for document in documents if len(document) > LONG_WORDS * _least_size(document)]
    needed = max(LONG_SHARE * len(documents), 1)
    if len(candidates) < needed:
        return None
    return PASSAGE_WORDS if sum(map(_is_long, candidates)) >= needed else None


def spans(document: str | Sequence[str], split: str | int) -> list[tuple[int, int]]:
    """Where the passages of a text, or of a list of tokens, start and end. No word is left out."""
    if not isinstance(document, str):
        if isinstance(split, str):
            raise InputError("Lists of tokens have no paragraphs. Give split a number of words.")
        edges = np.linspace(0, len(document), max(1, round(len(document) / split)) + 1)
        return list(pairwise(edges.round().astype(int).tolist()))
    cuts: Iterable[int] = ()
    if isinstance(split, str):
        if "\n" in document or "\r" in document:
            starts, breaks = _words(document)
            # Without blank lines, a paragraph ends with a line that ends a sentence.
            cuts = starts[breaks >= max(_LINE, breaks.max(initial=0))].tolist()
    elif len(document) > 2 * split:
        starts, breaks = _words(document)
        cuts = starts[_even_cuts(breaks, split)].tolist()
    return [
        (start, start + len(document[start:end].rstrip()))
        for start, end in pairwise([0, *cuts, len(document)])
    ]


def _least_size(document: str | Sequence[str]) -> int:
    """What a word takes at least: a text in ASCII needs over three characters for each, with the space."""
    return 1 if not isinstance(document, str) else 3 if document.isascii() else 2


def _is_long(document: str | Sequence[str]) -> bool:
    if not isinstance(document, str):
        return True
    # The opening usually settles it.
    return any(len(_words(text)[0]) > LONG_WORDS for text in (document[: 10 * LONG_WORDS], document))


def _even_cuts(breaks: np.ndarray, n_words: int) -> np.ndarray:
    """The words that start a further passage: at the clearest break near each of some evenly spaced ones."""
    n_passages = max(1, round(len(breaks) / n_words))
    reach = int(LEEWAY * len(breaks) / n_passages)
    shifts = np.arange(-reach, reach + 1)
    near = (np.arange(1, n_passages) * len(breaks) // n_passages)[:, None] + shifts
    best = (breaks[near] - np.abs(shifts) / (reach + 1)).argmax(axis=1)
    return np.unique(near[np.arange(len(near)), best])


def _words(text: str) -> tuple[np.ndarray, np.ndarray]:
    """Where each word outside the markup starts, and how clear a break there is ahead of it."""
    points = np.frombuffer(clean_markup(text).encode("utf-32-le", "surrogatepass"), np.uint32)
    is_space, is_stop = np.isin(points, _SPACES), np.isin(points, _STOPS)
    is_start = np.append(True, is_space[:-1] | (is_stop & (points > 0x3000))[:-1])[: len(points)]
    if not text.isascii():
        for low, high, length in _UNSPACED:
            is_start[np.flatnonzero((points >= low) & (points <= high))[::length]] = True
    # A tag leaves a lone full stop, which ends a sentence but is no word.
    is_filler = is_space | is_stop | np.isin(points, _CLOSERS)
    is_opening_quote = np.append(True, is_space[:-1])[: len(points)] & ~is_space & ~is_stop
    starts = np.flatnonzero(is_start & (~is_filler | is_opening_quote))
    is_return = (points == 13) & (np.append(points[1:], 0) != 10)
    lines, stops = (np.append(0, np.cumsum(marks)) for marks in ((points == 10) | is_return, is_stop))
    # What stands between a word and the last letter before it.
    letters = np.append(0, np.flatnonzero(~is_filler))
    ends = letters[np.searchsorted(letters[1:], starts)]
    ends = np.maximum(ends, np.append(0, starts[:-1])[: len(starts)])
    n_lines, is_sentence = lines[starts] - lines[ends], stops[starts] > stops[ends]
    breaks = np.where(n_lines > 1, _PARAGRAPH, is_sentence * np.where(n_lines, _LINE, _SENTENCE))
    breaks[:1] = 0
    return starts, breaks
