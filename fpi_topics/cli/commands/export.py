"""Write a model for other tools: gensim, pyLDAvis, CSV or JSON."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING

from fpi_topics.atomic import atomic_path
from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.models import add_model_argument, add_optional_input, open_model
from fpi_topics.cli.output import print_json, print_line
from fpi_topics.cli.reading import read_input
from fpi_topics.cli.topic_table import add_word_arguments
from fpi_topics.errors import InputError
from fpi_topics.tables import write_csv

if TYPE_CHECKING:
    from fpi_topics.model.fitted import FittedModel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_optional_input(parser)
    parser.add_argument(
        "--to",
        required=True,
        type=str.lower,
        choices=("gensim", "pyldavis", "csv", "json"),
        help="the format; with INPUT, gensim also gets the documents as a bag-of-words corpus",
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="the file (default for csv and json: print it)")
    parser.add_argument(
        "--table",
        choices=("words", "topics", "matrix"),
        help="for csv: each topic's best words (default), a row for each topic, or all words x topics",
    )
    add_word_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    output = None if arguments.output == "-" else arguments.output
    _check_arguments(arguments, output)
    from fpi_topics.export import save_gensim, save_pyldavis
    from fpi_topics.export.gensim import files_beside

    if output is None:
        _write_plain(open_model(arguments), None, arguments)
        return
    beside = files_beside(output, with_corpus=bool(arguments.input)) if arguments.to == "gensim" else []
    check_outputs(arguments, output, *beside)
    model, files = open_model(arguments), [output]
    if arguments.to == "gensim":
        files = list(
            map(str, save_gensim(model, output, read_input(arguments, model) if arguments.input else None))
        )
    elif arguments.to == "pyldavis":
        save_pyldavis(model, output)
    else:
        _write_plain(model, output, arguments)
    if arguments.json:
        print_json({"format": arguments.to, "files": files})
        return
    print_line(f"Wrote {', '.join(files)}.")
    if arguments.to == "gensim":
        print_line(f"Keep them together, and open the model with gensim.models.LdaModel.load({output!r}).")


def _check_arguments(arguments: argparse.Namespace, output: str | None) -> None:
    if output is None and arguments.to in ("gensim", "pyldavis"):
        raise InputError(f"--to {arguments.to} writes to a file. Name it with -o.")
    if output is None and arguments.to == "csv" and arguments.json:
        raise InputError("Both the table and --json would go to standard output. Give -o, or --to json.")
    if arguments.table and arguments.to != "csv":
        raise InputError("--table chooses among the tables of --to csv. Leave it out for other formats.")
    if arguments.input and arguments.to != "gensim":
        raise InputError(
            f"--to {arguments.to} needs no INPUT. For documents' proportions, run 'fpi-topics transform'."
        )


def _write_plain(model: FittedModel, output: str | None, arguments: argparse.Namespace) -> None:
    from fpi_topics.export.tables import table_columns, to_dict

    if arguments.to == "csv":
        columns = table_columns(model, arguments.table or "words", arguments.words, arguments.ranking)
        write_csv(output, list(columns), zip(*columns.values(), strict=True))
        return
    described = to_dict(model, n_words=arguments.words, ranking=arguments.ranking)
    if output is None:
        print_json(described)
        return
    with atomic_path(output) as temporary:
        temporary.write_text(json.dumps(described) + "\n", encoding="ascii")
