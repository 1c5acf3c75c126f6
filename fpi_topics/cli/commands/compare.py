"""Fit Joint FPI, GFPI, NMF, LDA and other methods to the same counts, and score them side by side."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.measures import add_measure_arguments, cell, heading
from fpi_topics.cli.messages import end_progress
from fpi_topics.cli.models import add_split_argument
from fpi_topics.cli.output import print_json, print_line, print_table
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.text_options import add_text_arguments, text_options
from fpi_topics.cli.topic_table import positive
from fpi_topics.errors import InputError, SolverError

if TYPE_CHECKING:
    from fpi_topics.comparison import Comparison

MEASURES = ("seconds", "npmi", "diversity", "perplexity", "nmi", "purity")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, embeds=False)
    parser.add_argument(
        "-k", "--topics", type=positive, required=True, metavar="K", help="the number of topics"
    )
    parser.add_argument(
        "--methods",
        type=lambda text: text.replace(",", " ").lower().split(),
        action="extend",
        metavar="NAME,NAME",
        help="of gfpi (Joint FPI), anchor-words, spa, snpa, paper (the paper's GFPI), plain-spa, "
        "plain-anchor-words, lsa-kmeans, nmf, gensim-lda and, if tomotopy is installed, gibbs-lda "
        "(default: all of these); also bfpi and sklearn-lda",
    )
    add_measure_arguments(parser)
    parser.add_argument("--show-topics", action="store_true", help="print each method's topics too")
    parser.add_argument("--csv", action="store_true", help="print the table as CSV")
    parser.add_argument("-o", "--output", metavar="FILE.csv", help="also save the table as CSV")
    add_text_arguments(parser)
    add_split_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from dataclasses import asdict

    if arguments.csv and (arguments.json or arguments.show_topics):
        raise InputError("--csv prints the table alone. To have it beside another output, give -o FILE.csv.")
    if arguments.output == "-":
        raise InputError("-o takes a file name. For CSV on standard output, give --csv.")
    if arguments.output:
        check_outputs(arguments, arguments.output)
    options, corpus = text_options(arguments), read_input(arguments)
    from fpi_topics.comparison import compare_methods

    comparison = compare_methods(
        corpus,
        arguments.topics,
        methods=arguments.methods,
        labels=arguments.label_column,
        n_words=arguments.words,
        ranking=arguments.ranking,
        random_state=arguments.seed,
        split=arguments.split,
        **options,
    )
    if arguments.json:
        print_json(asdict(comparison))
    elif arguments.csv:
        _write_csv(None, comparison)
    else:
        _print_comparison(comparison, arguments.label_column is not None, arguments.show_topics)
    if all(result.error for result in comparison.results):
        raise SolverError("No method gave a result; the reasons are in the table.")
    if arguments.output:
        _write_csv(arguments.output, comparison)


def _write_csv(path: str | None, comparison: Comparison) -> None:
    from fpi_topics.tables import write_csv

    end_progress()
    columns = ("method", *MEASURES, "error")
    write_csv(path, columns, ([getattr(result, name) for name in columns] for result in comparison.results))


def _print_comparison(comparison: Comparison, has_labels: bool, show_topics: bool) -> None:
    from fpi_topics.comparison.methods import SKIPPED, TITLES, label

    empty = f"{comparison.n_empty:,} empty, " if comparison.n_empty else ""
    print_line(
        f"{comparison.n_documents:,} documents ({empty}{comparison.n_held_out:,} held out), "
        f"{comparison.n_words:,} words, K = {comparison.n_topics}"
    )
    print_line()
    measures = [name for name in MEASURES if has_labels or name not in ("nmi", "purity")]
    print_table(
        ("method", *map(heading, measures), "algorithm"),
        [
            (row.method, *(cell(name, getattr(row, name)) for name in measures), TITLES[row.method])
            for row in comparison.results
        ],
    )
    print_line()
    print_line("Lower is better for seconds and perplexity, and higher for the rest.")
    for result in comparison.results:
        if result.error:
            outcome = "" if result.error.startswith(SKIPPED) else " failed"
            print_line(f"{label(result.method)}{outcome}: {result.error}")
    for result in comparison.results:
        if show_topics and result.words:
            print_line()
            print_table(("topic", label(result.method)), enumerate(map(", ".join, result.words)))
