"""Does a method, given raw text and K, find the labelled subjects and their shares?"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from scipy.stats import rankdata

from benchmarks.publish import table
from benchmarks.topics.bench import METHODS, Bench, with_best_in_bold
from benchmarks.topics.families import FAMILIES, TITLES, build
from fpi_topics import TopicModel
from fpi_topics.corpus.counting.counted import Wishes
from fpi_topics.corpus.counting.routing import count_for_fit
from fpi_topics.corpus.text import Vectorizer

OURS, PEERS = ("gfpi", "spa"), ("lsa-kmeans", "nmf", "gibbs-lda")
# The average precision of a subject with fewer documents is mostly chance.
MIN_DOCUMENTS = 10
# For each measure: its title, and which end is better.
MEASURES = (("Average precision", max), ("Share error", min))


def subjects(bench: Bench) -> str:
    jobs = [(family, name) for family, names in FAMILIES.items() for name in names]
    sizes, scores = zip(*bench.each(_measure, jobs), strict=True)
    rows = [(family, TITLES[name], *size) for (family, name), size in zip(jobs, sizes, strict=True)]
    parts = [table(["family", "corpus", "documents", "K", "subjects a document", "largest share"], rows)]
    for (title, best), values in zip(MEASURES, np.moveaxis(scores, -1, 0), strict=True):
        parts += [f"**{title}**", _table(dict(zip(jobs, values, strict=True)), best)]
    return "\n\n".join(parts)


def average_precision(truth: np.ndarray, proportions: np.ndarray) -> float:
    """The mean over the subjects, each with the topic of its own that makes this mean greatest."""
    # Tied documents all take the last of their places, so that the order of a corpus does not count.
    places = rankdata(-proportions, "max", axis=0)
    precisions = np.array(
        [
            (rankdata(places[members], "max", axis=0) / places[members]).mean(axis=0)
            for members in truth.T
            if members.sum() >= MIN_DOCUMENTS
        ]
    )
    return float(precisions[linear_sum_assignment(precisions, maximize=True)].mean())


def share_error(truth: np.ndarray, proportions: np.ndarray) -> float:
    """The total variation between the subjects' shares and those of the topics that overlap them most."""
    true_proportions = truth / truth.sum(axis=1, keepdims=True)
    partners = linear_sum_assignment(true_proportions.T @ proportions, maximize=True)[1]
    return float(np.abs(true_proportions.mean(axis=0) - proportions.mean(axis=0)[partners]).sum() / 2)


def count(texts: list[str]) -> sp.csr_matrix:
    """The counts that `TopicModel` makes of the texts."""
    with count_for_fit(texts, None, Wishes(Vectorizer())) as counted:
        return counted.blocks.to_matrix()


def _measure(bench: Bench, family: str, name: str) -> tuple[tuple, list[tuple[float, float]]]:
    texts, truth = build(bench, family, name)
    counts, n_topics = count(texts), truth.shape[1]
    found = [TopicModel(n_topics, method, random_state=bench.seed).fit_transform(texts) for method in OURS]
    found += [bench.proportions(peer, counts, n_topics) for peer in PEERS]
    size = (f"{len(texts):,}", n_topics, f"{truth.sum(axis=1).mean():.1f}", f"{truth.mean(axis=0).max():.0%}")
    return size, [(average_precision(truth, own), share_error(truth, own)) for own in found]


def _table(values: dict[tuple[str, str], np.ndarray], best: Callable[..., Any]) -> str:
    def row(family: str, title: str, scores: np.ndarray, peer: float, peer_title: str) -> list[str]:
        margin = scores[0] - peer
        verdict = "level with" if not margin else "ahead of" if best(margin, 0) else "**behind**"
        cells = with_best_in_bold(scores, ".3f", best)
        return [family, title, *cells, f"{margin:+.3f}, {verdict} {peer_title}"]

    rows = []
    for family, names in FAMILIES.items():
        scores = np.array([values[family, name] for name in names])
        rivals = [best(zip(own[len(OURS) :], PEERS, strict=True)) for own in scores]
        for name, own, (score, peer) in zip(names, scores, rivals, strict=True):
            rows.append(row(family, TITLES[name], own, score, METHODS[peer]))
        mean = np.mean([score for score, _ in rivals])
        rows.append(row(family, "*mean*", scores.mean(axis=0), mean, "the best on each"))
    methods = [METHODS[method] for method in OURS + PEERS]
    return table(["family", "corpus", *methods, f"{methods[0]} minus the best peer"], rows)
