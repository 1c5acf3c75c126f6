"""Show a model's topics, their verdicts and their typical documents."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.excerpts import print_document
from fpi_topics.cli.measures import add_seed_argument
from fpi_topics.cli.models import add_model_argument, add_optional_input, open_model
from fpi_topics.cli.output import print_json, print_line
from fpi_topics.cli.reading import read_input
from fpi_topics.cli.topic_table import add_word_arguments, describe_topics, print_heading
from fpi_topics.cli.verdicts import add_refits_argument, assess, tally, verdict_text
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from fpi_topics.corpus.documents import Corpus
    from fpi_topics.model.fitted import FittedModel

DEFAULT_DOCUMENTS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_optional_input(parser)
    parser.add_argument(
        "-t", "--topic", type=int, action="append", metavar="K", help="show only this topic; can be repeated"
    )
    parser.add_argument(
        "-n",
        "--documents",
        type=int,
        metavar="N",
        help=f"typical documents for each topic (default: {DEFAULT_DOCUMENTS}); more than that need INPUT",
    )
    add_word_arguments(parser)
    add_refits_argument(parser)
    add_seed_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from fpi_topics.checks import check_integer
    from fpi_topics.export.tables import topic_records
    from fpi_topics.topics.names import check_topic

    model = open_model(arguments)
    for topic in arguments.topic or ():
        check_topic(topic, model.n_topics)
    n_documents = DEFAULT_DOCUMENTS if arguments.documents is None else arguments.documents
    check_integer("--documents", n_documents, 0)
    n_kept = max(DEFAULT_DOCUMENTS, *map(len, model.examples))
    if not arguments.input and n_documents > n_kept:
        raise InputError(
            f"A model keeps at most {n_kept} documents for a topic. For more, give the documents too: "
            f"fpi-topics show MODEL INPUT -n {n_documents}."
        )
    if arguments.refits and not arguments.input:
        raise InputError("Refits need the documents: fpi-topics show MODEL INPUT.")
    records = topic_records(model, arguments.words, arguments.ranking)
    records = [records[topic] for topic in dict.fromkeys(arguments.topic or range(len(records)))]
    corpus = read_input(arguments, model) if arguments.input else None
    verdicts = assess(model, corpus, arguments)
    typical = None if corpus is None else _typical(model, corpus, n_documents)
    for record in records:
        record["verdict"] = verdicts[record["id"]].record()
        record["documents"] = record["documents"][:n_documents] if typical is None else typical[record["id"]]
    if arguments.json:
        print_json(describe_topics(model, arguments.words, arguments.ranking) | {"topics": records})
        return
    print_heading(model)
    for place, record in enumerate(records):
        if place:
            print_line()
        _print_topic(record)
    print_line()
    if corpus is None:
        print_line("The topics were not tested. To test them: fpi-topics show MODEL INPUT")
    else:
        print_line(tally(verdicts))


def _typical(model: FittedModel, corpus: Corpus, n: int) -> list[list[dict[str, Any]]]:
    """Each topic's typical documents or, if the model splits them, its typical passages."""
    from fpi_topics.corpus.counting.counted import excerpt
    from fpi_topics.corpus.passages import Passages, passages_of, sources_of
    from fpi_topics.topics.typical import most_typical, typicality

    rows = passages_of(corpus, model.split)
    placed, sources = model.place(rows, most=0, pooled=False), sources_of(rows)

    def record(row: int, topic: int) -> dict[str, Any]:
        share = round(float(placed.proportions[row, topic]), 6)
        found = {
            "id": rows.ids[row],
            "excerpt": excerpt(rows, row),
            "row": int(sources[row]),
            "proportion": share,
        }
        if isinstance(rows, Passages):
            found["start"], found["end"] = rows.spans[row].tolist()
        return found

    return [
        [record(row, topic) for row in (most_typical(scores, n).tolist() if n else ())]
        for topic, scores in enumerate(typicality(placed.proportions, placed.lengths).T)
    ]


def _print_topic(record: dict[str, Any]) -> None:
    print_line(f"Topic {record['id']}: {record['name']} ({record['share']:.1%})")
    print_line(f"  words: {', '.join(record['words'])}")
    print_line(f"  {verdict_text(record['verdict'])}")
    if facet := record["facet"]:
        moved = f", moved {facet['moved']:.2g} by CBC" if facet["moved"] else ""
        print_line(
            f"  facet: {facet['n_documents']:,} documents on it, {facet['n_inside']:,} inside, "
            f"{facet['n_outside']:,} outside; found by {facet['solver']}{moved}, "
            f"{'proved' if facet['optimal'] else 'not proved'} optimal{'; WEAK support' * facet['weak']}"
        )
    for document in record["documents"]:
        print_document(document["id"], document.get("proportion"), document["excerpt"], indent=2)
