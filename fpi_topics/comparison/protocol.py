"""One held-out split and one way of scoring, so that methods differ in nothing but their topics."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics import evaluation
from fpi_topics.comparison.scorer import measure_topics
from fpi_topics.corpus.counting.counted import Wishes
from fpi_topics.corpus.counting.routing import count_for_fit
from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.corpus.text.unused import warn_of_unused_settings
from fpi_topics.errors import InputError
from fpi_topics.model.rows import announce_split, rows_to_fit
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.ranking import as_distributions
from fpi_topics.topics.weighting import fingerprint_rows

HELD_OUT_SHARE = 0.2


@dataclass(frozen=True)
class Split:
    """The non-empty documents, in the columns of the words that the training documents use."""

    counts: sp.csr_matrix
    is_held_out: np.ndarray
    vocabulary: list[str]
    labels: list[Hashable] | None
    n_rows: int = 0  # with the empty ones

    @cached_property
    def train(self) -> sp.csr_matrix:
        return self.counts[~self.is_held_out]

    @cached_property
    def word_counts(self) -> np.ndarray:
        """Of the training documents."""
        return self.train.T @ np.ones(self.train.shape[0])


class TopicScores(NamedTuple):
    """The measures of one set of topics. The words are by falling share of their topics."""

    npmi: float
    diversity: float
    perplexity: float | None
    nmi: float | None
    purity: float | None
    words: list[list[str]]


def split_documents(
    documents: Any,
    labels: Sequence[Hashable] | None,
    settings: TextSettings,
    random_state: int | None,
    split: str | int | None = None,
) -> Split:
    """Count the documents as `TopicModel` would, and hold a random fifth of the distinct ones out.

    Copies of a document stay on one side, or the held-out side would not be new to the models.
    """
    with count_for_fit(documents, None, Wishes(Vectorizer(settings), split)) as counted:
        counts, vectorizer = rows_to_fit(counted, split).to_matrix(), counted.vectorizer
        warn_of_unused_settings(settings, vectorizer)
        announce_split(counted, split)
    if labels is not None and counted.first_rows is not None:
        labels = [own for own, n in zip(labels, np.diff(counted.first_rows), strict=True) for _ in range(n)]
    counts.eliminate_zeros()
    rows = np.flatnonzero(counts.getnnz(axis=1))
    distinct, group = np.unique(fingerprint_rows(counts)[rows], return_inverse=True)
    n_held_out = round(HELD_OUT_SHARE * len(distinct))
    if not n_held_out:
        raise InputError(
            f"A comparison holds {HELD_OUT_SHARE:.0%} of the documents out, and {len(distinct)} distinct, "
            "non-empty document(s) are too few for that."
        )
    is_held_out = np.random.default_rng(random_state).permutation(len(distinct))[group] < n_held_out
    columns = np.flatnonzero(counts[rows[~is_held_out]].getnnz(axis=0))
    if len(columns) < 2:
        raise InputError("The documents use a single word, so there are no topics to compare.")
    return Split(
        counts=counts[rows][:, columns].sorted_indices(),
        is_held_out=is_held_out,
        n_rows=counts.shape[0],
        vocabulary=[vectorizer.vocabulary[column] if vectorizer else str(column) for column in columns],
        labels=None if labels is None else [labels[row] for row in rows.tolist()],
    )


def score_topics(
    split: Split,
    topics: np.ndarray,
    *,
    n_words: int = 10,
    ranking: str = "relevance",
    inference: str = "likelihood",
    random_state: int | None = 0,
) -> TopicScores:
    """Score topics that were fitted to ``split.train``; their rows need not sum to one.

    Perplexity is of the held-out documents, and None if they cannot give one. The rest is of all documents.
    """
    topics = as_distributions(topics)
    infer = Inference(topics, split.word_counts, inference)
    proportions = infer(split.counts)
    measures = measure_topics(
        topics,
        split.word_counts,
        infer,
        held_out=split.counts[split.is_held_out],
        coherence=lambda top_words: {"npmi": evaluation.document_coherence(top_words, split.counts)},
        labels=split.labels,
        proportions=proportions,
        n_words=n_words,
        ranking=ranking,
        random_state=random_state,
    )
    by_share = np.argsort(-proportions.sum(axis=0), kind="stable")
    return TopicScores(
        npmi=float(measures.coherence["npmi"].mean()),
        diversity=measures.diversity,
        perplexity=measures.perplexity,
        nmi=measures.nmi,
        purity=measures.purity,
        words=[[split.vocabulary[column] for column in columns] for columns in measures.top_words[by_share]],
    )
