"""Find the topics of a collection of texts, print them, and save the model."""

import argparse

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.embedding import read_embeddings
from fpi_topics.cli.models import add_pipeline_argument, add_split_argument, write_model
from fpi_topics.cli.output import print_json, print_line
from fpi_topics.cli.sources import add_source_arguments, open_source
from fpi_topics.cli.text_options import add_text_arguments, text_options
from fpi_topics.cli.topic_table import add_word_arguments, describe_topics, positive, print_topics
from fpi_topics.cli.verdicts import quick_check_lines
from fpi_topics.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument(
        "-k",
        "--topics",
        type=_n_topics,
        default="auto",
        metavar="K",
        help="the number of topics (default: auto)",
    )
    parser.add_argument("-o", "--output", metavar="MODEL", help="save the model in this file")
    parser.add_argument(
        "--seed-words",
        action="append",
        type=_seed_group,
        default=[],
        metavar="[NAME=]WORD,WORD",
        help="steer one topic towards these words, and name it; repeat for more topics",
    )
    add_word_arguments(parser)
    group = parser.add_argument_group("method")
    add_pipeline_argument(group)
    group.add_argument(
        "--method",
        choices=("gfpi", "bfpi", "anchor-words", "spa", "snpa"),
        default="gfpi",
        help="(default: gfpi, which is Joint FPI, or with --pipeline paper the paper's GFPI)",
    )
    group.add_argument(
        "--solver",
        choices=("auto", "search", "cbc", "cbc-cold"),
        default="auto",
        help="how facets are found (default: search, and CBC for any that it cannot support); "
        "cbc-cold gives CBC no start, and needs --pipeline paper",
    )
    group.add_argument("--no-refine", dest="refine", action="store_false", help="keep the simplex's vertices")
    group.add_argument(
        "--inference",
        choices=("likelihood", "least-squares"),
        help="how documents get their proportions (default: likelihood; --pipeline paper has least-squares)",
    )
    group.add_argument("--seed", type=int, default=0, help="the random state (default: 0)")
    add_text_arguments(parser)
    add_split_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.pipeline == "paper" and arguments.inference == "likelihood":
        raise InputError("The paper's pipeline finds proportions by least squares. Leave --inference out.")
    if arguments.output:
        check_outputs(arguments, arguments.output)
    from fpi_topics.model.core import fitting
    from fpi_topics.model.parameters import Parameters

    parameters = Parameters(
        n_topics=arguments.topics,
        method=arguments.method,
        solver=arguments.solver,
        refine=arguments.refine,
        random_state=arguments.seed,
        inference=arguments.inference or "likelihood",
        pipeline=arguments.pipeline,
        seed_words=_seed_words(arguments.seed_words),
        split=arguments.split,
        encoder=arguments.encoder,
        text=text_options(arguments),
    )
    embeddings = read_embeddings(arguments)
    with (
        open_source(arguments) as documents,
        fitting(parameters, documents, None, embeddings) as (model, counted),
    ):
        checks = [] if arguments.json else quick_check_lines(model, counted.blocks)
    if arguments.output:
        write_model(model, arguments.output)
    if arguments.json:
        print_json(describe_topics(model, arguments.words, arguments.ranking))
    else:
        print_topics(model, arguments.words, arguments.ranking)
        for line in checks and ["", *checks]:
            print_line(line)


def _n_topics(text: str) -> int | str:
    return text if text == "auto" else positive(text)


def _seed_group(text: str) -> tuple[str, list[str]]:
    name, _, listed = text.rpartition("=")
    words = [word.strip() for word in listed.split(",") if word.strip()]
    if not words:
        raise argparse.ArgumentTypeError("give some words, as in sport=goal,match")
    return name.strip(), words


def _seed_words(groups: list[tuple[str, list[str]]]) -> dict[str, list[str]] | None:
    """A group without a name is called after its words."""
    named = {name or ", ".join(words): words for name, words in groups}
    if len(named) < len(groups):
        raise InputError("Two --seed-words have the same name. List one topic's words together.")
    return named or None
