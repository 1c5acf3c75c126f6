"""Measure what embeddings add to a fit, beside k-means and BERTopic on the same embeddings.

python -m benchmarks.embeddings [--data DIR] [--cache DIR] [--seed N] [--quick]
"""

import time
from collections.abc import Callable, Sequence
from importlib.metadata import PackageNotFoundError, version
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from joblib import Memory
from scipy.special import softmax
from sklearn.cluster import KMeans
from sklearn.metrics import euclidean_distances
from sklearn.preprocessing import normalize
from threadpoolctl import threadpool_limits

from benchmarks.command import run
from benchmarks.publish import table
from benchmarks.topics.bench import Bench, with_best_in_bold
from benchmarks.topics.families import FAMILIES, TITLES, build
from benchmarks.topics.subjects import MEASURES, average_precision, share_error
from fpi_topics import InputError, TopicModel
from fpi_topics.comparison.peers import K_MEANS_SOFTNESS, K_MEANS_STARTS
from fpi_topics.corpus.encoders import BUILT_IN, embed_texts, load_encoder

JOBS = [(family, name) for family in ("multi", "fine", "skewed") for name in FAMILIES[family]]
OURS, PEERS = ("counts", "counts and embeddings", "then by words alone"), ("k-means", "BERTopic")
BERTOPIC_PACKAGES = ["bertopic", "umap-learn", "pynndescent", "hdbscan"]
TIMED_RUNS = 2


class Result(NamedTuple):
    scores: np.ndarray  # measures x methods
    seconds: tuple[float, float]  # without and with embeddings


def fit_bertopic(
    texts: list[str], vectors: np.ndarray, n_topics: int, seed: int, versions: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Each document's topic, or -1 for an outlier, and its probabilities. ``versions`` key the cache."""
    from bertopic import BERTopic
    from bertopic.backend import BaseEmbedder
    from umap import UMAP

    # BERTopic's own settings, with a seed.
    umap = UMAP(15, 5, metric="cosine", min_dist=0.0, low_memory=False, random_state=seed)
    # Its number of topics includes the outliers.
    model = BERTopic(
        embedding_model=BaseEmbedder(), umap_model=umap, nr_topics=n_topics + 1, calculate_probabilities=True
    )
    topics, probabilities = model.fit_transform(texts, vectors)
    return np.array(topics), probabilities


def bertopic_versions() -> list[str]:
    try:
        return [f"{name} {version(name)}" for name in BERTOPIC_PACKAGES]
    except PackageNotFoundError as error:
        raise InputError(f"Install BERTopic: pip install --no-deps {' '.join(BERTOPIC_PACKAGES)}") from error


def readings(
    vectors: np.ndarray, clusters: np.ndarray, n_topics: int, own: np.ndarray | None = None
) -> list[np.ndarray]:
    """The ways to read a clustering as documents x topics, each with shares that sum to one."""
    members = (clusters[:, None] == np.arange(clusters.max() + 1)).astype(float)
    centres = members.T @ vectors / members.sum(axis=0)[:, None]
    found = [members]
    for points in (centres, normalize(centres)):
        distances = euclidean_distances(vectors, points, squared=True)
        found += [
            softmax(-distances / K_MEANS_SOFTNESS, axis=1),
            np.eye(len(points))[distances.argmin(axis=1)],
        ]
    if own is not None:
        own = np.nan_to_num(own)
        found += [own, normalize(own, "l1")]
    # A topic that was not found has no documents.
    return [np.pad(each, ((0, 0), (0, n_topics - len(centres)))) * len(each) / each.sum() for each in found]


def best_scores(truth: np.ndarray, found: list[np.ndarray]) -> tuple[float, float]:
    return max(average_precision(truth, own) for own in found), min(share_error(truth, own) for own in found)


def timed_fit(
    texts: list[str], n_topics: int, seed: int, vectors: np.ndarray | None
) -> tuple[TopicModel, float]:
    seconds = []
    for _ in range(TIMED_RUNS):
        start = time.process_time()
        model = TopicModel(n_topics, random_state=seed).fit(texts, embeddings=vectors)
        seconds.append(time.process_time() - start)
    return model, min(seconds)


def measure(bench: Bench, family: str, name: str) -> Result:
    texts, truth = build(bench, family, name)
    vectors, n_topics = embed_texts(load_encoder(BUILT_IN), texts), truth.shape[1]
    (plain, before), (joint, after) = (timed_fit(texts, n_topics, bench.seed, own) for own in (None, vectors))
    found = [[plain.transform(texts)], [joint.transform(texts, embeddings=vectors)], [joint.transform(texts)]]
    # Blank documents would make a cluster of their own.
    k_means = KMeans(n_topics, n_init=K_MEANS_STARTS, random_state=bench.seed).fit(
        vectors[vectors.any(axis=1)]
    )
    found.append(readings(vectors, k_means.predict(vectors), n_topics))
    if not bench.quick:
        fit = Memory(bench.cache, verbose=0).cache(fit_bertopic)
        topics, probabilities = fit(
            texts, vectors, n_topics, bench.seed, list(map(version, BERTOPIC_PACKAGES))
        )
        found.append(readings(vectors, topics, n_topics, probabilities))
    return Result(np.transpose([best_scores(truth, own) for own in found]), (before, after))


def score_table(scores: np.ndarray, best: Callable[..., Any]) -> str:
    """``scores`` is jobs x methods."""
    rivals = np.array([best(own[len(OURS) :]) for own in scores])

    def row(family: str, title: str, chosen: list[int]) -> list[str]:
        means = scores[chosen].mean(axis=0)
        margin = round(means[1] - rivals[chosen].mean(), 3)
        lost = "" if best(margin, 0) == margin else ", **behind**"
        return [family, title, *with_best_in_bold(means, ".3f", best), f"{margin:+z.3f}{lost}"]

    rows = []
    for family, jobs in groupby(range(len(JOBS)), lambda job: JOBS[job][0]):
        chosen = list(jobs)
        rows += [*(row(family, TITLES[JOBS[job][1]], [job]) for job in chosen), row(family, "*mean*", chosen)]
    rows.append(row("*all*", "*mean*", list(range(len(JOBS)))))
    return table(["family", "corpus", *(OURS + PEERS)[: scores.shape[1]], "minus the better peer"], rows)


def tables(bench: Bench) -> str:
    peer = (
        "A quick run leaves BERTopic out."
        if bench.quick
        else f"BERTopic is {', '.join(bertopic_versions())}."
    )
    with threadpool_limits(1):
        scores, seconds = zip(*(measure(bench, *job) for job in JOBS), strict=True)
    parts = []
    for (title, best), values in zip(MEASURES, np.swapaxes(scores, 0, 1), strict=True):
        parts += [f"**{title}**", score_table(values, best)]
    rows = [
        (family, TITLES[name], f"{before:.2f}", f"{after:.2f}", f"{after / before:.2f}")
        for (family, name), (before, after) in zip(JOBS, seconds, strict=True)
    ]
    parts += ["**Processor seconds**", table(["family", "corpus", *OURS[:2], "ratio"], rows)]
    return "\n\n".join([*parts, peer])


def main(argv: Sequence[str] | None = None) -> None:
    packages = ["fpi-topics", "numpy", "scikit-learn", "wordllama"]
    run(__doc__.splitlines()[0], {"embeddings": tables}, [name for _, name in JOBS], packages, argv)


if __name__ == "__main__":
    main()
