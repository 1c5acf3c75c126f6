"""Take topics out, in a new model. Their documents then count towards the other topics."""

import argparse

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.edits import add_new_model_argument, print_edited
from fpi_topics.cli.models import add_model_argument, open_model, write_model
from fpi_topics.cli.output import print_line
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import add_word_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    parser.add_argument(
        "-t",
        "--topic",
        type=int,
        action="append",
        metavar="K",
        required=True,
        help="a topic to drop; can be repeated",
    )
    add_new_model_argument(parser)
    add_word_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, arguments.output)
    from fpi_topics.workflow import drop_topics

    model = open_model(arguments)
    edited = drop_topics(model, read_input(arguments, model), arguments.topic)
    write_model(edited, arguments.output)
    kept = [old for old in range(model.n_topics) if old not in arguments.topic]
    print_edited(arguments, edited, [[old] for old in kept], model.shares[kept].tolist())
    if not arguments.json:
        print_line()
        print_line(
            f"No document was removed: the dropped {1 - model.shares[kept].sum():.1%} now counts towards "
            "these topics, whether or not it is about them."
        )
