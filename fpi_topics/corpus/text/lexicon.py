"""A finished vocabulary: which column each word of any batch goes to."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.text.batch import TokenBatch, count_by_column, keep_tokens
from fpi_topics.corpus.text.entries import WILDCARD, join_entries
from fpi_topics.corpus.text.forms import root_of
from fpi_topics.corpus.text.minorities import LocalStopWords, without_local_stop_words
from fpi_topics.corpus.text.phrases import Pair, join_phrases, phrases_spelled
from fpi_topics.corpus.text.repeats.removal import Removal, Repeat, without_repeats
from fpi_topics.corpus.text.words import GAP, fold, key_of, key_of_spelling, keys_of, spell

UNKNOWN, DROPPED = -1, -2
_SEPARATORS = re.compile(r"[\s_-]+")


@dataclass(frozen=True)
class Lexicon:
    """Everything that fitting decided, as plain data.

    Attributes
    ----------
    words : list of str
        The columns, as they are shown.
    columns : dict
        The column of each key: several keys have the same one if they are forms of one word.
    stop_words : frozenset of str
        The keys left out by the stop lists.
    too_common : frozenset of str
        The keys left out by ``max_df``, or because they are confined to one document.
    languages : tuple of str
        The main one first.
    phrases : list
        For each round, the pairs of keys that it joins.
    word_forms : str or None
        What ``roots`` are: stems or lemmas.
    roots : dict
        The column of each root, for forms that the corpus did not have.
    verbatim : bool
        Whether ``columns`` holds a user's own tokens in place of keys.
    rules : int
        The version of the rules by which text is read. Old pickles lack this and the later members, so
        the defaults are theirs.
    local_stop_words : tuple
        For each language, the keys that are left out of its own documents only.
    entries : tuple of str
        The patterns of the stop entries and seeds of several words, each of which is read as one word.
    repeats : tuple of Repeat
        The boilerplate.
    confined : frozenset of str
        Those of the ``words`` that one long document has to itself. They serve a warning, and are not saved.
    """

    words: list[str]
    columns: dict[str, int]
    stop_words: frozenset[str] = frozenset()
    too_common: frozenset[str] = frozenset()
    languages: tuple[str, ...] = ()
    phrases: list[list[Pair]] = field(default_factory=list)
    word_forms: str | None = None
    roots: dict[str, int] = field(default_factory=dict)
    verbatim: bool = False
    rules: int = 1
    local_stop_words: tuple[LocalStopWords, ...] = ()
    entries: tuple[str, ...] = ()
    repeats: tuple[Repeat, ...] = ()
    confined: frozenset[str] = field(default=frozenset(), compare=False)

    @property
    def language(self) -> str | None:
        return self.languages[0] if self.languages else None

    @property
    def has_copies(self) -> bool:
        return any(repeat.is_whole for repeat in self.repeats)

    def counts(self, batch: TokenBatch) -> sp.csr_matrix:
        """The batch as documents x words counts: float32, with sorted int32 indices."""
        return count_by_column(*self.sequences(batch, unknown=False), len(self.words)).tocsr()

    def sequences(self, batch: TokenBatch, unknown: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """The columns of the tokens in order, without stop words, and the documents' offsets."""
        lexicon, batch = self.meet(batch)
        batch = join_phrases(self.prepare(self.without_repeats(batch).batch)[0], lexicon.phrases)
        ids = lexicon.look_up(batch.words).take(batch.ids)
        return keep_tokens(ids, batch.offsets, ids >= (UNKNOWN if unknown else 0))

    def meet(self, batch: TokenBatch) -> tuple["Lexicon", TokenBatch]:
        """A lexicon and a batch whose words compare, even if only one of the two was made from text."""
        if not batch.verbatim:
            return self.for_text, batch
        return self, batch if self.verbatim else batch.renamed(list(map(self._key_of_token, batch.words)))

    def without_repeats(self, batch: TokenBatch) -> Removal:
        """The batch with gaps for its boilerplate, though a copy of a whole document keeps its words."""
        is_content = self.look_up(batch.words) != DROPPED if self.has_copies else None
        return without_repeats(batch, self.repeats, is_content)

    def copies(self, batch: TokenBatch) -> np.ndarray:
        """For each whole document, the number of the repeat that it is a copy of, or -1."""
        return self.without_repeats(batch).copy_of

    def prepare(self, batch: TokenBatch) -> tuple[TokenBatch, np.ndarray]:
        """Apply the rules that depend on a word's surroundings. Returns what `join_entries` does."""
        return join_entries(without_local_stop_words(batch, self.local_stop_words), self.entries)

    def columns_like(self, word: str) -> list[int]:
        """The columns of the words that match one in which ``*`` stands for any letters."""
        parts = [fold(part) for part in word.strip().split(WILDCARD)]
        if not any(parts):
            return []
        matches = re.compile(".*".join(map(re.escape, parts))).fullmatch
        return sorted({column for key, column in self.columns.items() if matches(fold(key))})

    def column_of(self, word: str) -> int:
        """The column of a word as a user writes it, or a negative number."""
        if word in self._shown:
            return self._shown[word]
        return int(self.for_text.look_up([self.for_text._key_of_token(word.strip())])[0])

    @cached_property
    def for_text(self) -> "Lexicon":
        """This lexicon by keys. A token such as ``New_York`` or ``well-known`` becomes a phrase."""
        if not self.verbatim:
            return self
        # Later entries win: of "_apple", "Apple" and "apple", text counts towards the last.
        tokens = sorted(self.columns.items())
        columns = {_SEPARATORS.sub(" ", fold(token)).strip(): column for token, column in tokens}
        columns |= {key: column for token, column in tokens for key in keys_of(token)}
        if self.rules > 1:
            columns = {key_of_spelling(key): n for key, n in columns.items() if '"' in key} | columns
        columns.pop(GAP, None)
        too_common = frozenset(map(fold, self.too_common))
        phrases = phrases_spelled(sorted(columns))
        return replace(self, columns=columns, too_common=too_common, phrases=phrases, verbatim=False)

    def look_up(self, keys: list[str]) -> np.ndarray:
        """The column of each key, or `UNKNOWN`, or `DROPPED` for stop words and gaps."""
        found = np.fromiter(map(self._codes.get, keys, repeat(UNKNOWN)), np.int32, len(keys))
        if self.verbatim or self.roots:
            for i in np.flatnonzero(found == UNKNOWN).tolist():
                found[i] = self._guess(keys[i])
        return found

    def _guess(self, key: str) -> int:
        if self.verbatim and fold(key) in self.stop_words:
            return DROPPED
        if self.word_forms is None:
            return UNKNOWN
        return self.roots.get(root_of(key, self.word_forms, self.language), UNKNOWN)

    @cached_property
    def _codes(self) -> dict[str, int]:
        return dict.fromkeys([GAP, *self.stop_words, *self.too_common], DROPPED) | self.columns

    @cached_property
    def _shown(self) -> dict[str, int]:
        return dict(zip(self.words, range(len(self.words)), strict=True))

    def _key_of_token(self, token: str) -> str:
        for key in (key_of(token), *keys_of(token), _SEPARATORS.sub(" ", fold(token)), key_of(spell(token))):
            if key in self.columns:
                return key
        return key_of_spelling(fold(token)) if self.rules > 1 and not token.isascii() else fold(token)
