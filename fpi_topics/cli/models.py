"""The model that a command fits or starts from, and the documents that may come with it."""

from __future__ import annotations

import argparse
import warnings
from typing import TYPE_CHECKING

from fpi_topics.cli.reading import add_input_arguments
from fpi_topics.errors import TopicWarning

if TYPE_CHECKING:
    from fpi_topics.model.fitted import FittedModel


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    """Add the positional MODEL."""
    parser.add_argument("model", metavar="MODEL", help="a model saved by fit")


def add_optional_input(parser: argparse.ArgumentParser) -> None:
    """Add an INPUT that may be left out, and is then None."""
    add_input_arguments(parser, required=False)
    parser.usage = "%(prog)s MODEL [INPUT ...] [options]"


def add_pipeline_argument(parser: argparse._ActionsContainer) -> None:
    """Add the flag that chooses between the default fit and the paper's."""
    parser.add_argument(
        "--pipeline",
        choices=("text", "paper"),
        default="text",
        help="paper takes the paper's steps alone, with no reweighting and no refinement (default: text)",
    )


def add_split_argument(parser: argparse.ArgumentParser) -> None:
    """Add the flag that cuts long documents into passages."""
    parser.add_argument(
        "--split",
        type=_split,
        default="auto",
        metavar="N|paragraphs|none",
        help="fit passages of about N words, or paragraphs, or whole documents "
        "(default: auto, which is 200 words if many documents are long)",
    )


def _split(text: str) -> str | int | None:
    if text.isdecimal() and int(text) > 0:
        return int(text)
    if text.lower() not in ("auto", "paragraphs", "none"):
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, none, paragraphs or a number of words")
    return None if text.lower() == "none" else text.lower()


def open_model(arguments: argparse.Namespace) -> FittedModel:
    """Load MODEL, with the encoder that the flags name."""
    from dataclasses import replace

    from fpi_topics.model.storage import load_model

    model = load_model(arguments.model)
    if (encoder := getattr(arguments, "encoder", None)) is None:
        return model
    if model.meaning is None:
        warnings.warn(
            "The model was fitted without embeddings, so the encoder has no effect.",
            TopicWarning,
            stacklevel=2,
        )
        return model
    return replace(model, parameters=replace(model.parameters, encoder=encoder))


def write_model(model: FittedModel, path: str) -> None:
    """Save a model."""
    from fpi_topics.model.storage import save_model

    save_model(model, path)
