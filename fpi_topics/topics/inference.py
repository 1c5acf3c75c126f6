"""Each document's topic proportions, given the topics."""

import numpy as np
import scipy.sparse as sp

from fpi_topics.errors import InputError
from fpi_topics.ssmf.scaling import to_simplex_scale
from fpi_topics.topics import kernels
from fpi_topics.topics.kernels.constants import WIDTH
from fpi_topics.topics.kernels.products import by_document, softmax
from fpi_topics.topics.keywords import keyword_weights, word_scale
from fpi_topics.topics.weighting import row_sums, with_data

INFERENCES = ("likelihood", "least-squares")

# A saved model must transform as it did when it was saved, so these constants belong to the file format.
# This share of every topic is the corpus's own word distribution, so that no known word is impossible.
BACKGROUND = 0.02
# Pseudo-tokens of each topic in each document, at most MAX_PRIOR in all. They make the optimum unique.
PRIOR, MAX_PRIOR = 0.1, 1.0
# EM stops once no proportion moves by this much in a step.
TOLERANCE, MAX_STEPS = 5e-4, 201
# When one topic is chosen for a document, this share of its words may be strays from the corpus at large.
STRAY_SHARE = 0.2
# A first guess at a document's topic counts it as this many tokens at most. The guess then enters as that
# many pseudo-tokens, and this share of the document's length more.
GUESS_TOKENS, GUESS_SHARE = 2.5, 0.15
# A document keeps its part of a topic in full if its `leading_words` score is this much, or twice that if it
# is the whole document. The topic's own text scores one.
SUPPORT = 0.3
# The rest follows this power of the topics' sizes. At 1, a small topic of odds and ends would get all back.
FALLBACK_POWER = 1.5


class Inference:
    """A function from a documents x words count matrix to proportions. Rows never affect each other.

    Parameters
    ----------
    topics : ndarray of shape (n_topics, n_words)
    word_counts : ndarray of shape (n_words,)
        In the fitted corpus. A word that it lacks is ignored.
    method : {"likelihood", "least-squares"}
        The multinomial fit, or the paper's constrained least squares on documents scaled to sum to one.
    default : ndarray of shape (n_topics,), optional
        The proportions of a document with no known word; even ones if not given.
    sizes : ndarray of shape (n_topics,), optional
        How likely each topic is beforehand. With them, the likelihood allows for real text: words count by
        their `keyword_weights`, a document leans towards the topics that could explain all of it, and it
        counts towards a topic only as far as it uses that topic's `leading_words`.
    reconsiders : bool
        With ``sizes``, whether all the words together have the last say on a document's main topic. Models
        of format 2 lack this step.
    """

    def __init__(
        self,
        topics: np.ndarray,
        word_counts: np.ndarray,
        method: str = "likelihood",
        default: np.ndarray | None = None,
        sizes: np.ndarray | None = None,
        reconsiders: bool = True,
    ) -> None:
        self.method, self.known = method, (word_counts > 0).astype(np.float32)
        self.default = np.full(len(topics), 1 / len(topics)) if default is None else default
        if method == "likelihood":
            smoothed = (1 - BACKGROUND) * topics + BACKGROUND * word_counts / word_counts.sum()
            topics = np.ascontiguousarray(smoothed.T, dtype=np.float32)
        self._prose = None
        if method == "likelihood" and sizes is not None:
            self._prose = _Prose(topics, word_counts / word_counts.sum(), sizes, reconsiders)
            topics = topics * self._prose.weights[:, None] / self._prose.masses
        self._topics = topics

    def __call__(self, counts: sp.csr_matrix) -> np.ndarray:
        """Proportions of shape (n_documents, n_topics); rows sum to one."""
        if counts.shape[1] != len(self.known):
            raise InputError(
                f"The counts have {counts.shape[1]:,} columns, but the topics {len(self.known):,}."
            )
        data = counts.data.astype(np.float32) * self.known[counts.indices]
        if self.method == "likelihood":
            proportions = self._by_likelihood(with_data(counts, data))
        else:
            from fpi_topics.ssmf.weights import simplex_weights

            known = sp.csr_matrix((data.astype(float), counts.indices, counts.indptr), shape=counts.shape)
            proportions = simplex_weights(to_simplex_scale(known)[0], self._topics)
        proportions[self.lengths(counts) == 0] = self.default
        return proportions

    def lengths(self, counts: sp.csr_matrix) -> np.ndarray:
        """Each document's number of known words; zero marks an empty one."""
        return counts @ self.known

    def _by_likelihood(self, counts: sp.csr_matrix) -> np.ndarray:
        n_topics, prose = len(self.default), self._prose
        prior = min(PRIOR, MAX_PRIOR / n_topics)
        if prose is None:
            found = fold_in(counts, self._topics, prior, np.zeros((counts.shape[0], n_topics), np.float32))
        else:
            data = counts.data * prose.weights[counts.indices]
            weighted = with_data(counts, data)
            found = fold_in(weighted, self._topics, prior, prose.leanings(counts))
            found /= prose.masses  # From shares of the weighted tokens back to shares of the tokens.
        proportions = found / found.sum(axis=1, keepdims=True, dtype=float)
        if prose is None:
            return proportions
        proportions = prose.supported(counts, proportions)
        return prose.reconsidered(counts, proportions) if prose.reconsiders else proportions


