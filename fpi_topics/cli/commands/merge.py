"""Make one topic of several, in a new model."""

import argparse

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.edits import add_new_model_argument, print_edited
from fpi_topics.cli.models import add_model_argument, open_model, write_model
from fpi_topics.cli.topic_table import add_word_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    parser.add_argument("topics", metavar="K", type=int, nargs="+", help="the numbers of two or more topics")
    add_new_model_argument(parser)
    parser.add_argument("--name", help="what to call the merged topic")
    add_word_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, arguments.output)
    from fpi_topics.workflow import merge_topics, merged_numbers

    model = open_model(arguments)
    merged = merge_topics(model, arguments.topics, name=arguments.name)
    write_model(merged, arguments.output)
    numbers = merged_numbers(model, arguments.topics)
    was = [[old for old, new in enumerate(numbers) if new == topic] for topic in range(merged.n_topics)]
    print_edited(arguments, merged, was)
