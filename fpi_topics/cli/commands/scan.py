"""Fit a range of numbers of topics, and score them side by side."""

import argparse
from pathlib import Path

from fpi_topics.atomic import atomic_path
from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.measures import add_seed_argument, cell, heading
from fpi_topics.cli.models import add_pipeline_argument, add_split_argument
from fpi_topics.cli.output import print_json, print_line, print_table
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.text_options import add_text_arguments, text_options
from fpi_topics.cli.topic_table import positive
from fpi_topics.errors import InputError, require

PLOT_FORMATS = ("png", "svg", "pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, embeds=False)
    parser.add_argument(
        "-k",
        "--topics",
        type=_numbers,
        metavar="K,K|FROM:TO[:STEP]",
        help="such as 5,10,20 or 5:50:5 (default: a range around the automatic choice)",
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw the scores, as png, svg or pdf")
    add_pipeline_argument(parser)
    add_seed_argument(parser)
    add_text_arguments(parser)
    add_split_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.plot:
        check_outputs(arguments, arguments.plot)
        if (plot_format := Path(arguments.plot).suffix[1:].lower()) not in PLOT_FORMATS:
            raise InputError(f"Cannot draw {arguments.plot}: its name must end in .png, .svg or .pdf.")
        require("matplotlib", "plot", "--plot")
    options, corpus = text_options(arguments), read_input(arguments)
    from fpi_topics.workflow import scan_topic_counts

    rows = scan_topic_counts(
        corpus,
        arguments.topics,
        random_state=arguments.seed,
        pipeline=arguments.pipeline,
        split=arguments.split,
        **options,
    )
    if arguments.plot:
        from fpi_topics.report.plots import plot_topic_counts

        with atomic_path(arguments.plot) as temporary:
            plot_topic_counts(rows).savefig(temporary, format=plot_format)
    if arguments.json:
        print_json({"scores": [row._asdict() for row in rows]})
        return
    measures = ("perplexity", "npmi", "diversity")
    print_table(
        ("topics", *map(heading, measures), "weak", ""),
        [
            (
                row.n_topics,
                *map(cell, measures, (row.perplexity, row.coherence, row.diversity)),
                row.n_weak,
                "automatic choice" if row.suggested else "",
            )
            for row in rows
        ],
    )
    print_line()
    print_line(
        "Perplexity is of held-out documents; lower is better. Higher is better for NPMI and diversity."
    )


def _numbers(text: str) -> list[int]:
    if ":" not in text:
        return [positive(part.strip()) for part in text.split(",")]
    first, last, *step = map(positive, text.split(":", 2))
    if last < first:
        raise argparse.ArgumentTypeError(f"the range {text} is empty")
    return list(range(first, last + 1, *step))
