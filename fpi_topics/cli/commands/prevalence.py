"""Show how much of each topic there is by group or over time, with bootstrap intervals."""

from __future__ import annotations

import argparse
import logging
from collections import defaultdict
from typing import TYPE_CHECKING, Any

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
from fpi_topics.errors import InputError
from fpi_topics.tables import write_csv

if TYPE_CHECKING:
    from fpi_topics.workflow import Prevalence
    from fpi_topics.workflow.prevalences.wording import GroupWord

notes = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    add_grouping_arguments(parser)
    add_table_arguments(parser, seeded="the bootstrap's")
    parser.add_argument(
        "--words", action="store_true", help="also list the words that set a topic apart in each group"
    )


def run(arguments: argparse.Namespace) -> None:
    check_table(arguments)
    if arguments.words and arguments.by is None:
        raise InputError("--words compares groups. Name their column with --by.")
    from fpi_topics.corpus.documents import list_names
    from fpi_topics.workflow import prevalence
    from fpi_topics.workflow.prevalences.ranges import binned_labels
    from fpi_topics.workflow.prevalences.wording import group_words

    model = open_model(arguments)
    topics = shown_topics(arguments, model.n_topics)
    corpus = read_input(arguments, model)
    if arguments.by is None and arguments.time is None:
        columns = f"The input has {list_names(corpus.metadata) or 'no columns beside the documents'}."
        raise InputError(f"Name a column of groups with --by, or of dates with --time. {columns}")
    options = grouping_options(arguments)
    if arguments.by is not None:
        options |= {
            "by": binned_labels(corpus.column(arguments.by), arguments.bins, is_column=True),
            "bins": 0,
        }
    found = prevalence(model, corpus, confidence=arguments.confidence, random_state=arguments.seed, **options)
    names = model.names
    records = [record for record in found.records() if record["topic"] in topics]
    for record in records:
        # Programs may read the table by position, so the name keeps its place after the interval.
        record |= {"name": names[record["topic"]], "unexplained": record.pop("unexplained")}
    if arguments.words:
        _add_words(records, group_words(model, corpus, options["by"], cluster=arguments.cluster, bins=0))
    if arguments.output:
        cells = ([", ".join(x) if isinstance(x, list) else x for x in record.values()] for record in records)
        write_csv(arguments.output, list(records[0]), cells)
    if arguments.json:
        facts = ("period", "confidence", "n_missing", "n_empty")
        print_json(
            {"n_documents": len(corpus)} | {fact: getattr(found, fact) for fact in facts} | {"rows": records}
        )
    elif arguments.output:
        notes.info("%s", _summary(found, len(corpus)))
    else:
        print_line(_summary(found, len(corpus)))
        for topic in topics:
            print_line()
            print_line(f"Topic {topic}: {names[topic]}")
            _print_rows([record for record in records if record["topic"] == topic], found, arguments)
        print_line()
        print_line("Text that belongs to no topic (the shares above include it)")
        _print_unexplained([record for record in records if record["topic"] == topic], found, arguments)


def _add_words(records: list[dict[str, Any]], distinctive: list[GroupWord]) -> None:
    words = defaultdict(list)
    for found in distinctive:
        words[found.topic, found.group].append(found.word)
    for record in records:
        record["words"] = words[record["topic"], record["group"]]


def _summary(found: Prevalence, n_documents: int) -> str:
    reasons = {"without a group or date": found.n_missing, "without a known word": found.n_empty}
    left_out = " and ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
    return f"{n_documents:,} documents" + (f"; left out: {left_out}" if left_out else "")


def _keys(found: Prevalence, arguments: argparse.Namespace) -> dict[str, str]:
    """The records' keys that name a row, with their headings."""
    titles = {"group": arguments.by, "period": found.period}
    return {key: title for key, title in titles.items() if title is not None}


def _print_unexplained(
    records: list[dict[str, Any]], found: Prevalence, arguments: argparse.Namespace
) -> None:
    keys = _keys(found, arguments)
    rows = [
        (*(record[key] for key in keys), f"{record['n_documents']:,}", f"{record['unexplained']:.0%}")
        for record in records
    ]
    print_table((*keys.values(), "documents", "unexplained"), rows)


def _print_rows(records: list[dict[str, Any]], found: Prevalence, arguments: argparse.Namespace) -> None:
    keys = _keys(found, arguments)
    rows = [
        (
            *(record[key] for key in keys),
            f"{record['n_documents']:,}",
            f"{record['share']:.1%}",
            "" if record["low"] is None else f"{record['low']:5.1%} to {record['high']:5.1%}",
            *([", ".join(record["words"])] if arguments.words else []),
        )
        for record in records
    ]
    figures = ("documents", "share", f"{100 * found.confidence:g}% interval")
    print_table((*keys.values(), *figures, *(["words that set it apart"] if arguments.words else [])), rows)
