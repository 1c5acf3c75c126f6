"""Score a fitted model on documents, with the measures of `fpi_topics.evaluation`."""

import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics import evaluation
from fpi_topics.checks import as_seed, check_integer
from fpi_topics.comparison.scorer import labels_of, measure_topics
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.readers.objects import as_corpus
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.evaluation.agreement import Stability
from fpi_topics.evaluation.top_words import MEASURES
from fpi_topics.model.core import fit_model
from fpi_topics.model.fitted import FittedModel, Model, as_fitted

__all__ = ["Scores", "evaluate_model"]


@dataclass(frozen=True)
class Scores:
    """What `evaluate_model` measured. A measure that was not asked for, or cannot be taken, is None.

    Attributes
    ----------
    n_documents, n_empty : int
        The documents scored, and those of them that hold none of the model's words.
    words : list of list of str
        The words that coherence was measured on.
    coherence : dict of str to ndarray of shape (n_topics,)
        Each topic's ``"npmi"``, ``"c_v"``, ``"umass"`` and ``"uci"``.
    cooccurrence : {"window", "document"}
        Where two words had to meet: in each measure's usual window or, for counts, anywhere in a document.
    diversity : float
        The share of distinct words among the topics' first 25.
    perplexity : float or None
        It is measured by document completion, and is None if the counts are fractional or too few.
    on_fitted_documents : bool
        True if these are the very documents that the model was fitted to, so that the perplexity is not
        held out. The model keeps no documents, so a partial overlap goes unnoticed.
    nmi, purity : float or None
        The agreement between the labels and each document's main topic.
    stability : Stability or None
        It is measured ``overall`` among the refits, and ``per_topic`` between the model and the refits.
    """

    n_documents: int
    n_empty: int
    words: list[list[str]]
    coherence: dict[str, np.ndarray]
    cooccurrence: str
    diversity: float
    perplexity: float | None
    on_fitted_documents: bool
    nmi: float | None
    purity: float | None
    stability: Stability | None


def evaluate_model(
    model: Model,
    documents: Any,
    *,
    vocabulary: Any = None,
    labels: str | Iterable[Hashable] | None = None,
    reference: Any = None,
    n_words: int = 10,
    ranking: str = "relevance",
    n_resamples: int | None = None,
    random_state: Any = 0,
) -> Scores:
    """Measure coherence, diversity and perplexity and, on request, agreement with labels and stability.

    Parameters
    ----------
    model : TopicModel
        A fitted model, which is left unchanged.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The documents to score on. Perplexity is held out only if the model was not fitted to them.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.
    labels : str or iterable of length n_documents, optional
        The name of a column of the corpus, or one label a document. A pandas series is aligned with the
        index of pandas ``documents``. Missing labels are left out.
    reference : documents, optional
        Coherence is measured on these, in place of ``documents``.
    n_words : int, default 10
        The number of a topic's top words that coherence looks at. It is at least two.
    ranking : {"relevance", "probability", "frex"}, default "relevance"
        How the top words are chosen. Scores are comparable under one ranking only.
    n_resamples : int, optional
        Stability is measured by this many refits on 80% of ``documents``. It is at least two.
    random_state : int, RandomState, Generator or None, default 0
        Seeds the halves of document completion, and the resamples.

    Returns
    -------
    Scores
        The measures, with None for any that was not asked for or cannot be taken.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.scoring import evaluate_model
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> scores = evaluate_model(model, texts, n_words=3)
    >>> scores.coherence["npmi"].shape, scores.on_fitted_documents
    ((2,), True)
    """
    fitted = as_fitted(model)
    check_integer("The number of words for coherence", n_words, 2)
    if n_resamples is not None:
        check_integer("The number of resamples", n_resamples, 2)
    random_state = as_seed(random_state)
    corpus = fitted.corpus(documents, vocabulary)
    if not len(corpus):
        raise InputError("There are no documents to score.")
    classes = labels_of(documents, corpus, labels)
    rows = fitted.counted(corpus)
    counts = fitted.count(rows)
    _check_known(counts.count_nonzero() > 0, "documents")
    placed = fitted.place(rows, most=0)
    if counts.shape[1] < 2:
        raise InputError("The model knows a single word, so there is nothing to measure.")
    context = corpus if reference is None else as_corpus(reference)
    measures = measure_topics(
        fitted.topics,
        fitted.word_counts,
        fitted.by_words().transform,
        held_out=counts,
        coherence=lambda top_words: _coherence(fitted, top_words, context),
        labels=classes,
        proportions=None if classes is None else placed.proportions,
        n_words=n_words,
        ranking=ranking,
        random_state=random_state,
    )
    totals = counts.T @ np.ones(len(rows))
    # The fit may have left out copies.
    is_same = np.allclose(totals, fitted.word_counts, rtol=1e-6, atol=0) or (
        len(corpus) == fitted.n_documents and bool(np.all(totals >= fitted.word_counts))
    )
    return Scores(
        n_documents=len(corpus),
        n_empty=int(np.sum(placed.lengths == 0)),
        words=fitted.top_words(n_words, ranking=ranking),
        coherence=measures.coherence,
        cooccurrence="window" if context.counts is None else "document",
        diversity=measures.diversity,
        perplexity=measures.perplexity,
        on_fitted_documents=is_same,
        nmi=measures.nmi,
        purity=measures.purity,
        stability=None if n_resamples is None else _stability(fitted, counts, n_resamples, random_state),
    )


def _check_known(any_known: bool, role: str) -> None:
    if not any_known:
        raise InputError(
            f"The {role} hold none of the model's words. Check the text column and the language."
        )


def _coherence(model: FittedModel, top_words: np.ndarray, context: Corpus) -> dict[str, np.ndarray]:
    if context.counts is None and model.vectorizer is not None:
        tokens, offsets = model.vectorizer.sequences(context)
        _check_known(bool((tokens >= 0).any()), "reference documents")

        def measured(measure: str) -> np.ndarray:
            return evaluation.coherence(top_words, tokens, offsets, measure=measure)
    else:
        counts = model.count(context)
        _check_known(counts.count_nonzero() > 0, "reference documents")

        def measured(measure: str) -> np.ndarray:
            return evaluation.document_coherence(top_words, counts, measure=measure)

    first, *others = MEASURES
    scores = {first: measured(first)}
    with warnings.catch_warnings():
        # The first measure has already warned of any top word that the reference lacks.
        warnings.simplefilter("ignore", TopicWarning)
        return scores | {measure: measured(measure) for measure in others}


def _stability(
    model: FittedModel, counts: sp.csr_matrix, n_resamples: int, random_state: int | None
) -> Stability:
    parameters = replace(model.parameters, n_topics=model.n_topics, encoder=None)
    words = None if model.vectorizer is None else model.vocabulary

    def refit(sample: sp.csr_matrix) -> np.ndarray:
        with warnings.catch_warnings():
            # A refit's weak topics are not the model's, and their numbers would mislead.
            warnings.simplefilter("ignore", TopicWarning)
            try:
                return fit_model(parameters, sample, words).topics
            except InputError as error:
                raise InputError(f"Stability needs refits on part of the documents. {error}") from error

    return evaluation.stability(
        refit, counts, topics=model.topics, n_resamples=n_resamples, random_state=random_state
    )
