"""Regress each topic's proportion on a formula of the input's columns, with robust intervals."""

from __future__ import annotations

import argparse
import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fpi_topics.atomic import atomic_path
from fpi_topics.cli.commands.scan import PLOT_FORMATS
from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.grouping import (
    add_grouping_arguments,
    add_table_arguments,
    check_table,
    grouping_options,
    shown_topics,
)
from fpi_topics.cli.models import add_model_argument, open_model
from fpi_topics.cli.output import print_json, print_line, print_table
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.regressing import FORMULA_HELP, add_regression_arguments, regression_options
from fpi_topics.errors import InputError, require
from fpi_topics.tables import write_csv

if TYPE_CHECKING:
    from fpi_topics.workflow.prevalences.effects import Curve, Effects

_FACTS = ("formula", "confidence", "adjust", "refits", "unshrink", "baselines", "cautions")
_COUNTS = ("n_used", "n_missing", "n_empty", "n_clusters")

notes = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    parser.add_argument("-f", "--formula", metavar="FORMULA", required=True, help=FORMULA_HELP)
    add_regression_arguments(parser)
    add_grouping_arguments(parser, ("date_order", "cluster"))
    add_table_arguments(parser, seeded="the refits'")
    parser.add_argument("--plot", metavar="FILE", help="also draw the effects, as png, svg or pdf")
    parser.add_argument(
        "--along", metavar="COLUMN", help="draw the curve along this column of numbers or dates"
    )


def run(arguments: argparse.Namespace) -> None:
    check_table(arguments)
    plot_format = _plot_format(arguments)
    from fpi_topics.workflow.prevalences.effects import estimate_effects

    model = open_model(arguments)
    topics, names, corpus = shown_topics(arguments, model.n_topics), model.names, read_input(arguments, model)
    found = estimate_effects(
        model,
        corpus,
        arguments.formula,
        confidence=arguments.confidence,
        random_state=arguments.seed,
        **regression_options(arguments),
        **grouping_options(arguments),
    )
    if plot_format:
        from fpi_topics.report.plots import plot_effects

        figure = plot_effects(model, found, along=arguments.along, topics=topics)
        with atomic_path(arguments.plot) as temporary:
            figure.savefig(temporary, format=plot_format)
    records = [
        record | {"name": names[record["topic"]]} for record in found.records() if record["topic"] in topics
    ]
    if arguments.output:
        write_csv(arguments.output, list(records[0]), (record.values() for record in records))
    if arguments.json:
        print_json(
            {"n_documents": len(corpus)}
            | {fact: getattr(found, fact) for fact in (*_COUNTS, *_FACTS)}
            | {"rows": records, "tests": [test._asdict() for test in found.tests if test.topic in topics]}
            | {"curves": [_curve(curve, topic) for topic in topics for curve in found.curves]}
        )
    elif arguments.output:
        notes.info("%s", _summary(found, len(corpus)))
    else:
        print_line(_summary(found, len(corpus)))
        compared = "".join(f" The baseline of {name} is {level}." for name, level in found.baselines.items())
        print_line(f"Effects are in points of share.{compared}")
        for topic in topics:
            print_line()
            print_line(f"Topic {topic}: {names[topic]}")
            _print_rows(found, topic, [record for record in records if record["topic"] == topic])


def _plot_format(arguments: argparse.Namespace) -> str | None:
    if not arguments.plot:
        if arguments.along:
            raise InputError("--along chooses what to draw. Name the picture's file with --plot.")
        return None
    if arguments.output and Path(arguments.output).resolve() == Path(arguments.plot).resolve():
        raise InputError("-o and --plot name the same file. Give each its own.")
    check_outputs(arguments, arguments.plot)
    if (suffix := Path(arguments.plot).suffix[1:].lower()) not in PLOT_FORMATS:
        raise InputError(f"Cannot draw {arguments.plot}: its name must end in .png, .svg or .pdf.")
    require("matplotlib", "plot", "--plot")
    return suffix


def _summary(found: Effects, n_documents: int) -> str:
    clusters = f" in {found.n_clusters:,} clusters" if found.n_clusters else ""
    topics = f"allow for {found.refits} refits" if found.refits else "take the topics as given"
    return f"{found.n_used:,} of {n_documents:,} documents{clusters}. The intervals {topics}."


def _print_rows(found: Effects, topic: int, records: list[dict[str, Any]]) -> None:
    rows = [
        (
            record["term"],
            _points(record["estimate"]),
            "" if record["low"] is None else f"{_points(record['low'])} to {_points(record['high'])}",
            *(
                ("", "")
                if record["term"] == "Intercept"
                else _p_values(record["p_value"], record["p_adjusted"])
            ),
        )
        for record in records
    ]
    rows += [
        (f"{test.term}, all {test.n_coefficients}", "", "", *_p_values(test.p_value, test.p_adjusted))
        for test in found.tests
        if test.topic == topic and test.n_coefficients > 1
    ]
    print_table(("term", "effect", f"{100 * found.confidence:g}% interval", "p", f"p ({found.adjust})"), rows)


def _points(share: float) -> str:
    """Two decimals, or two digits for a slope on a fine scale, such as one dollar of income."""
    return f"{100 * share:+.2f}" if abs(share) >= 1e-4 else f"{100 * share:+.2g}"


def _p_values(*values: float | None) -> list[str]:
    return ["" if value is None else f"{value:.3f}" if value >= 0.001 else "<0.001" for value in values]


def _curve(curve: Curve, topic: int) -> dict[str, Any]:
    figures = {"share": curve.means, "low": curve.lows, "high": curve.highs}
    values = [value if isinstance(value, float) else value.isoformat(" ") for value in curve.values]
    return {"topic": topic, "column": curve.column, "group": curve.group, "values": values} | {
        name: [None if math.isnan(value) else value for value in array[:, topic].tolist()]
        for name, array in figures.items()
    }
