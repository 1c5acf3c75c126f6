"""A model's topics as the commands print them."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.output import print_line, print_table

if TYPE_CHECKING:
    from fpi_topics.model.fitted import FittedModel


def add_word_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose the words shown for a topic."""
    parser.add_argument(
        "--words", type=positive, default=10, metavar="N", help="words for each topic (default: 10)"
    )
    parser.add_argument(
        "--ranking",
        choices=("relevance", "probability", "frex"),
        default="relevance",
        help="how a topic's words are ranked (default: relevance)",
    )


def positive(text: str) -> int:
    """An argument type: a whole number of at least one."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def describe_topics(model: FittedModel, n_words: int, ranking: str) -> dict[str, Any]:
    """What ``fit --json`` prints."""
    words = model.top_words(n_words, ranking=ranking)
    return {
        "n_documents": model.n_documents,
        "n_empty": model.n_empty,
        "n_words": model.n_words,
        "unexplained": None if model.unexplained is None else round(model.unexplained, 6),
        "split": model.split,
        "boilerplate": [repeat._asdict() for repeat in model.repeats],
        "topics": [
            {"id": topic, "share": round(float(share), 6), "words": words[topic]}
            for topic, share in enumerate(model.shares)
        ],
    }


def print_heading(model: FittedModel) -> None:
    """One line on the size of the corpus and the model, and on the text that the topics leave out."""
    empty = f" ({model.n_empty:,} empty)" if model.n_empty else ""
    empty += "" if model.n_passages is None else f" in {model.n_passages:,} passages"
    topics = f"{model.n_topics} topic{'s' * (model.n_topics > 1)}"
    rest = "" if model.unexplained is None else f"; {model.unexplained:.0%} of the text belongs to no topic"
    print_line(f"{model.n_documents:,} documents{empty}, {model.n_words:,} words, {topics}{rest}")
    print_line()


def print_topics(model: FittedModel, n_words: int, ranking: str) -> None:
    """A heading, then a line for each topic, led by the user's name for it if it has one."""
    print_heading(model)
    rows = [
        (topic, f"{model.shares[topic]:.1%}", (f"[{name}] " if name else "") + ", ".join(words))
        for topic, (name, words) in enumerate(
            zip(model.given_names, model.top_words(n_words, ranking=ranking), strict=True)
        )
    ]
    print_table(("topic", "share", "words"), rows)
