"""Write a page about a model's topics: one HTML file that works offline."""

import argparse
from pathlib import Path

from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.grouping import add_grouping_arguments, grouping_options
from fpi_topics.cli.models import add_model_argument, open_model
from fpi_topics.cli.output import print_json, print_line
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.regressing import FORMULA_HELP, add_regression_arguments, regression_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    parser.add_argument("-o", "--output", metavar="OUT.html", required=True, help="the page to write")
    parser.add_argument("--title", metavar="TEXT", help="the page's heading (default: from the input's name)")
    parser.add_argument(
        "--no-text",
        dest="include_text",
        action="store_false",
        help="leave out the documents' text and ids, for a reader who may not see them",
    )
    parser.add_argument(
        "--no-verdicts",
        dest="verdicts",
        action="store_false",
        help="do not test the topics, which saves the time of a few fits",
    )
    add_grouping_arguments(parser)
    group = parser.add_argument_group("a section of effects")
    group.add_argument("-f", "--formula", metavar="FORMULA", help=FORMULA_HELP)
    add_regression_arguments(group)


def run(arguments: argparse.Namespace) -> None:
    inputs = [arguments.input] if isinstance(arguments.input, str) else arguments.input
    check_outputs(arguments, arguments.output)
    from fpi_topics.report import write_report

    written = write_report(
        (model := open_model(arguments)),
        read_input(arguments, model),
        arguments.output,
        title=arguments.title or _title(inputs),
        include_text=arguments.include_text,
        verdicts=arguments.verdicts,
        formula=arguments.formula,
        effect_options=regression_options(arguments),
        **grouping_options(arguments),
    )
    if arguments.json:
        print_json(written)
    else:
        print_line(
            f"Wrote {arguments.output} ({written['n_bytes'] / 1e6:.2f} MB). {_contents(written, arguments)}"
        )


def _title(inputs: list[str]) -> str | None:
    """The name of a single file or folder, but never the path to it."""
    source = Path(inputs[0])
    return (
        f"Topics in {source.resolve().name}"
        if len(inputs) == 1 and (source.is_file() or source.is_dir())
        else None
    )


def _contents(written: dict[str, int], arguments: argparse.Namespace) -> str:
    """What the sender of the file should know."""
    if not arguments.include_text:
        return "It holds no document's text or id."
    cut = f", {written['n_shortened']:,} of them shortened" if written["n_shortened"] else ""
    return f"It holds the text of {written['n_included']:,} of the {written['n_documents']:,} documents{cut}."
