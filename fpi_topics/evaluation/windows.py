"""Count the sliding windows that hold each pair of a topic's words, without sliding a window.

Number the windows of the whole corpus in order. A token then lies in one run of consecutive windows, so
the counts are overlaps of runs: their cost depends on the top words' occurrences, not on the window's size.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

# Tokens handled at a time, which bounds the memory whatever the size of the corpus.
BLOCK_TOKENS = 2**22


def count_windows(
    topics: Sequence[np.ndarray], tokens: np.ndarray, offsets: np.ndarray, window: int
) -> tuple[list[np.ndarray], int]:
    """For each topic, how many windows hold both of two words; and how many windows there are.

    A document no longer than the window, even an empty one, is one window. The diagonal of a topic's
    matrix counts single words. A negative word id is in no window.
    """
    words = np.unique(np.concatenate(topics))
    words = words[(words >= 0) & (words <= int(tokens.max(initial=0)))]
    # The last entry answers for every id above the top words, and for an absent top word.
    slot_of = np.full(words.max(initial=0) + 2, -1, dtype=np.int32)
    slot_of[words] = np.arange(len(words))
    slots = [slot_of[np.clip(topic, -1, len(slot_of) - 1)] for topic in topics]

    joint = [np.zeros((len(topic), len(topic))) for topic in topics]
    cuts = np.searchsorted(offsets, np.arange(BLOCK_TOKENS, len(tokens), BLOCK_TOKENS))
    for first, last in pairwise(np.unique([0, *cuts, len(offsets) - 1])):
        block = slot_of.take(tokens[offsets[first] : offsets[last]], mode="clip")
        block[tokens[offsets[first] : offsets[last]] < 0] = -1
        positions = np.flatnonzero(block >= 0)
        starts, stops = _runs(positions, offsets[first : last + 1] - offsets[first], window)
        found = block[positions]
        by_word = _group(found, len(words) + 1)
        for counts, topic in zip(joint, slots, strict=True):
            # Slot -1, an absent word, reads the empty group that ends by_word.
            distinct, place = np.unique(topic, return_inverse=True)
            hits = np.sort(np.concatenate([by_word[slot] for slot in distinct]))
            overlaps = _overlaps(
                np.searchsorted(distinct, found[hits]), starts[hits], stops[hits], len(distinct)
            )
            counts += overlaps[np.ix_(place, place)]
    return joint, int(_windows_per_document(offsets, window).sum())


def _group(words: np.ndarray, n_words: int) -> list[np.ndarray]:
    """The positions of each word, in order."""
    # NumPy sorts narrow integers in linear time.
    order = np.argsort(words.astype(np.min_scalar_type(n_words)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(words, minlength=n_words))[:-1])


def _windows_per_document(offsets: np.ndarray, window: int) -> np.ndarray:
    return np.maximum(np.diff(offsets) - window + 1, 1)


def _runs(positions: np.ndarray, offsets: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """The first window that holds each position, and the one after the last."""
    n_windows = _windows_per_document(offsets, window)
    documents = np.repeat(np.arange(len(n_windows)), np.diff(np.searchsorted(positions, offsets)))
    before = (np.cumsum(n_windows) - n_windows)[documents]
    place = positions - offsets[documents]
    return before + np.maximum(place - window + 1, 0), before + np.minimum(place + 1, n_windows[documents])


def _overlaps(words: np.ndarray, starts: np.ndarray, stops: np.ndarray, n_words: int) -> np.ndarray:
    """The windows common to each two words, from their tokens' runs in reading order."""
    own = _group(words, n_words)
    # Cut from each run what the word's previous token already covers, so that no window counts twice.
    starts = starts.copy()
    for tokens in own:
        starts[tokens[1:]] = np.maximum(starts[tokens[1:]], stops[tokens[:-1]])
    counts = np.zeros((n_words, n_words))
    for word, tokens in enumerate(own):
        # Up to each token, this word's windows reach as far as its latest token's run.
        reach = np.repeat(
            np.concatenate([[0], stops[tokens]]), np.diff(np.concatenate([[0], tokens, [len(words)]]))
        )
        counts[word] = np.bincount(words, np.maximum(reach - starts, 0), n_words)
    return counts + counts.T - np.diag(np.diag(counts))
