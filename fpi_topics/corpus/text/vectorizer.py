"""`Vectorizer`: the steps of this package, run over documents that fit in memory."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.text.batch import TokenBatch, join_batches, offsets_of
from fpi_topics.corpus.text.detection import named_languages
from fpi_topics.corpus.text.entries import WILDCARD, key_of_pattern, pattern_of
from fpi_topics.corpus.text.forms import root_of
from fpi_topics.corpus.text.lexicon import Lexicon
from fpi_topics.corpus.text.phrases import join_pairs
from fpi_topics.corpus.text.segmenters import choose_segmenters, count_scripts
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.state import read_state, write_state
from fpi_topics.corpus.text.tally import MapBatches, map_over
from fpi_topics.corpus.text.tokenizer import Tokenizer, are_texts
from fpi_topics.corpus.text.tokens import RULES
from fpi_topics.corpus.text.vocabulary import extend_lexicon, learn_lexicon, own_stop_entries, stop_keys
from fpi_topics.errors import InputError
from fpi_topics.runtime.forks import map_in_forks, n_processes

# Characters in a batch. Work on distinct words is repeated for each batch, but memory grows with its size.
BATCH_CHARACTERS = 24_000_000
# Less text than this is read sooner than another process could hand it over.
FORK_CHARACTERS = 1_000_000


class Vectorizer:
    """Learn a vocabulary from documents, and count its words in any documents.

    Documents are strings, or lists of the user's own tokens. An empty or missing (None) one keeps its row.

    Parameters
    ----------
    settings : TextSettings, optional
        These say which words are counted. By default they are chosen to suit the documents.
    seeds : iterable of str
        Each of these that has several words is counted as one word, wherever they stand together.

    Examples
    --------
    >>> vectorizer = Vectorizer(TextSettings(language="en", min_df=1, max_df=1.0))
    >>> vectorizer.fit_transform(["The cat chased the dog.", "A dog barked."]).shape
    (2, 4)
    >>> counts = vectorizer.transform(["Dog eats dog."])
    >>> int(counts[0, vectorizer.word_id("dog")])
    2
    """

    # Whether `from_vocabulary` has just made it, so that the settings had no say in the columns.
    has_given_columns = False
    _seeds: tuple[str, ...] = ()  # old pickles have none

    def __init__(self, settings: TextSettings | None = None, *, seeds: Iterable[str] = ()) -> None:
        self._seeds = tuple(seeds)
        self.settings = settings or TextSettings()
        self._lexicon: Lexicon | None = None
        self._segmenters: tuple[str, ...] = ()
        self._needs_tokenizer = self.settings.tokenizer is not None

    @classmethod
    def from_vocabulary(cls, words: Iterable[str], settings: TextSettings | None = None) -> Self:
        """Make a vectorizer with given columns, as for a model that was fitted on named counts.

        Parameters
        ----------
        words : iterable of str
            Each column has one distinct word.
        settings : TextSettings, optional
            These say how a text is split into words.

        Returns
        -------
        Vectorizer
            It can transform documents without being fitted.
        """
        self = cls(settings)
        words = [str(word) for word in words]
        columns = dict(zip(words, range(len(words)), strict=True))
        if not words or len(columns) < len(words):
            cause = f"holds {Counter(words).most_common(1)[0][0]!r} twice" if words else "is empty"
            raise InputError(f"The vocabulary {cause}. It needs one distinct word for each column.")
        named = named_languages(self.settings)
        self._segmenters = choose_segmenters(count_scripts(words), named, korean=False)
        languages, word_forms = named or self._segmenters or ("en",), self.settings.word_forms
        roots = (
            {root_of(word, word_forms, languages[0]): columns[word] for word in words} if word_forms else {}
        )
        stop_words = stop_keys(self.settings, languages)
        self._lexicon = Lexicon(
            words,
            columns,
            stop_words,
            languages=languages,
            word_forms=word_forms,
            roots=roots,
            verbatim=True,
            rules=RULES,
        )
        self.has_given_columns = True
        return self

    @classmethod
    def from_state(cls, state: Any, tokenizer: Callable[[str], Iterable[str]] | None = None) -> Self:
        """Restore a vectorizer.

        Parameters
        ----------
        state : dict
            This is what `to_state` returned.
        tokenizer : callable, optional
            A tokenizer of your own is never saved, so it has to be passed again.

        Returns
        -------
        Vectorizer
            It counts as the one that gave the state did.
        """
        self = cls()
        self.settings, self._lexicon, self._segmenters, self._needs_tokenizer = read_state(state, tokenizer)
        return self

    def to_state(self) -> dict[str, Any]:
        """Describe all that was set and learnt.

        Returns
        -------
        dict
            The state is plain JSON. Of your own tokenizer, it says only that one is needed.
        """
        return write_state(self.settings, self.lexicon, self._segmenters, self._needs_tokenizer)

    @property
    def lexicon(self) -> Lexicon:
        """What was learnt; ``lexicon.counts(batch)`` puts a batch into the final columns."""
        if self._lexicon is None:
            raise InputError("There is no vocabulary yet. Call fit_transform first.")
        return self._lexicon

    @property
    def vocabulary(self) -> list[str]:
        """The words, in column order."""
        return self.lexicon.words

    @property
    def language(self) -> str | None:
        """The code of the main language; None for token lists that show none."""
        return self.lexicon.language

    @property
    def tokenizer(self) -> Tokenizer:
        """The step from new documents to a batch for `lexicon`."""
        mark_gaps = bool(self.lexicon.for_text.phrases or self.lexicon.entries)
        function = self.settings.tokenizer or (_missing_tokenizer if self._needs_tokenizer else None)
        return Tokenizer(self._segmenters, mark_gaps, function, self.settings.handles, self.lexicon.rules)

    def start_fit(self, sample: Sequence[Any]) -> Tokenizer:
        """The step from documents to batches for `fit_batches`. ``sample`` shows the corpus's script."""
        named = named_languages(self.settings)
        texts = filter(None, sample) if are_texts(sample) else ()
        scripts = count_scripts(() if self.settings.tokenizer else texts)
        self._segmenters = choose_segmenters(scripts, named)
        entries = (*own_stop_entries(self.settings), *self._seeds)
        reader = self._entry_reader()
        is_read = are_texts(sample) and self.settings.tokenizer is None
        has_phrases = any(" " in pattern_of(entry, reader if is_read else None) for entry in entries)
        return replace(
            reader, mark_gaps=self.settings.phrases or has_phrases, function=self.settings.tokenizer
        )

    def fit_batches(self, map_batches: MapBatches) -> Self:
        """Learn the vocabulary. ``map_batches(f, *args)`` yields ``f(batch, *args)`` for all batches."""
        self._lexicon = learn_lexicon(map_batches, self.settings, self._entry_reader(), self._seeds)
        if self._lexicon.verbatim:
            self._segmenters = choose_segmenters(
                count_scripts(self.vocabulary), named_languages(self.settings), korean=False
            )
        return self

    def fit_transform(self, documents: Iterable[Any]) -> sp.csr_matrix:
        """Learn the vocabulary, and count its words.

        Parameters
        ----------
        documents : iterable of str, or of lists of str
            Each document is a text or a list of tokens.

        Returns
        -------
        CSR matrix of shape (n_documents, n_words)
            The counts are float32, with sorted int32 indices.
        """
        listed = _as_list(documents)
        batches = list(
            token_batches(self.start_fit(listed), documents if hasattr(documents, "first_rows") else listed)
        )
        return self.fit_batches(map_over(batches)).stack(batches)

    def transform(self, documents: Iterable[Any]) -> sp.csr_matrix:
        """Count the words of the vocabulary, and ignore all others.

        Parameters
        ----------
        documents : iterable of str, or of lists of str
            Each document is a text or a list of tokens.

        Returns
        -------
        CSR matrix of shape (n_documents, n_words)
            The counts are float32, with sorted int32 indices.
        """
        return self.stack(token_batches(self.tokenizer, documents))

    def sequences(self, documents: Iterable[Any]) -> tuple[np.ndarray, np.ndarray]:
        """The documents' words in order, without stop words.

        Parameters
        ----------
        documents : iterable of str, or of lists of str
            Each document is a text or a list of tokens.

        Returns
        -------
        ids : ndarray of shape (n_tokens,), int32
            Each word is given as its column, with -1 for a word outside the vocabulary.
        offsets : ndarray of shape (n_documents + 1,)
            Document ``d`` is ``ids[offsets[d] : offsets[d + 1]]``.
        """
        ids, offsets = zip(
            *map(self.lexicon.sequences, token_batches(self.tokenizer, documents)), strict=True
        )
        return np.concatenate(ids), offsets_of(np.concatenate([np.diff(part) for part in offsets]))

    def spans(self, text: str) -> list[tuple[int, int, int]]:
        """Find where the counted words stand in a text.

        Parameters
        ----------
        text : str
            This is one document.

        Returns
        -------
        list of (start, end, column)
            The word that is counted in ``column`` stands at ``text[start:end]``.
        """
        batch, places = self.tokenizer.locate(text or "")
        lexicon, batch = self.lexicon.meet(batch)
        starts, ends = np.array(places, np.int64).reshape(-1, 2).T
        if lexicon.repeats:
            # Only a batch that was read in the usual way knows its sentences. Its words are the same ones.
            read = self.tokenizer([text or ""])
            is_gone = lexicon.without_repeats(read).batch.ids[read.ids > 0] == 0
            batch = batch.with_gaps(np.flatnonzero(batch.ids)[is_gone])
        batch, joined = lexicon.prepare(batch)
        ends[joined[:, 0]] = ends[joined[:, 1]]
        for pairs in lexicon.phrases:
            batch, kept = join_pairs(batch, pairs)
            starts, ends = starts[kept], ends[np.roll(kept, -1)]
        columns = lexicon.look_up(batch.words)[batch.ids]
        found = (columns >= 0) & (starts < ends)
        return list(zip(starts[found].tolist(), ends[found].tolist(), columns[found].tolist(), strict=True))

    def word_id(self, word: str) -> int | None:
        """Find the column in which a word is counted.

        Parameters
        ----------
        word : str
            The word may be in any case, spelling or counted form.

        Returns
        -------
        int or None
            This is the column, or None if the word has none.
        """
        column = self.lexicon.column_of(word)
        return column if column >= 0 else None

    def seed_ids(self, seed: str) -> list[int]:
        """Find the columns that a seed word stands for.

        Parameters
        ----------
        seed : str
            This is a word or a phrase. A ``*`` stands for any letters, as in ``econom*``.

        Returns
        -------
        list of int
            These are the columns, of which there may be none.
        """
        column = self.word_id(seed)
        if column is None and WILDCARD in seed:
            return self.lexicon.columns_like(seed)
        if column is None and not self.lexicon.verbatim:
            column = self.word_id(key_of_pattern(pattern_of(seed, self.tokenizer)))
        return [] if column is None else [column]

    def extended(self, documents: Iterable[Any]) -> "Vectorizer":
        """Make a copy that also counts the frequent new words of more documents.

        Parameters
        ----------
        documents : iterable of str, or of lists of str
            Each document is a text or a list of tokens.

        Returns
        -------
        Vectorizer
            It has the same columns, and the new words after them.
        """
        grown = Vectorizer(self.settings)
        grown._segmenters, grown._needs_tokenizer = self._segmenters, self._needs_tokenizer
        grown._lexicon = extend_lexicon(
            self.lexicon, list(token_batches(self.tokenizer, documents)), self.settings
        )
        return grown

    def _entry_reader(self) -> Tokenizer:
        return Tokenizer(self._segmenters, handles=self.settings.handles)

    def stack(self, batches: Iterable[TokenBatch]) -> sp.csr_matrix:
        """The counts of some batches, as one matrix."""
        blocks = [self.lexicon.counts(batch) for batch in batches]
        return blocks[0] if len(blocks) == 1 else sp.vstack(blocks, format="csr")


