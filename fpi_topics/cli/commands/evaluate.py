"""Score a model on documents: coherence, diversity, perplexity, labels, stability and verdicts."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.measures import add_measure_arguments, cell, heading
from fpi_topics.cli.models import add_model_argument, open_model
from fpi_topics.cli.output import print_json, print_line, print_table
from fpi_topics.cli.reading import add_input_arguments, read_input
from fpi_topics.cli.topic_table import positive
from fpi_topics.cli.verdicts import add_refits_argument, assess, print_verdicts
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from fpi_topics.corpus import Corpus
    from fpi_topics.scoring import Scores

DEFAULT_RESAMPLES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_input_arguments(parser)
    add_measure_arguments(parser)
    parser.add_argument(
        "--reference", metavar="PATH", help="measure coherence on these documents, not on INPUT"
    )
    parser.add_argument("--reference-text-column", metavar="NAME", help="the reference's column of text")
    parser.add_argument(
        "--stability", action="store_true", help="refit on 80%% resamples of INPUT, and compare"
    )
    parser.add_argument(
        "--resamples",
        type=positive,
        metavar="N",
        help=f"the number of those refits; implies --stability (default: {DEFAULT_RESAMPLES})",
    )
    add_refits_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    from fpi_topics.scoring import evaluate_model

    model, reference = open_model(arguments), _read_reference(arguments)
    corpus = read_input(arguments, model)
    scores = evaluate_model(
        model,
        corpus,
        labels=arguments.label_column,
        reference=reference,
        n_words=arguments.words,
        ranking=arguments.ranking,
        n_resamples=arguments.resamples or (DEFAULT_RESAMPLES if arguments.stability else None),
        random_state=arguments.seed,
    )
    result, verdicts = _describe(scores), assess(model, corpus, arguments)
    if arguments.json:
        for topic, verdict in zip(result["topics"], verdicts, strict=True):
            topic["verdict"] = verdict.record()
        print_json(result)
    else:
        _print_scores(result, "the input" if reference is None else "the reference")
        print_line()
        print_verdicts(verdicts)


def _read_reference(arguments: argparse.Namespace) -> Corpus | None:
    from fpi_topics.corpus import read_corpus

    if arguments.reference is None:
        if arguments.reference_text_column is not None:
            raise InputError("--reference-text-column needs --reference.")
        return None
    try:
        return read_corpus(arguments.reference, text_column=arguments.reference_text_column)
    except InputError as error:
        # The reader's advice names the flags of INPUT.
        raise InputError(str(error).replace("--text-column", "--reference-text-column")) from error


def _describe(scores: Scores) -> dict[str, Any]:
    stability = scores.stability
    return {
        "n_documents": scores.n_documents,
        "n_empty": scores.n_empty,
        "coherence": {measure: float(values.mean()) for measure, values in scores.coherence.items()},
        "cooccurrence": scores.cooccurrence,
        "diversity": scores.diversity,
        "perplexity": scores.perplexity,
        "on_fitted_documents": scores.on_fitted_documents,
        "nmi": scores.nmi,
        "purity": scores.purity,
        "stability": None if stability is None else stability.overall,
        "topics": [
            {
                "id": topic,
                "words": words,
                "coherence": {measure: float(values[topic]) for measure, values in scores.coherence.items()},
                "stability": None if stability is None else float(stability.per_topic[topic]),
            }
            for topic, words in enumerate(scores.words)
        ],
    }


def _print_scores(result: dict[str, Any], source: str) -> None:
    empty = f" ({result['n_empty']:,} empty)" if result["n_empty"] else ""
    print_line(f"{result['n_documents']:,} documents{empty}")
    print_line()
    measures = [*result["coherence"], *["stability"] * (result["stability"] is not None)]
    rows = []
    for topic in result["topics"]:
        values = topic["coherence"] | {"stability": topic["stability"]}
        rows.append(
            (topic["id"], *(cell(name, values[name]) for name in measures), ", ".join(topic["words"]))
        )
    print_table(("topic", *map(heading, measures), "words"), rows)
    print_line()

    context = "sliding window" if result["cooccurrence"] == "window" else "document"
    notes = dict.fromkeys(result["coherence"], f"mean coherence in {source}, by {context}")
    notes["umass"] = f"mean coherence in {source}, by document"
    notes |= {
        "diversity": "share of the topics' top 25 words that are distinct",
        "perplexity": "NOT held out: the model was fitted to these documents"
        if result["on_fitted_documents"]
        else "held out, provided that none of these documents was fitted",
        "nmi": "between the labels and each document's main topic",
        "purity": "share of documents with their topic's commonest label",
        "stability": "overlap of topics refitted on 80% resamples",
    }
    values = result | result["coherence"]
    print_table(
        ("measure", "value", "meaning"),
        [
            (heading(name), cell(name, values[name]), note)
            for name, note in notes.items()
            if values[name] is not None
        ],
    )
