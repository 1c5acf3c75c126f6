"""Take known boilerplate out of a batch. A saved model counts by these rules, so they are part of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.repeats.grams import GRAM, Words, find_grams
from fpi_topics.corpus.text.tally import Tally

# Repeated words go if they are this share of their sentence, or a run of so many. A stock phrase in a
# sentence that says something new ("to amend the Internal Revenue Code") is about the subject, and stays.
SENTENCE_SHARE, LONG_RUN = 0.7, 20
# A shorter run goes if it ends the document, since a footer is often joined on with no full stop.
TAIL_RUN = 8
# So does a row of a table ("Net 5 mln vs 4 mln"), which has so many figures, and one for every so many words.
ROW_FIGURES, WORDS_PER_FIGURE = 2, 4
# A whole document of fewer words recurs because people give the same answer.
SHORT_ANSWER = 8
# A copy may have so many words of its own, stop words aside, and this share of the repeated ones more.
COPY_WORDS, COPY_SHARE = 2, 0.03


class Repeat(NamedTuple):
    """A passage that many documents repeat.

    Attributes
    ----------
    text : str
        Its words, in lower case and without punctuation or numbers.
    n_documents : int
        How many of the fitted documents hold it.
    is_whole : bool
        Whether most of those are copies of it, with hardly a word of their own.
    """

    text: str
    n_documents: int = 0
    is_whole: bool = False


class Removal(NamedTuple):
    """A batch without its boilerplate, and the number of the repeat that each document copies, or -1."""

    batch: TokenBatch
    copy_of: np.ndarray


def grams_of(text: str) -> list[str]:
    """The grams by which a repeat is recognised."""
    keys = text.split(" ")
    return [" ".join(keys[start : start + GRAM]) for start in range(max(1, len(keys) - GRAM + 1))]


def find_repeats(batch: TokenBatch, repeats: Sequence[Repeat]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places of the tokens that belong to repeats, in order; each one's repeat; and whether it goes."""
    owner_of = {gram: number for number, repeat in enumerate(repeats) for gram in grams_of(repeat.text)}
    words = Words.of(batch)
    found = find_grams(words, list(owner_of))
    covered = found.starts[:, None] + np.arange(GRAM)
    is_inside = covered < found.ends[:, None]
    owners = np.repeat(np.array(list(owner_of.values()), np.int64)[found.grams], is_inside.sum(axis=1))
    # Where repeats overlap, a word goes to the first of them.
    places, owners = np.divmod(np.unique(covered[is_inside] * len(repeats) + owners), len(repeats))
    places, first = np.unique(places, return_index=True)

    sentences, n_in_sentence = _in_stretches(places, words.sentences)
    rows = _in_stretches(places, words.rows)[0]
    sources, n_in_source = _in_stretches(places, words.sources)
    runs = np.cumsum((np.diff(places, prepend=-2) > 1) | (np.diff(rows, prepend=-1) > 0))
    starts, ends = words.sentences[sentences], words.sentences[sentences + 1]
    n_figures = np.diff(np.searchsorted(words.figures, [starts, ends], side="right"), axis=0)[0]
    is_row = n_figures >= np.maximum(ROW_FIGURES, (ends - starts) / WORDS_PER_FIGURE)
    goes = (np.bincount(runs)[runs] >= LONG_RUN) | (
        ~is_row & (n_in_sentence >= SENTENCE_SHARE * (ends - starts))
    )
    is_tail = np.bincount(runs, places + 1 == words.sources[sources + 1]) > 0
    goes |= (is_tail & (np.bincount(runs) >= TAIL_RUN))[runs]
    seen = (n_in_source >= SHORT_ANSWER) | (n_in_source < np.diff(words.sources)[sources])
    places = places[seen]
    return places if words.places is None else words.places[places], owners[first[seen]], goes[seen]


def without_repeats(
    batch: TokenBatch, repeats: Sequence[Repeat], is_content: np.ndarray | None = None
) -> Removal:
    """Put gaps in place of a batch's boilerplate.

    With ``is_content``, which tells the batch's words from its stop words, a copy of a whole document keeps
    its words, so that it has the original's proportions.
    """
    copy_of = np.full(len(batch.source_offsets) - 1, -1)
    if repeats and not batch.verbatim:
        places, owners, goes = find_repeats(batch, repeats)
        is_whole = np.array([repeat.is_whole for repeat in repeats])[owners]
        if is_content is not None and is_whole.any():
            sources, is_copy = find_copies(batch, places, is_content)
            stays = is_whole & (is_copy & (np.bincount(sources, goes & is_whole, len(is_copy)) > 0))[sources]
            np.maximum.at(copy_of, sources[stays], owners[stays])
            goes &= ~stays
        batch = batch.with_gaps(places[goes]) if goes.any() else batch
    return Removal(batch, copy_of)


def tally_repeated_words(batch: TokenBatch, repeats: Sequence[Repeat]) -> Tally:
    """What a batch's tally loses with its boilerplate, copies and all."""
    places, _, goes = find_repeats(batch, repeats)
    return batch.tally_at(places[goes])


def find_copies(
    batch: TokenBatch, places: np.ndarray, is_content: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The document of each of ``places``, and whether each document has hardly a word elsewhere."""
    offsets, is_word = batch.source_offsets, np.append(is_content.take(batch.ids), False)
    sources = np.searchsorted(offsets, places, side="right") - 1
    n_words = np.add.reduceat(is_word, offsets[:-1], dtype=np.int32) * (np.diff(offsets) > 0)
    n_repeated = np.bincount(sources, is_word[places], len(n_words))
    return sources, n_words - n_repeated <= COPY_WORDS + COPY_SHARE * n_repeated


def _in_stretches(places: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stretch that each of ``places`` lies in, and how many of them lie there."""
    stretches = np.searchsorted(offsets, places, side="right") - 1
    return stretches, np.bincount(stretches)[stretches]
