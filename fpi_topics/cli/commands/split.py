"""Make several topics of one, in a new model. The other topics keep their numbers and names."""

import argparse

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.edits import add_new_model_argument, print_edited
from fpi_topics.cli.models import add_model_argument, open_model, write_model
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import add_word_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    parser.add_argument("-t", "--topic", type=int, metavar="K", required=True, help="the topic to split")
    parser.add_argument("--into", type=int, default=2, metavar="N", help="the number of parts (default: 2)")
    add_new_model_argument(parser)
    add_word_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, arguments.output)
    from fpi_topics.workflow import split_topic

    model, topic = open_model(arguments), arguments.topic
    edited = split_topic(model, read_input(arguments, model), topic, arguments.into)
    write_model(edited, arguments.output)
    was = [*range(model.n_topics), *[topic] * (arguments.into - 1)]
    before = [None if old == topic else model.shares[old] for old in was]
    print_edited(arguments, edited, [[old] for old in was], before)
