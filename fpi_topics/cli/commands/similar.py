"""Find the documents most like one of them, or like a text of your own."""

import argparse

from fpi_topics.cli.excerpts import print_document
from fpi_topics.cli.models import add_model_argument, open_model
from fpi_topics.cli.output import print_json
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import positive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    wanted = parser.add_mutually_exclusive_group(required=True)
    wanted.add_argument("--to", metavar="ID", help="the id of a document of INPUT")
    wanted.add_argument("--text", metavar="TEXT", help="some words, or a whole text")
    parser.add_argument(
        "-n", "--documents", type=positive, default=10, metavar="N", help="how many to find (default: 10)"
    )


def run(arguments: argparse.Namespace) -> None:
    from fpi_topics.workflow import similar_documents

    matches = similar_documents(
        (model := open_model(arguments)),
        read_input(arguments, model),
        to=arguments.to,
        text=arguments.text,
        n=arguments.documents,
    )
    if arguments.json:
        print_json({"documents": [match._asdict() | {"score": round(match.score, 6)} for match in matches]})
        return
    for match in matches:
        print_document(match.id, match.score, match.excerpt)
