"""The choices that turn text into counts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from fpi_topics.corpus.text.languages import language_codes
from fpi_topics.errors import InputError

_SWITCHES = ("phrases", "handles", "keep_boilerplate", "drop_confined")


@dataclass(frozen=True, kw_only=True)
class TextSettings:
    """How documents become word counts.

    Parameters
    ----------
    language : str, default "auto"
        The language chooses the stop words, the stemmer and the word segmenter. Give a code or an English
        name (``"de"``, ``"German"``), or several joined by commas, the main one first.
    stop_words : "auto", None or list of str, default "auto"
        These words are left out: the language's list, none, or your own list in its place.
    extra_stop_words : list of str
        These words are left out as well. An entry of several words is left out where they stand together.
    min_df, max_df : "auto", int or float, default "auto"
        A word is kept if it is in at least and at most this many documents (int) or this share (float).
    max_words : "auto", int or None, default "auto"
        Only this many words are kept, those in the most documents.
    word_forms : None, "stem" or "lemma"
        The inflected forms of a word are counted as one, and shown as a form that the corpus uses.
    phrases : bool, default False
        If this is true, a fixed phrase such as ``new york`` is counted as one word.
    tokenizer : callable, optional
        This is your own function from a text to its tokens, which are then taken as they are.
    handles : bool, default False
        If this is true, user names such as ``@someone`` are counted as words.
    keep_boilerplate : bool, default False
        If this is true, passages that many documents repeat word for word are counted like any other text.
    drop_confined : bool, default False
        If this is true, a word is left out when one document has nearly all its uses, as a novel has names.

    Examples
    --------
    >>> settings = TextSettings(language="German", extra_stop_words=["bzw"], min_df=5)
    >>> settings.language, settings.extra_stop_words
    ('de', ('bzw',))
    """

    language: str = "auto"
    stop_words: str | Iterable[str] | None = "auto"
    extra_stop_words: Iterable[str] = ()
    min_df: int | float | str = "auto"
    max_df: int | float | str = "auto"
    max_words: int | str | None = "auto"
    word_forms: str | None = None
    phrases: bool = False
    tokenizer: Callable[[str], Iterable[str]] | None = None
    handles: bool = False
    keep_boilerplate: bool = False
    drop_confined: bool = False

    def __post_init__(self) -> None:
        own_list = self.stop_words is not None and not _is_auto(self.stop_words)
        checked = {
            "language": "auto" if _is_auto(self.language) else ",".join(language_codes(self.language)),
            "stop_words": _words("stop_words", self.stop_words) if own_list else self.stop_words,
            "extra_stop_words": _words("extra_stop_words", self.extra_stop_words),
            "min_df": _frequency("min_df", self.min_df),
            "max_df": _frequency("max_df", self.max_df),
            "max_words": _size(self.max_words),
            **{name: _switch(name, getattr(self, name)) for name in _SWITCHES},
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        low, high = checked["min_df"], checked["max_df"]
        if type(low) is type(high) and not _is_auto(low) and low > high:  # type: ignore[operator]
            raise InputError(f"min_df ({low}) is above max_df ({high}), so no word could be kept.")
        if self.word_forms not in (None, "stem", "lemma"):
            raise InputError(f"word_forms must be None, 'stem' or 'lemma', not {self.word_forms!r}.")
        if self.tokenizer is not None and not callable(self.tokenizer):
            raise InputError(
                f"tokenizer must be a function from a text to its tokens, not {self.tokenizer!r}."
            )


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _words(name: str, words: Any) -> tuple[str, ...]:
    if words is None:
        return ()
    if isinstance(words, str | bytes) or not isinstance(words, Iterable):
        raise InputError(
            f"{name} must be a list of words, not {words!r}. A language's own list is chosen with language=."
        )
    listed = list(words)
    for word in listed:
        if not isinstance(word, str):
            raise InputError(f"{name} must hold only strings, but holds {word!r}.")
    return tuple(sorted(set(map(str, listed))))


def _frequency(name: str, value: Any) -> int | float | str:
    if _is_auto(value):
        return "auto"
    if isinstance(value, Real) and not isinstance(value, bool):
        allowed = float(value) > 0 or (name == "min_df" and value == 0)
        if allowed and isinstance(value, Integral):
            return int(value)
        if allowed and float(value) <= 1:
            return float(value)
    raise InputError(
        f"{name} must be 'auto', a number of documents (such as 5) or a share of them between 0 and 1 "
        f"(such as 0.5), not {value!r}."
    )


def _size(value: Any) -> int | str | None:
    if value is None or _is_auto(value):
        return value
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0:
        return int(value)
    raise InputError(f"max_words must be 'auto', None or a positive whole number, not {value!r}.")


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)
