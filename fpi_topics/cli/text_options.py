"""The flags that say how text becomes counts."""

import argparse
import logging
import os
import re
from typing import Any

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
        help="words to leave out besides the stop words; a phrase goes in double quotes",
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
    for flag, meaning in (
        ("--keep-boilerplate", "count footers, retweets and other repeated passages like any other text"),
        ("--drop-confined", "leave out words that one document has nearly to itself, as a novel has names"),
    ):
        group.add_argument(flag, action="store_const", const=True, help=meaning)


def text_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The ``TopicModel`` arguments for the flags that were given."""
    names: tuple[str, ...] = ("language", "min_df", "max_df", "max_words", "word_forms", "phrases", "handles")
    names += ("keep_boilerplate", "drop_confined")
    options = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    if arguments.no_stop_words:
        options["stop_words"] = None
    keep_phrases = bool(arguments.phrases)
    if arguments.stop_words is not None:
        options["stop_words"] = _entries(_read_lines(arguments.stop_words), keep_phrases)
    if arguments.extra_stop_words:
        given = (_read_lines(own) if _names_a_file(own) else [own] for own in arguments.extra_stop_words)
        options["extra_stop_words"] = _entries([line for lines in given for line in lines], keep_phrases)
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


def _read_lines(path: str) -> list[str]:
    from fpi_topics.corpus.readers import files, read_corpus

    files.logger.disabled = True  # It would call the lines documents.
    try:
        lines = list(map(str, read_corpus(path, format="lines")))
    finally:
        files.logger.disabled = False
    return [line for line in lines if not line.lstrip().startswith("#")]


def _entries(lines: list[str], keep_phrases: bool) -> list[str]:
    """Outside double quotes, commas and tabs part the entries. So do spaces, unless ``keep_phrases``."""
    quoted = r'(?<![^\s,])"[^"]*"(?![^\s,])'
    entries = [entry.strip() for line in lines for entry in re.findall(rf"(?:{quoted}|[^,\t])+", line)]
    if not keep_phrases:
        parted = [re.findall(rf"{quoted}|\S+", entry) for entry in entries]
        if spaced := [entry for entry, parts in zip(entries, parted, strict=True) if len(parts) > 1]:
            logger.info(
                "Each word of %r is a stop word of its own. To leave out only the phrase, put it in double "
                "quotes, or give --phrases.",
                spaced[0][:60],
            )
        entries = [part for parts in parted for part in parts]
    return [bare for entry in entries if (bare := entry.strip(' "'))]