def _as_list(documents: Any) -> list[Any]:
    if isinstance(documents, str | bytes | os.PathLike) or not isinstance(documents, Iterable):
        raise InputError(
            f"Expected a list of documents, not {documents!r:.60}. Put a single text in a list, "
            "and read a file with read_corpus."
        )
    return [None if isinstance(item, float) and item != item else item for item in documents]


def token_batches(tokenizer: Tokenizer, documents: Iterable[Any]) -> Iterator[TokenBatch]:
    """At least one batch, even of no documents. The `Passages` of one document stay together."""
    first_rows, rows = getattr(documents, "first_rows", None), _as_list(documents)
    starts = np.arange(len(rows) + 1) if first_rows is None else first_rows
    sizes = offsets_of([len(text or "") for text in rows] if are_texts(rows) else [0] * len(rows))[starts]
    # A segmenter's dictionary would be loaded in each process.
    at_once = 1 if tokenizer.segmenters else int(np.clip(sizes[-1] // FORK_CHARACTERS, 1, n_processes()))
    n_batches = at_once * (sizes[-1] // (at_once * BATCH_CHARACTERS) + 1)
    cuts = np.flatnonzero(np.diff(sizes[:-1] * n_batches // (sizes[-1] + 1))) + 1
    stretches = list(pairwise([0, *cuts.tolist(), len(starts) - 1]))

    for done in range(0, len(stretches), at_once):
        group = stretches[done : done + at_once]
        batch = join_batches(
            map_in_forks(lambda own: tokenizer(rows[starts[own[0]] : starts[own[1]]]), group)
        )
        own = starts[group[0][0] : group[-1][1] + 1]
        yield batch if first_rows is None else replace(batch, first_rows=own - own[0])


def _missing_tokenizer(text: str) -> list[str]:
    raise InputError(
        "This model was fitted with your own tokenizer, which is never saved. Pass it again as tokenizer= "
        "when loading, or give token lists in place of texts."
    )
