"""What the page says about the topics, as plain values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from fpi_topics.corpus.passages import Passages
from fpi_topics.model.display import COLORS, label
from fpi_topics.model.fitted import FittedModel
from fpi_topics.report import layout
from fpi_topics.report.excerpts import Excerpts
from fpi_topics.topics.ranking import DEFAULT_WEIGHTS, top_word_ids
from fpi_topics.workflow.assessment.verdicts import Verdict
from fpi_topics.workflow.documents import Match, PlacedDocuments
from fpi_topics.workflow.tree import grow_tree

# Words listed for a topic, and those highlighted in its documents.
N_WORDS, N_HIGHLIGHTED = 20, 60
# The relevance slider moves from 0 to 1 in this many steps.
N_STEPS = 10
# Typical documents of a topic, and of all topics together.
N_TYPICAL, MAX_TYPICAL = 6, 1200
# Passages with more of their words in common are versions of one text.
MAX_OVERLAP = 0.8
N_SIMILAR = 3
# From this many topics on, a list is hard to take in, and the page opens with themes.
MANY_TOPICS = 20


def describe_model(
    model: FittedModel,
    placed: PlacedDocuments,
    excerpts: Excerpts | None,
    labels: Sequence[Callable[[int], str]],
    verdicts: Sequence[Verdict],
) -> dict[str, Any]:
    """The page's ``report`` without its sample and prevalence. Shares are those of the placed documents."""
    used = placed.proportions[placed.lengths > 0]
    shares, n_main = used.mean(axis=0), np.bincount(used.argmax(axis=1), minlength=model.n_topics)
    distances = layout.topic_distances(model.topics)
    similar, companions = layout.nearest_topics(distances, N_SIMILAR), layout.companion_topics(used)
    centres, radii, links = layout.map_topics(distances, shares)
    words, typical = _ranked_words(model), _typical_documents(model, placed, excerpts, labels)
    topics = [
        {
            "name": label(name),
            "is_named": model.given_names[topic] is not None,
            "share": round(float(shares[topic]), 6),
            "n_main": int(n_main[topic]),
            "typical": typical[topic],
            "support": asdict(model.facets[topic]) if model.facets else None,
            "verdict": verdicts[topic].record(),
            "similar": similar[topic].tolist(),
            "companions": companions[topic].tolist(),
            "place": np.append(centres[topic], radii[topic]).round(4).tolist(),
        }
        | words[topic]
        for topic, name in enumerate(model.names)
    ]
    return {
        "topics": topics,
        "links": links,
        "corpus": {
            "n_documents": len(placed.corpus),
            "n_empty": len(placed.corpus) - len(used),
            "unexplained": round(1 - float(placed.explained[placed.lengths > 0].mean()), 4),
            "is_counts": placed.corpus.counts is not None,
        },
        "model": {
            "method": model.parameters.method,
            "pipeline": model.parameters.pipeline,
            "refined": model.parameters.refines,
            "n_documents": int(model.n_documents),
            "n_words": model.n_words,
            "is_split": model.split is not None and placed.corpus.counts is None,
        },
        "language": (model.vectorizer and model.vectorizer.language) or "",
        "colors": COLORS,
        "default_stop": round(N_STEPS * DEFAULT_WEIGHTS["relevance"]),
        "map_width": layout.MAP_WIDTH,
        "min_corner_share": layout.MIN_CORNER_SHARE,
    }


def describe_tree(model: FittedModel, placed: PlacedDocuments) -> dict[str, Any] | None:
    """The page's ``tree``, if there are many topics. It opens with as many themes as each has topics."""
    if model.n_topics < MANY_TOPICS:
        return None
    nodes = [
        {"name": label(name), "words": list(map(label, words)), "share": round(share, 6), "parts": parts}
        for name, words, share, _, parts in grow_tree(model, placed)
    ]
    return {"nodes": nodes, "n_themes": round(model.n_topics**0.5)}


def _ranked_words(model: FittedModel) -> list[dict[str, Any]]:
    """For each topic, its words with their two probabilities, and their order at each stop of the slider."""
    vocabulary, overall = model.vocabulary, model.word_counts / model.word_counts.sum()
    stops = [
        top_word_ids(model.topics, model.word_counts, N_WORDS, "relevance", step / N_STEPS)
        for step in range(N_STEPS + 1)
    ]
    ranked = []
    for topic, rankings in zip(model.topics, np.stack(stops, axis=1), strict=True):
        columns = np.unique(rankings)
        words = [
            [label(vocabulary[c]), float(f"{topic[c]:.4g}"), float(f"{overall[c]:.4g}")] for c in columns
        ]
        ranked.append({"words": words, "rankings": np.searchsorted(columns, rankings).tolist()})
    return ranked


def _typical_documents(
    model: FittedModel,
    placed: PlacedDocuments,
    excerpts: Excerpts | None,
    labels: Sequence[Callable[[int], str]],
) -> list[list[dict[str, Any]]]:
    if excerpts is None:
        return [[] for _ in model.topics]
    if isinstance(rows := model.intake().rows(placed.corpus), Passages):
        found, sources = model.place(rows, most=0, pooled=False), rows.sources.tolist()
        placed, excerpts = (
            PlacedDocuments(rows, found.proportions, found.lengths, found.explained),
            Excerpts(model, rows),
        )
        labels = [partial(_label_of_passage, label_of, sources) for label_of in labels]
    n = max(min(N_TYPICAL, MAX_TYPICAL // model.n_topics), 1)
    # In a small vocabulary, the last of a topic's best words are hardly its own.
    is_own = model.topics >= model.word_counts / model.word_counts.sum() - 1e-9
    best = top_word_ids(model.topics, model.word_counts, N_HIGHLIGHTED)
    return [
        list(islice(_cards(placed.typical(topic, 2 * n), set(own[is_own[topic, own]]), excerpts, labels), n))
        for topic, own in enumerate(best)
    ]


def _label_of_passage(label_of: Callable[[int], str], sources: list[int], row: int) -> str:
    return label_of(sources[row])


def _cards(
    matches: Sequence[Match], columns: set[int], excerpts: Excerpts, labels: Sequence[Callable[[int], str]]
) -> Iterator[dict[str, Any]]:
    """Documents with ``columns`` highlighted, but for those that would show an earlier passage again."""
    shown: list[set[str]] = []
    for match in matches:
        parts = excerpts.highlighted(match.row, columns)
        words = set("".join(parts).split())
        if all(len(words & earlier) <= MAX_OVERLAP * len(words | earlier) for earlier in shown):
            shown.append(words)
            yield {
                "id": label(match.id),
                "labels": [label_of(match.row) for label_of in labels],
                "share": round(match.score, 3),
                "parts": parts,
            }
