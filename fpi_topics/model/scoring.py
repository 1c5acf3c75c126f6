"""`TopicModel.score`: how well a model predicts words that it has not seen."""

from typing import Any

import numpy as np

from fpi_topics.evaluation.completion import SMOOTHING, as_counts, log_likelihood, split_tokens
from fpi_topics.model.fitted import FittedModel


def held_out_score(model: FittedModel, documents: Any) -> float:
    """The log-likelihood that the topics gain over plain word frequencies, as a mean over documents.

    A word outside the vocabulary gains nothing, and the number of documents is the same for every model.
    A mean over the known words would instead reward a model for leaving out those that are hard to predict.
    """
    corpus = model.corpus(documents)
    counts, infer = as_counts(model.by_words().counted(corpus).counts), model.inference()
    known, frequency = model.word_counts > 0, model.word_counts / model.word_counts.sum()
    lifts = np.ones((model.n_words, model.n_topics))
    lifts[known] = (1 - SMOOTHING) * model.topics.T[known] / frequency[known, None] + SMOOTHING
    first, second = split_tokens(counts, np.random.default_rng(0))
    gain = log_likelihood(second, infer(first), lifts) + log_likelihood(first, infer(second), lifts)
    return gain / len(corpus)
