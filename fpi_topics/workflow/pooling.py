"""The arithmetic of an update: old topics as token counts, plus the tokens that new documents give each.

As in `topics.refinement` there are two cases, and the old topics tell which one holds:

* Mixed documents keep the proportions that the old topics give them, and the fit's own refinement
  estimates the topics from them alone.
* Single-topic documents are assigned to the pooled topics. Refined alone, a batch on one subject would be
  divided among all the topics.
"""

import numpy as np
from scipy.special import softmax

from fpi_topics.corpus.blocks import CountBlocks
from fpi_topics.topics.methods import LikelihoodPlacement
from fpi_topics.topics.products import by_document, by_word, mixture_probabilities
from fpi_topics.topics.refinement import (
    ASSIGNING_BACKGROUND,
    MAX_EVIDENCE,
    MIXED_BELOW,
    Placement,
    refine_topics,
)
from fpi_topics.topics.weighting import Survey, WeightedBlock, weigh_corpus

# The first round assigns by known words alone; the later ones let new words speak too.
ASSIGNING_ROUNDS = 4


def pool_topics(
    topics: np.ndarray, shares: np.ndarray, word_counts: np.ndarray, counts: CountBlocks, survey: Survey
) -> np.ndarray:
    """Topics of shape (n_topics, n_words) for the old documents and the new ones together.

    ``topics``, ``shares`` and ``word_counts`` describe the old documents, with zeros for new words.
    ``counts`` are the new documents, and ``survey`` is theirs.
    """
    n_topics = len(topics)
    old_tokens = topics * (shares * word_counts.sum()).clip(min=1e-6)[:, None]
    corpus = weigh_corpus(counts, survey, n_topics)
    weighted = corpus.blocks
    place = LikelihoodPlacement(topics, word_counts)
    single_gain, mixed_gain, topic_tokens, n_damped = weighted.sum(
        _weigh_up, place, _lift(topics, word_counts)
    )
    # Repeats of a word are damped in a fit, while the old topics are weighed by plain counts.
    undamping = survey.word_counts.sum() / n_damped

    if single_gain < MIXED_BELOW * mixed_gain and mixed_gain > 0:
        refined = refine_topics(weighted, topics, place, corpus.word_shares, corpus.mean_length)[0]
        return _as_topics(old_tokens + undamping * topic_tokens[:, None] * refined)
    all_counts = word_counts + survey.word_counts
    # A new word's few sightings must not decide the topic of the very documents that it is in.
    trust = np.where(word_counts > 0, 1, all_counts / (all_counts + n_topics))
    log_lift = np.log(_lift(topics, word_counts))
    for _ in range(ASSIGNING_ROUNDS):
        topics = _as_topics(old_tokens + undamping * weighted.sum(_assigned_tokens, log_lift).T)
        log_lift = np.log(_lift(topics, all_counts)) * trust[:, None].astype(np.float32)
    return topics


def _as_topics(tokens: np.ndarray) -> np.ndarray:
    return tokens / tokens.sum(axis=1, keepdims=True)


def _lift(topics: np.ndarray, word_counts: np.ndarray) -> np.ndarray:
    """Words x topics: how much likelier a word is in a topic than in the corpus; one if it is unseen."""
    background = word_counts / word_counts.sum()
    lift = np.divide(topics, background, out=np.ones_like(topics), where=background > 0)
    return np.ascontiguousarray(((1 - ASSIGNING_BACKGROUND) * lift + ASSIGNING_BACKGROUND).T, np.float32)


def _weigh_up(
    block: WeightedBlock, first_row: int, place: Placement, lift: np.ndarray
) -> tuple[float, float, np.ndarray, float]:
    """The log-likelihood gains of best topics and of mixtures; each topic's tokens; all damped tokens."""
    damped, weights, proportions = block.damped, block.weights, place(block)
    mixed_lift = mixture_probabilities(damped, proportions, lift)
    return (
        float(weights @ by_document(damped, np.log(lift)).max(axis=1)),
        float(np.repeat(weights, np.diff(damped.indptr)) @ (damped.data * np.log(mixed_lift))),
        (weights * block.lengths).astype(float) @ proportions,
        float(block.lengths.sum(dtype=float)),
    )


def _assigned_tokens(block: WeightedBlock, first_row: int, log_lift: np.ndarray) -> np.ndarray:
    evidence = by_document(block.damped, log_lift) / (1 + block.lengths / MAX_EVIDENCE)[:, None]
    return by_word(block.damped, softmax(evidence, axis=1) * block.weights[:, None])
