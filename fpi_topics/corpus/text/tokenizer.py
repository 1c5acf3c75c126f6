"""Documents to a `TokenBatch`: the step that reads text, and needs to know nothing of other batches."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch, keep_tokens, number_distinct, offsets_of
from fpi_topics.corpus.text.markup import clean_markup
from fpi_topics.corpus.text.mojibake import mend_chunks, mend_text
from fpi_topics.corpus.text.placeholders import blank_placeholders
from fpi_topics.corpus.text.segmenters import count_scripts, segment
from fpi_topics.corpus.text.tokens import RULES, token_pattern
from fpi_topics.corpus.text.words import GAP, key_of_spelling, lower_shouted, spell, spell_more
from fpi_topics.errors import InputError

# How far ahead a user's token is looked for, so that tokens that are not in the text cost little.
_SEARCH_WINDOW = 1000
# These end a sentence with no space behind them.
_WIDE_STOP = re.compile("[。！？]")


@dataclass(frozen=True)
class Tokenizer:
    """A stateless function from documents to their tokens. It pickles if ``function`` does.

    Parameters
    ----------
    segmenters : tuple of str
        The languages whose unspaced script is cut into words.
    mark_gaps : bool
        Whether to record where punctuation parts two words, which only phrases need.
    function : callable, optional
        The user's own tokenizer, used in place of all our rules.
    handles : bool
        Whether user names are read as words. The first rules always read them.
    rules : int
        The version of the rules.
    """

    segmenters: tuple[str, ...] = ()
    mark_gaps: bool = False
    function: Callable[[str], Iterable[str]] | None = None
    handles: bool = False
    rules: int = RULES

    def __call__(self, documents: Iterable[Any]) -> TokenBatch:
        """Tokenise strings, or number the tokens of token lists. None stands for an empty document.

        `Passages` give a batch that knows which of its rows belong together.
        """
        listed = list(documents)
        if not are_texts(listed):
            batch = _number_tokens([() if _is_missing(tokens) else tokens for tokens in listed])
        elif self.function is not None:
            batch = _number_tokens([self._own_tokens(text or "") for text in listed])
        else:
            batch = self._read([text or "" for text in listed])
        return replace(batch, first_rows=getattr(documents, "first_rows", None))

    def locate(self, text: str) -> tuple[TokenBatch, list[tuple[int, int]]]:
        """The batch of one text, and where each of its tokens starts and ends in that text."""
        if self.function is not None:
            tokens = self._own_tokens(text)
            return _number_tokens([tokens]), list(_find_in_order(tokens, text, 0, len(text)))
        cleaned = self._clean(text)
        cleaned, origins = mend_text(cleaned) if self.rules > 1 else (cleaned, None)
        tokens = []
        places: list[tuple[int, int]] = []
        previous_end = None
        for match in self._pattern(False).finditer(cleaned):
            if match[0] == "\n":
                continue
            if previous_end is not None and cleaned.count("\n", previous_end, match.start()) > 1:
                tokens.append(GAP)
                places.append((0, 0))
            previous_end = match.end()
            pieces = segment(match[0], self.segmenters)
            tokens += [token for _, token in pieces]
            places += _find_in_order([stretch for stretch, _ in pieces], cleaned, *match.span())
        if origins is not None:
            places = [(int(origins[start]), int(origins[end])) for start, end in places]
        words, ids = number_distinct([GAP, *map(key_of_spelling, self._spellings(tokens))])
        return TokenBatch(words, ids[1:], offsets_of([len(tokens)])), places

    def _read(self, texts: list[str]) -> TokenBatch:
        """Apply the rules of `words` once to each distinct chunk, then lay the results out as the text."""
        from fpi_topics.corpus.text.chunks import split_chunks  # Numba is slow to import

        cleaned = list(map(self._clean, texts))
        if self.segmenters and self.rules > 1:
            cleaned = [_WIDE_STOP.sub(". ", text) for text in cleaned]
        chunks = split_chunks(cleaned, self.mark_gaps)
        del cleaned
        found = self._pattern(True).findall(chunks.ascii)
        if chunks.wide:
            found += self._pattern(False).findall(mend_chunks(chunks.wide) if self.rules > 1 else chunks.wide)
        if self.segmenters:
            found = [token for run in found for _, token in segment(run, self.segmenters)]
        tokens, token_ids = number_distinct(["\n", *found])
        spellings = [GAP, *self._spellings(tokens[1:])]
        keys = list(map(key_of_spelling, spellings))
        words, word_ids = number_distinct([GAP, *chunks.plain, *keys])

        # A *form* is a plain chunk or a token. Every chunk stands for a run of them.
        n_plain = 1 + len(chunks.plain)
        chunk_ends = np.flatnonzero(token_ids == 0)
        counted = token_ids != 0 if self.mark_gaps else word_ids[n_plain:][token_ids] != 0
        runs, run_offsets = keep_tokens(token_ids, chunk_ends, counted)
        runs = np.concatenate([np.arange(n_plain, dtype=np.int32), n_plain + runs])
        run_offsets = np.concatenate([np.arange(n_plain), n_plain + run_offsets])
        forms, starts = _expand(chunks.ids, runs, run_offsets)

        variants: Counter[str] = Counter()
        occurrences = np.bincount(forms[forms >= n_plain] - n_plain, minlength=len(tokens)).tolist()
        for spelling, key, count in zip(spellings, keys, occurrences, strict=True):
            if spelling != key:
                variants[spelling] += count
        return TokenBatch(
            words,
            word_ids.take(forms),
            starts[chunks.offsets].astype(np.int64),
            dict(variants),
            count_scripts(texts),
            sentences=starts[chunks.sentences],
            figures=starts[chunks.figures],
        )

    def _clean(self, text: str) -> str:
        if self.rules > 1:
            text = blank_placeholders(text, self.handles)
        return lower_shouted(clean_markup(text))

    def _pattern(self, ascii_only: bool) -> re.Pattern[str]:
        return token_pattern(ascii_only, self.mark_gaps, self.rules, self.handles)

    def _spellings(self, tokens: Iterable[str]) -> Iterator[str]:
        return map(spell_more if self.rules > 1 else spell, tokens)

    def _own_tokens(self, text: str) -> list[str]:
        assert self.function is not None
        tokens = self.function(text) if text else ()
        if isinstance(tokens, str | bytes) or not isinstance(tokens, Iterable):
            raise InputError(f"The tokenizer must return a list of strings, but returned {tokens!r:.60}.")
        return list(tokens)


def are_texts(documents: Sequence[Any]) -> bool:
    """Whether the documents are strings (or missing), as opposed to token lists."""
    return all(document is None or isinstance(document, str) for document in documents)


def _is_missing(document: Any) -> bool:
    return document is None or (isinstance(document, str) and not document.strip())


def _number_tokens(documents: Sequence[Any]) -> TokenBatch:
    for document in documents:
        if isinstance(document, bytes) or not isinstance(document, Iterable):
            raise InputError(f"A document must be a string or a list of tokens, not {document!r:.60}.")
    if any(isinstance(document, str) for document in documents):
        raise InputError("Some documents are strings and others are token lists. Give all in one form.")
    lists = [tokens if isinstance(tokens, list) else list(tokens) for tokens in documents]
    flat = list(chain([GAP], *lists))
    if not all(issubclass(kind, str) for kind in set(map(type, flat))):
        wrong = next(token for token in flat if not isinstance(token, str))
        raise InputError(f"Tokens must be strings, but one is {wrong!r:.60}.")
    words, ids = number_distinct(flat)
    batch = TokenBatch(words, ids[1:], offsets_of(list(map(len, lists))), verbatim=True)
    return replace(
        batch.renamed([str(word) if word.strip() else GAP for word in words]), verbatim=bool(flat[1:])
    )


def _expand(ids: np.ndarray, runs: np.ndarray, run_offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Replace each id by its run, ``runs[run_offsets[id] : run_offsets[id + 1]]``. Also gives the starts."""
    run_offsets = run_offsets.astype(np.int32)
    lengths = np.diff(run_offsets).take(ids)
    starts = offsets_of(lengths).astype(np.int32)
    places = np.repeat(run_offsets.take(ids) - starts[:-1], lengths)
    places += np.arange(len(places), dtype=np.int32)
    return runs.take(places), starts


def _find_in_order(tokens: Iterable[str], text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The place of each token in ``text[start:end]``, in any case; (0, 0) for one that is not there."""
    stretch = text[start:end].replace("İ", "i").lower()  # the only letter whose lower case is longer
    at = 0
    for token in tokens:
        found = stretch.find(token.replace("İ", "i").lower(), at, at + _SEARCH_WINDOW) if token else -1
        if found >= 0:
            at = found + len(token)
        yield (start + found, start + at) if found >= 0 else (0, 0)
