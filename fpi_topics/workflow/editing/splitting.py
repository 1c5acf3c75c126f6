"""Make several topics of one."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.checks import check_integer
from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.errors import InputError
from fpi_topics.model.core import run_pipeline
from fpi_topics.model.fitted import FittedModel, SameModel, as_fitted, with_fitted
from fpi_topics.topics.inference import BACKGROUND
from fpi_topics.topics.kernels.products import mixture_probabilities
from fpi_topics.topics.names import check_topic
from fpi_topics.topics.refinement import softened
from fpi_topics.topics.weighting import with_data
from fpi_topics.workflow.editing.deriving import Origin
from fpi_topics.workflow.editing.remeasuring import NO_KNOWN_WORD, derive_and_measure

# A topic with less of a document than this, unless it is the main one, may only have a few stray words.
MIN_PROPORTION = 0.25


def split_topic(
    model: SameModel, documents: Any, topic: int, n_parts: int = 2, *, vocabulary: Any = None
) -> SameModel:
    """Make several topics of one, by fitting them to the words that it accounts for in the documents.

    Parameters
    ----------
    model : TopicModel
        A fitted model, which is left unchanged.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The fitted documents, or a random sample of them.
    topic : int
        The number of the topic to split.
    n_parts : int, default 2
        The number of topics to make of it.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.

    Returns
    -------
    TopicModel
        A new model without ``facets_``. One part takes the topic's number, and the others come last. All
        other topics keep their numbers, names and words. Their shares are measured again.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import split_topic
    >>> texts = ["match goal keeper", "match serve racket"] * 20 + ["oven flour butter"] * 30
    >>> parts = split_topic(TopicModel(2).fit(texts), texts, topic=0)
    >>> sorted(parts.transform(["goal keeper", "flour", "serve racket"]).argmax(axis=1).tolist())
    [0, 1, 2]
    """
    fitted = as_fitted(model)
    check_topic(topic, fitted.n_topics)
    check_integer("The number of parts", n_parts, 2)
    corpus = fitted.embedded(documents, vocabulary)
    counts = _own_counts(fitted, fitted.by_words().counted(corpus).counts, topic)
    try:
        found = run_pipeline(MemoryBlocks(counts), replace(fitted.parameters, n_topics=n_parts))
    except InputError as error:
        raise InputError(f"Topic {topic} has too little text in these documents to split. {error}") from error
    # The parts share out the topic's own probabilities, so together they compete as it did.
    portions = softened(found.topics.T, np.full(fitted.n_words, 1e-20), BACKGROUND) * found.shares.clip(
        min=1e-9
    )
    words = fitted.topics[topic] * (portions / portions.sum(axis=1, keepdims=True)).T
    first, *others = (
        Origin([topic], own / own.sum(), max(float(share), 1e-9))
        for own, share in zip(words, found.shares, strict=True)
    )
    origins = [first if old == topic else Origin([old]) for old in range(fitted.n_topics)] + others
    return with_fitted(model, derive_and_measure(fitted, origins, [topic], corpus))


def _own_counts(model: FittedModel, counts: sp.csr_matrix, topic: int) -> sp.csr_matrix:
    """The topic's documents, without the tokens of the topics that they mix it with."""
    infer = model.inference()
    counts = counts[infer.lengths(counts) > 0].astype(np.float32)
    if not counts.shape[0]:
        raise InputError(NO_KNOWN_WORD)
    proportions = infer(counts).astype(np.float32)
    is_own = (proportions[:, topic] >= MIN_PROPORTION) | (proportions.argmax(axis=1) == topic)
    if not is_own.any():
        raise InputError(f"None of these documents is about topic {topic}. Give the fitted documents.")
    counts, proportions = counts[is_own], proportions[is_own]
    topics = softened(model.topics.T, model.word_counts / model.word_counts.sum() + 1e-20, BACKGROUND)
    own = np.repeat(proportions[:, topic], np.diff(counts.indptr)) * topics[counts.indices, topic]
    chances = (own / mixture_probabilities(counts, proportions, topics)).clip(max=1)
    if (counts.data % 1).any():
        kept = counts.data * chances
    else:
        # A fit judges noise by whole counts, so tokens are drawn rather than divided.
        kept = np.random.default_rng(model.parameters.random_state).binomial(counts.data.astype(int), chances)
    counts = with_data(counts, kept.astype(np.float32))
    counts.eliminate_zeros()
    return counts
