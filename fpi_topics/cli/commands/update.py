"""Let a model learn from new documents and their new words. Topics keep their numbers and names."""

import argparse

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.edits import add_new_model_argument
from fpi_topics.cli.models import add_model_argument, open_model, write_model
from fpi_topics.cli.output import print_json, print_line
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import add_word_arguments, describe_topics, print_topics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    add_new_model_argument(parser)
    parser.add_argument(
        "--add-topics", action="store_true", help="add a topic for each new subject in the documents"
    )
    add_word_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, arguments.output)
    from fpi_topics.workflow import update_model

    model = open_model(arguments)
    updated = update_model(model, read_input(arguments, model), add_topics=arguments.add_topics)
    write_model(updated, arguments.output)
    n_documents = updated.n_documents - model.n_documents
    n_words = updated.n_words - model.n_words
    new_topics = list(range(model.n_topics, updated.n_topics))
    if arguments.json:
        added = {"n_new_documents": n_documents, "n_new_words": n_words, "new_topics": new_topics}
        print_json(describe_topics(updated, arguments.words, arguments.ranking) | added)
    else:
        topics = f" New topics: {', '.join(map(str, new_topics)) or 'none'}." if arguments.add_topics else ""
        print_line(f"New documents: {n_documents:,}. New words: {n_words:,}.{topics}")
        print_topics(updated, arguments.words, arguments.ranking)
