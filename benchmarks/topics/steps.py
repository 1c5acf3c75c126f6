"""The default fit with one of its steps switched off, for the ablation and for the tests of the steps."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans

from fpi_topics import TopicModel
from fpi_topics.topics.projection import project_corpus
from fpi_topics.topics.refinement import Expected
from fpi_topics.topics.spectrum import _gram_product
from fpi_topics.topics.weighting import survey_corpus

K_MEANS_STARTS = 3


def _blind_to_copies(blocks: Any) -> Any:
    return replace(survey_corpus(blocks), copied=np.empty(0, np.uint64))


def _plain_gram_product(*arguments: Any) -> Any:
    return _gram_product(*arguments[:-1], typical=np.inf)


def _k_means(counts: Any, corpus: Any, spectrum: Any, n_topics: int, method: str) -> np.ndarray:
    projection, sample = project_corpus(corpus, spectrum, n_topics)
    points = sample.coordinates / np.linalg.norm(sample.coordinates, axis=1, keepdims=True)
    clusters = KMeans(n_topics, n_init=K_MEANS_STARTS, random_state=0).fit(points)
    return clusters.cluster_centers_ @ projection.to_words


def _even_sizes(found: Expected, mixing: Callable[..., Any] = Expected.mixing) -> Any:
    return mixing(found)._replace(sizes=np.full(len(found.documents), 1 / len(found.documents)))


def _even_weights(topics: np.ndarray, word_shares: np.ndarray) -> np.ndarray:
    return np.ones(len(topics), np.float32)


def _no_start(source: Any) -> np.ndarray:
    """A singular start, which the search passes over."""
    return np.zeros((1, 1))


# For each step, the names in `fpi_topics.topics` to replace. Those without a dot are the model's arguments.
STEPS: dict[str, dict[str, Any]] = {
    "damping of repeated words": {"weighting.Survey.is_bursty": lambda *_: False},
    "lower weight of copies": {"fit.survey_corpus": _blind_to_copies},
    "lower weight of very long documents": {"weighting.LENGTH_CAP": 1e30},
    "scaling of words": {"spectrum.WORD_SMOOTHING": 1e4},
    "robust SVD": {"spectrum._gram_product": _plain_gram_product},
    "start from the words": {"facets.joint_search.word_corners": _no_start},
    "start from the documents": {"facets.joint_search.sparse_rotation": _no_start},
    "facets (SPA in their place)": {"method": "spa"},
    "facets (k-means in their place)": {"method": "spa", "vertices._baseline": _k_means},
    "regrouping": {"regrouping.N_CYCLES": 0},
    "rare words' weight in pooling": {"regrouping.RARITY_POWER": 0},
    "leaving mixed corpora ungrouped": {"regrouping.MIN_SINGLE_SHARE": 0},
    "regrouping and refinement": {"refine": False},
    "single-topic documents": {"refinement.MIXTURE_COST": -1e6},
    "mixed documents": {"refinement.MIXTURE_COST": 1e6},
    "topic sizes": {"refinement.Expected.mixing": _even_sizes},
    "keyword weights in the refinement": {"refinement.keyword_weights": _even_weights},
    "smoothing": {"refinement.SMOOTHING": 1e-4},
    "share of the vertex": {"refinement.VERTEX_SHARE": 0},
    "keyword weights in the proportions": {"inference.keyword_weights": _even_weights},
    "first guess in the proportions": {"inference.GUESS_TOKENS": 1e-6, "inference.GUESS_SHARE": 0},
    "support by leading words": {"inference.SUPPORT": 1e-12},
    "reconsidering the main topic": {"inference._Prose.reconsidered": lambda _, counts, found: found},
    "test for exact mixtures": {"spectrum.Spectrum.is_explained": lambda *_: False},
}


def fit_without(
    step: str | None, counts: sp.csr_matrix, n_topics: int, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The topics and the proportions without one of `STEPS`, or with all of them if ``step`` is None."""
    model = TopicModel(n_topics, random_state=seed)
    with ExitStack() as patches:
        for name, value in ({} if step is None else STEPS[step]).items():
            if "." in name:
                patches.enter_context(patch(f"fpi_topics.topics.{name}", value))
            else:
                model.set_params(**{name: value})
        proportions = model.fit_transform(counts)
    return model.components_, proportions
