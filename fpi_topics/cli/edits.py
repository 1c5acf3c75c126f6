"""What the commands that edit a model share: where the new one goes, and how its topics are shown."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fpi_topics.cli.output import print_json, print_table
from fpi_topics.cli.topic_table import describe_topics, print_heading

if TYPE_CHECKING:
    from fpi_topics.model.fitted import FittedModel


def add_new_model_argument(parser: argparse.ArgumentParser) -> None:
    """Add the required -o NEW."""
    parser.add_argument(
        "-o", "--output", metavar="NEW", required=True, help="save the new model in this file"
    )


def print_edited(
    arguments: argparse.Namespace,
    model: FittedModel,
    was: Sequence[list[int]],
    shares_before: Sequence[float | None] | None = None,
) -> None:
    """The edited model's topics, each with its old numbers and, if they were measured anew, its old share."""
    result = describe_topics(model, arguments.words, arguments.ranking)
    rows = []
    for number, (topic, name) in enumerate(zip(result["topics"], model.names, strict=True)):
        topic |= {"name": name, "was": was[number]}
        rows.append([number, "+".join(map(str, was[number])), f"{topic['share']:.1%}"])
        if shares_before is not None:
            before = shares_before[number]
            topic["share_before"] = None if before is None else round(float(before), 6)
            rows[-1].append("-" if before is None else f"{before:.1%}")
        rows[-1].append((f"[{name}] " if model.given_names[number] else "") + ", ".join(topic["words"]))
    if arguments.json:
        print_json(result)
        return
    print_heading(model)
    print_table(("topic", "was", "share", *(() if shares_before is None else ("before",)), "words"), rows)
