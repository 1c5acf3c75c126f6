"""Proportions that lean towards the regression's prediction, and not towards the corpus's mean.

A short document says little, so its estimate leans on a prior. One prior for all documents pulls the groups
together. Here, as in the structural topic model, the prior follows the covariates.
"""

import warnings

import numpy as np
import scipy.sparse as sp

from fpi_topics.errors import TopicWarning
from fpi_topics.model.fitted import FittedModel
from fpi_topics.topics.inference import BACKGROUND, MAX_PRIOR, fold_in

# A linear prediction can be negative, so a topic's prior is at least this share of an even one.
FLOOR = 0.02
# Tighter than `transform`, since the answers to two nearby priors are subtracted.
TOLERANCE = 5e-5
# The rounds end once the predictions move by less than this, in root mean square.
SETTLED, MAX_ROUNDS = 1e-4, 30
# How far an estimate follows its prior is measured by a nudge of this share, in this many bands of length.
NUDGE, N_BANDS = 0.3, 4
# Beyond this the words say next to nothing, and the measured share is mostly noise.
MAX_FOLLOWING = 0.9


def unshrunk_outcomes(model: FittedModel, counts: sp.csr_matrix, design: np.ndarray) -> np.ndarray:
    """Outcomes (documents x topics) whose regression on ``design`` gives back the prior that they came from.

    A document's departure from its prior is scaled up by as much as the prior held it back. Without that the
    residuals would be too small, and the intervals too narrow. Rows sum to one, but may leave 0 to 1.
    """
    overall = model.word_counts / model.word_counts.sum()
    topics = np.ascontiguousarray(((1 - BACKGROUND) * model.topics + BACKGROUND * overall).T, np.float32)
    counts = sp.csr_matrix(counts @ sp.diags((overall > 0).astype(float)), dtype=np.float32)
    counts.eliminate_zeros()
    scaled = np.c_[np.ones(len(design)), design]
    left, values, _ = np.linalg.svd(scaled / np.linalg.norm(scaled, axis=0), full_matrices=False)
    basis = left[:, values > 1e-11]
    predicted, gains = basis @ (basis.T @ model.by_words().transform(counts)), None
    for _ in range(MAX_ROUNDS):
        priors = predicted.clip(min=FLOOR / model.n_topics)
        priors /= priors.sum(axis=1, keepdims=True)
        placed = _place(counts, topics, priors)
        gains = _gains(counts, topics, priors, placed) if gains is None else gains
        departures = gains * (placed - priors)
        outcomes = priors + departures - priors * departures.sum(axis=1, keepdims=True)
        previous, predicted = predicted, basis @ (basis.T @ outcomes)
        if np.sqrt(np.mean((predicted - previous) ** 2)) < SETTLED:
            return outcomes
    warnings.warn(
        "The correction for shrinkage did not settle, so do not rely on it. Try a simpler formula.",
        TopicWarning,
        stacklevel=4,
    )
    return outcomes


def _gains(counts: sp.csr_matrix, topics: np.ndarray, priors: np.ndarray, placed: np.ndarray) -> np.ndarray:
    """1 / (1 - f) for each document and topic, where an estimate follows its prior by the share f."""
    nudged = priors * (1 + NUDGE * np.random.default_rng(0).uniform(-1, 1, priors.shape))
    nudges = nudged / nudged.sum(axis=1, keepdims=True) - priors
    answers = _place(counts, topics, priors + nudges) - placed
    lengths = np.asarray(counts.sum(axis=1)).ravel()
    bands = np.searchsorted(np.quantile(lengths, np.arange(1, N_BANDS) / N_BANDS), lengths)
    following = np.empty_like(priors)
    for band in np.unique(bands):
        own = bands == band
        following[own] = (answers[own] * nudges[own]).sum(axis=0) / (nudges[own] ** 2).sum(axis=0)
    return 1 / (1 - following.clip(0, MAX_FOLLOWING))


def _place(counts: sp.csr_matrix, topics: np.ndarray, priors: np.ndarray) -> np.ndarray:
    found = fold_in(counts, topics, 0, np.ascontiguousarray(MAX_PRIOR * priors, np.float32), TOLERANCE)
    return found / found.sum(axis=1, keepdims=True, dtype=float)
