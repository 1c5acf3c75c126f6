"""Warn of settings that can have no effect on the documents at hand."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fpi_topics.corpus.text.entries import WILDCARD, key_of_pattern
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tally import Tally
from fpi_topics.corpus.text.words import fold, keys_of
from fpi_topics.errors import TopicWarning

if TYPE_CHECKING:
    from fpi_topics.corpus.text.vectorizer import Vectorizer

# The values that ask for nothing: of the settings that choose columns, and of those that read a text.
_CHOOSING: dict[str, tuple[Any, ...]] = {
    "stop_words": ("auto", None, ()),
    "extra_stop_words": ((),),
    "min_df": ("auto", 0, 1),
    "max_df": ("auto", 1.0),
    "max_words": ("auto", None),
    "word_forms": (None,),
    "phrases": (False,),
    "keep_boilerplate": (False,),
    "drop_confined": (False,),
}
_READING: dict[str, tuple[Any, ...]] = {"language": ("auto",), "tokenizer": (None,), "handles": (False,)}
_MAX_LISTED = 8


def warn_of_unused_settings(settings: TextSettings, vectorizer: "Vectorizer | None") -> None:
    """Warn if a count matrix is fitted with text settings. Without names, it has no ``vectorizer``."""
    if vectorizer is not None and not vectorizer.has_given_columns:
        return
    # Named columns let the model read text later on.
    idle = _CHOOSING | (_READING if vectorizer is None else {})
    names = [name for name, values in idle.items() if not _is_among(getattr(settings, name), values)]
    if names:
        _warn(
            f"{', '.join(names)} {'have' if names[1:] else 'has'} no effect on the fit of a count matrix, "
            "which keeps all its columns. Give the texts, or change the columns before the fit."
        )


def warn_of_idle_settings(settings: TextSettings, patterns: Mapping[str, str], tally: Tally) -> None:
    """Warn of what did nothing to some texts or tokens. ``patterns`` are those of the user's stop entries."""
    if settings.handles and tally.verbatim:
        _warn("handles has no effect on your own tokens, which are taken as they are.")
    if not patterns:
        return
    extra = [entry.strip() for entry in settings.extra_stop_words]
    # A published list has letters and numbers, which are left out anyway, and phrases that are not needed.
    suspect = {*extra, *(entry for entry in patterns if WILDCARD in entry)}
    present = set(map(fold, tally.items) if tally.verbatim else tally.items)
    absent = [
        entry
        for entry, pattern in patterns.items()
        if entry and entry in suspect and present.isdisjoint([*keys_of(entry), key_of_pattern(pattern)])
    ]
    if impossible := [entry for entry in absent if not patterns[entry]]:
        _warn(
            f"These stop entries can never match: {_listed(impossible)}. Numbers, single letters, signs, "
            f"addresses and handles are no words, and {WILDCARD} stands for other letters only in seed words."
        )
    if phrases := [entry for entry in absent if " " in patterns[entry]]:
        _warn(
            f"These stop entries remove nothing, since their words never stand together: {_listed(phrases)}. "
            "To leave out each word, give it as an entry of its own."
        )
    # With stems or lemmas, a word also stands for its other forms.
    if extra and absent == extra and not (impossible or phrases or settings.word_forms):
        _warn(f"None of the extra stop words is in the documents: {_listed(absent)}.")


def _is_among(value: Any, values: Sequence[Any]) -> bool:
    """The type matters, since 1 is one document and 1.0 is all of them."""
    return any(type(value) is type(other) and value == other for other in values)


def _listed(entries: Sequence[str]) -> str:
    more = f" and {len(entries) - _MAX_LISTED:,} more" if len(entries) > _MAX_LISTED else ""
    return ", ".join(map(repr, entries[:_MAX_LISTED])) + more


def _warn(message: str) -> None:
    warnings.warn(message, TopicWarning, stacklevel=3)
