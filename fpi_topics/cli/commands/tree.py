"""Group a model's topics into named themes, at every level or in one cut."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.models import add_model_argument, open_model, write_model
from fpi_topics.cli.output import print_json, print_table
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import positive
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from fpi_topics.workflow.tree import Theme


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    parser.add_argument("--cut", type=positive, metavar="N", help="show only N themes, with their topics")
    parser.add_argument("-o", "--output", metavar="NEW", help="save the cut as a model of N topics")


def run(arguments: argparse.Namespace) -> None:
    if arguments.output is not None:
        if arguments.cut is None:
            raise InputError("Say how many themes the new model is to have, with --cut N.")
        check_outputs(arguments, arguments.output)
    from fpi_topics.workflow import topic_tree

    model = open_model(arguments)
    tree = topic_tree(model, read_input(arguments, model))
    themes = None if arguments.cut is None else tree.themes(arguments.cut)
    if arguments.output is not None:
        write_model(tree.to_model(arguments.cut), arguments.output)
    if arguments.json:
        result: dict[str, Any] = {"n_topics": model.n_topics, "nodes": _records(tree.nodes)}
        if themes is not None:
            result |= {"cut": tree.cut(arguments.cut).tolist(), "themes": _records(themes)}
        print_json(result)
    elif themes is None:
        print_table(("cut", "topic", "share", "name"), _outline(tree.nodes))
    else:
        print_table(("theme", "topic", "share", "name"), _cut_rows(themes, tree.nodes))


def _records(themes: list[Theme]) -> list[dict[str, Any]]:
    return [{"id": k} | theme._asdict() | {"share": round(theme.share, 6)} for k, theme in enumerate(themes)]


def _outline(nodes: list[Theme]) -> Iterator[tuple[object, ...]]:
    """Each theme above its two parts, with the smallest cut that divides it."""
    waiting = [(len(nodes) - 1, 0)]
    while waiting:
        position, depth = waiting.pop()
        node = nodes[position]
        numbers = (len(nodes) - position + 1, "") if node.parts else ("", position)
        yield *numbers, f"{node.share:.1%}", "| " * depth + node.name
        waiting += [(part, depth + 1) for part in reversed(node.parts)]


def _cut_rows(themes: list[Theme], nodes: list[Theme]) -> Iterator[tuple[object, ...]]:
    for number, theme in enumerate(themes):
        yield number, "" if theme.parts else theme.topics[0], f"{theme.share:.1%}", theme.name
        for topic in sorted(theme.topics, key=lambda own: -nodes[own].share) if theme.parts else ():
            yield "", topic, f"{nodes[topic].share:.1%}", "| " + nodes[topic].name