def fold_in(
    counts: sp.csr_matrix,
    topics: np.ndarray,
    prior: float,
    leanings: np.ndarray,
    tolerance: float = TOLERANCE,
) -> np.ndarray:
    """Proportions by EM, in float32. ``prior`` and ``leanings`` (documents x topics) are pseudo-tokens."""
    longest = int(np.diff(counts.indptr).max(initial=0))
    found = np.empty(leanings.shape, np.float32)
    room = np.empty((topics.shape[1] + 2) * (longest + WIDTH), np.float32)
    settings = (np.float32(prior), leanings, np.float32(tolerance), MAX_STEPS)
    kernels.fold_in(counts.indptr, counts.indices, counts.data, topics, *settings, found, room)
    return found


def log_with_strays(lift: np.ndarray) -> np.ndarray:
    """The log of a word's float32 ``lift`` over the corpus, in a text that has `STRAY_SHARE` of strays."""
    return np.log((1 - STRAY_SHARE) * lift + STRAY_SHARE)


def leading_words(topics: np.ndarray, word_shares: np.ndarray) -> np.ndarray:
    """How far each word stands out in each of ``topics`` (words x topics): one on average in its own text."""
    scores = (topics - word_shares.astype(np.float32)[:, None]).clip(min=0)
    # The floor serves a topic that does not differ from the corpus at all.
    scores = scores * word_scale(word_shares)[:, None] ** 2 + np.float32(1e-6)
    return scores / np.einsum("wk,wk->k", scores, topics)


class _Prose:
    """What the likelihood needs for text that is no exact mixture of ``topics`` (words x topics)."""

    def __init__(
        self, topics: np.ndarray, word_shares: np.ndarray, sizes: np.ndarray, reconsiders: bool
    ) -> None:
        # Format 2, whose only guess was the first, gave it three tokens.
        self.reconsiders, self._guess_tokens = reconsiders, GUESS_TOKENS if reconsiders else 3.0
        # Squared, since here they need not leave the other words enough weight to be learnt.
        weights = keyword_weights(topics, word_shares) ** 2
        self.weights = weights / np.float32(weights @ word_shares)
        self.masses = self.weights @ topics
        lift = topics / word_shares.clip(min=1e-20).astype(np.float32)[:, None]
        self._log_lift = log_with_strays(lift)
        self._log_sizes = np.log(sizes + 1e-9).astype(np.float32)
        self._leading = leading_words(topics, word_shares)
        self._fallback = sizes**FALLBACK_POWER / (sizes**FALLBACK_POWER).sum()

    def leanings(self, counts: sp.csr_matrix) -> np.ndarray:
        """Pseudo-tokens (documents x topics), shared out by the chance that a topic is the only one."""
        lengths = (counts @ np.ones(counts.shape[1], np.float32))[:, None]
        scores = by_document(counts, self._log_lift) * (self._guess_tokens / (lengths + self._guess_tokens))
        return softmax(scores + self._log_sizes) * (self._guess_tokens + GUESS_SHARE * lengths)

    def supported(self, counts: sp.csr_matrix, proportions: np.ndarray) -> np.ndarray:
        """Keep the parts that the topics' leading words bear out, and give the rest to the large topics."""
        lengths = row_sums(counts).clip(min=1e-30)[:, None]
        support = by_document(counts, self._leading) / (lengths * SUPPORT * (1 + proportions))
        kept = proportions * support.clip(max=1)
        return kept + (1 - kept.sum(axis=1, keepdims=True)).clip(min=0) * self._fallback

    def reconsidered(self, counts: sp.csr_matrix, proportions: np.ndarray) -> np.ndarray:
        """Move towards the likeliest single topic, by as much as it lags behind the largest proportion.

        Keywords tell best which topics a document touches, and all its words which is the main one. A topic
        that is beyond doubt just takes the lead, and nothing moves if it has the lead already.
        """
        chances = softmax(by_document(counts, self._log_lift) + self._log_sizes).astype(float)
        chances /= chances.sum(axis=1, keepdims=True)
        lag = proportions.max(axis=1) - np.einsum("dk,dk->d", chances, proportions)
        return proportions + lag.clip(min=0)[:, None] * (chances - proportions)
