"""Documents of any form as text to show, and the passage of one that shows a topic best."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from fpi_topics.corpus.documents import Corpus
from fpi_topics.model.display import label, printable, shortened
from fpi_topics.model.fitted import FittedModel

# About five lines of a card.
PASSAGE_LENGTH = 420
# The passage is sought in this much of a document.
SEARCHED_LENGTH = 8000
# The opening is preferred if it has this part of the best passage's words, since it is easier to follow.
OPENING_CREDIT = 0.5
# A passage starts with the sentence of its first highlighted word, if that begins within this distance.
LEAD_IN = 120
# A cut moves this far at most to fall between words.
WORD_LENGTH = 25

_SENTENCE_END = re.compile(r"[.!?؟।][\"”)]? |[。！？]")


class Excerpts:
    """The text of a corpus's documents. Counts read as a list of words, the most frequent first."""

    def __init__(self, model: FittedModel, corpus: Corpus) -> None:
        self._corpus, self._vectorizer = corpus, model.vectorizer
        self._words = corpus.vocabulary or model.vocabulary
        self._column = (
            {word: column for column, word in enumerate(self._words)}.get
            if self._vectorizer is None
            else self._vectorizer.word_id
        )

    def text(self, row: int, length: int) -> str:
        """Up to ``length`` characters of a document, with an ellipsis if there are more."""
        if self._corpus.texts is None:
            whole = "".join(word + tail for word, tail in self._items(row)[:length])
        else:
            whole = self._corpus.texts[row]
        # Ample room for white space, without cleaning all of a huge document.
        return shortened(printable(whole[: 20 * length]), length)

    def highlighted(self, row: int, columns: Collection[int]) -> list[str]:
        """The passage richest in the words of ``columns``, as parts of which every second is such a word."""
        if self._corpus.texts is None or self._vectorizer is None:
            text, spans = self._listed(row)
        else:
            text = self.text(row, SEARCHED_LENGTH)
            spans = self._vectorizer.spans(text)
        marks = [(start, end) for start, end, column in spans if column in columns]
        start = 0 if self._corpus.counts is not None else _richest_start(text, marks)
        return list(_parts(text, marks, start, _break_near(text, start + PASSAGE_LENGTH)))

    def _items(self, row: int) -> list[tuple[str, str]]:
        """Tokens or counted words, each with the text that follows it."""
        if self._corpus.counts is None:
            return [(token, " ") for token in self._corpus[row]]
        counted = sorted(self._corpus[row], key=lambda pair: -pair[1])
        return [
            (self._words[column], " " if n == 1 else f" ({round(n, 2):g}) ") for column, n in counted if n
        ]

    def _listed(self, row: int) -> tuple[str, list[tuple[int, int, int]]]:
        """Tokens or counts as text, with the spans that `Vectorizer.spans` gives for prose."""
        text, spans = "", []
        for word, tail in self._items(row):
            if len(text) > SEARCHED_LENGTH:
                break
            shown = label(word)
            if (column := self._column(word)) is not None:
                spans.append((len(text), len(text) + len(shown), column))
            text += shown + tail
        return text.rstrip(), spans


def _richest_start(text: str, marks: Sequence[tuple[int, int]]) -> int:
    starts = np.array([start for start, _ in marks], dtype=int)
    held = np.searchsorted(starts, starts + PASSAGE_LENGTH - LEAD_IN) - np.arange(len(starts))
    if np.count_nonzero(starts < PASSAGE_LENGTH) >= OPENING_CREDIT * held.max(initial=0):
        return 0
    first = int(starts[held.argmax()])
    sentences = [match.end() for match in _SENTENCE_END.finditer(text, max(first - LEAD_IN, 0), first)]
    return sentences[-1] if sentences else _break_near(text, max(first - 2 * WORD_LENGTH, 0))


def _break_near(text: str, position: int) -> int:
    """The next space, unless the script has none."""
    space = f"{text} ".find(" ", min(position, len(text)), position + WORD_LENGTH)
    return space if space >= 0 else position


def _parts(text: str, marks: Sequence[tuple[int, int]], start: int, end: int) -> Iterator[str]:
    opening = "… " if start else ""
    for first, last in marks:
        if start <= first and last <= end:
            yield opening + text[start:first]
            yield text[first:last]
            opening, start = "", last
    yield opening + text[start:end] + (" …" if end < len(text) else "")
