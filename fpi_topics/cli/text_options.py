"""The flags that say how text becomes counts."""

import argparse
import logging
import os
import re
from typing import Any

# A file whose entries with spaces have more words than this, on average, is a list of single words.
LONGEST_PHRASE = 4

logger = logging.getLogger(__name__)


def add_text_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the text flags, as a group of their own."""
    group = parser.add_argument_group("text")
    group.add_argument(
        "--language", help="a code or name such as de or German, or several: de,en (default: detect)"
    )
    stop_words = group.add_mutually_exclusive_group()
    stop_words.add_argument(
        "--stop-words", metavar="FILE", help="your stop words, in place of the language's"
    )
    stop_words.add_argument("--no-stop-words", action="store_true", help="keep function words")
    group.add_argument(
        "--extra-stop-words",
        metavar="FILE|WORD,WORD",
        action="append",
        help="words or phrases to leave out besides the stop words",
    )
    for flag, extreme in (("--min-df", "least"), ("--max-df", "most")):
        group.add_argument(
            flag,
            type=_frequency,
            metavar="N|SHARE",
            help=f"keep words in at {extreme} N documents, or a share such as 0.1 or 10%% (default: adapt)",
        )
    group.add_argument("--max-words", type=int, metavar="N", help="keep only the N most widespread words")
    forms = group.add_mutually_exclusive_group()
    for flag, method in (("--stem", "stem"), ("--lemmas", "lemma")):
        forms.add_argument(
            flag,
            dest="word_forms",
            action="store_const",
            const=method,
            help=f"count words with the same {method} as one",
        )
    group.add_argument(
        "--phrases", action="store_const", const=True, help="count phrases like 'new york' as one"
    )
    group.add_argument(
        "--keep-handles",
        dest="handles",
        action="store_const",
        const=True,
        help="count @names and u/names as words",
    )


def text_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The ``TopicModel`` arguments for the flags that were given."""
    names = ("language", "min_df", "max_df", "max_words", "word_forms", "phrases", "handles")
    options = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    if arguments.no_stop_words:
        options["stop_words"] = None
    keep_phrases = bool(arguments.phrases)
    if arguments.stop_words is not None:
        options["stop_words"] = _read_entries(arguments.stop_words, keep_phrases)
    if arguments.extra_stop_words:
        options["extra_stop_words"] = [
            entry
            for given in arguments.extra_stop_words
            for entry in (
                _read_entries(given, keep_phrases) if _names_a_file(given) else _unquoted(_split(given))
            )
        ]
    return options


def word_files(arguments: argparse.Namespace) -> list[str]:
    """The files of stop words that `text_options` reads."""
    own = [] if arguments.stop_words is None else [arguments.stop_words]
    return own + list(filter(_names_a_file, arguments.extra_stop_words or ()))


def _frequency(text: str) -> int | float | str:
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
        return text if text == "auto" else int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number of documents nor a share") from None


def _names_a_file(entry: str) -> bool:
    return os.path.isfile(entry) or os.sep in entry or entry.lower().endswith((".txt", ".csv"))


def _read_entries(path: str, keep_phrases: bool) -> list[str]:
    """The entries of a file. Spaces part them only if it looks like a list that is written that way."""
    from fpi_topics.corpus import read_corpus

    lines = [str(line).strip() for line in read_corpus(path, format="lines")]
    lines = [line for line in lines if line and not line.startswith("#")]
    entries = [entry for line in lines for entry in _split(line)]
    spaced = [entry for entry in entries if " " in entry and not entry.startswith('"')]
    if spaced and not keep_phrases:
        lengths = [len(entry.split()) for entry in spaced]
        is_only_line = len(entries) == 1 and lengths[0] > 2
        if is_only_line or sum(lengths) > LONGEST_PHRASE * len(lengths):
            logger.info("Spaces separate the stop words of %s. Put a phrase in double quotes.", path)
            entries = [part for entry in entries for part in re.findall(r'"[^"]*"|\S+', entry)]
        else:
            logger.info(
                "%r in %s is taken as a phrase. Commas or line breaks separate words.", spaced[0], path
            )
    return _unquoted(entries)


def _split(line: str) -> list[str]:
    """A line's entries, which are parted by commas and tabs outside double quotes."""
    return [entry.strip() for entry in re.findall(r'(?:(?<![^\s,])"[^"]*"(?![^\s,])|[^,\t])+', line)]


def _unquoted(entries: list[str]) -> list[str]:
    return [bare for entry in entries if (bare := entry.strip(' "'))]
