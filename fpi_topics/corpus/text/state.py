"""Settings and a lexicon as JSON, and back with every member checked."""

import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from fpi_topics.corpus.text.languages import NAMES
from fpi_topics.corpus.text.lexicon import Lexicon
from fpi_topics.corpus.text.minorities import LocalStopWords
from fpi_topics.corpus.text.repeats.removal import Repeat
from fpi_topics.corpus.text.segmenters import SEGMENTED_LANGUAGES
from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.tokens import RULES
from fpi_topics.errors import InputError

# A state has the version of the rules that its model counts by, so an old model stays old when saved again.
VERSION = RULES
_SETTINGS = [setting.name for setting in fields(TextSettings) if setting.name != "tokenizer"]
_LATER_SETTINGS = ("handles", "keep_boilerplate", "drop_confined")  # which the first rules lack


def write_state(
    settings: TextSettings, lexicon: Lexicon, segmenters: tuple[str, ...], needs_tokenizer: bool
) -> dict[str, Any]:
    """Only lists, dicts, strings and numbers, in an order that does not vary from run to run."""
    values = {name: getattr(settings, name) for name in _SETTINGS}
    own = {key for column, key in enumerate(lexicon.words) if lexicon.columns.get(key) == column}
    state = {
        "version": lexicon.rules,
        "settings": {
            name: list(value) if isinstance(value, tuple) else value for name, value in values.items()
        },
        "needs_tokenizer": needs_tokenizer,
        "segmenters": list(segmenters),
        "languages": list(lexicon.languages),
        "words": list(lexicon.words),
        "other_keys": {key: lexicon.columns[key] for key in sorted(lexicon.columns.keys() - own)},
        "shown_only": sorted(set(lexicon.words) - own),
        "stop_words": sorted(lexicon.stop_words),
        "too_common": sorted(lexicon.too_common),
        "phrases": [[list(pair) for pair in pairs] for pairs in lexicon.phrases],
        "roots": dict(sorted(lexicon.roots.items())),
        "verbatim": lexicon.verbatim,
    }
    if lexicon.rules > 1:
        state["local_stop_words"] = [list(map(sorted, entry)) for entry in lexicon.local_stop_words]
        state["entries"] = list(lexicon.entries)
        state["repeats"] = list(map(list, lexicon.repeats))
    return state


def read_state(state: Any, tokenizer: Any) -> tuple[TextSettings, Lexicon, tuple[str, ...], bool]:
    """The arguments that `write_state` was given."""
    if not isinstance(state, dict):
        raise InputError("The saved text settings are damaged: they are not a JSON object.")

    def member(name: str, is_valid: Callable[[Any], bool]) -> Any:
        if name not in state or not is_valid(state[name]):
            raise InputError(f"The saved text settings are damaged: {name!r} is missing or malformed.")
        return state[name]

    rules = member("version", lambda version: type(version) is int and version > 0)
    if rules > VERSION:
        raise InputError("The text settings were saved by a newer fpi_topics. Upgrade it to load this model.")
    values = member(
        "settings", lambda values: isinstance(values, dict) and {*values, *_LATER_SETTINGS} == set(_SETTINGS)
    )
    settings = TextSettings(**values, tokenizer=tokenizer)
    words = member("words", lambda words: _are_strings(words) and 0 < len(set(words)) == len(words))

    def are_columns(columns: Any) -> bool:
        if not isinstance(columns, dict):
            return False
        return all(type(column) is int and 0 <= column < len(words) for column in columns.values())

    shown_only = set(member("shown_only", _are_strings))
    own = {word: column for column, word in enumerate(words) if word not in shown_only}
    local = member("local_stop_words", _are_pairs_of_lists) if rules > 1 else []
    lexicon = Lexicon(
        words=list(words),
        columns=own | member("other_keys", are_columns),
        stop_words=frozenset(member("stop_words", _are_strings)),
        too_common=frozenset(member("too_common", _are_strings)),
        languages=tuple(member("languages", lambda codes: _are_strings(codes) and set(codes) <= set(NAMES))),
        phrases=[[(left, right) for left, right in pairs] for pairs in member("phrases", _are_phrases)],
        word_forms=settings.word_forms,
        roots=dict(member("roots", are_columns)),
        verbatim=member("verbatim", _is_switch),
        rules=rules,
        local_stop_words=tuple(LocalStopWords(frozenset(signs), frozenset(keys)) for signs, keys in local),
        entries=tuple(member("entries", _are_patterns)) if rules > 1 else (),
        repeats=tuple(Repeat(*own) for own in member("repeats", _are_repeats)) if rules > 1 else (),
    )
    segmenters = member(
        "segmenters", lambda codes: _are_strings(codes) and set(codes) <= {*SEGMENTED_LANGUAGES}
    )
    return settings, lexicon, tuple(segmenters), member("needs_tokenizer", _is_switch)


def _is_switch(value: Any) -> bool:
    return isinstance(value, bool)


def _are_strings(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _are_patterns(value: Any) -> bool:
    return _are_strings(value) and all(re.fullmatch("[^ ]+(?: {1,2}[^ ]+)+", pattern) for pattern in value)


def _are_repeats(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(own, list) and list(map(type, own)) == [str, int, bool] and _are_patterns(own[:1])
        for own in value
    )


def _are_pairs_of_lists(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(pair, list) and len(pair) == 2 and all(map(_are_strings, pair)) for pair in value
    )


def _are_phrases(rounds: Any) -> bool:
    return isinstance(rounds, list) and all(
        isinstance(pairs, list) and all(_are_strings(pair) and len(pair) == 2 for pair in pairs)
        for pairs in rounds
    )
