"""Bring a model up to date with new documents."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.text import Vectorizer
from fpi_topics.corpus.text.selection import AUTO_MAX_WORDS
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.model.fitted import FittedModel, SameModel, as_fitted, with_fitted
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.explained import unexplained_share
from fpi_topics.topics.ranking import top_word_ids
from fpi_topics.topics.weighting import Survey, survey_corpus, weigh_block
from fpi_topics.workflow.editing.deriving import Origin, derive_model
from fpi_topics.workflow.editing.novelty import Subject, find_new_subjects
from fpi_topics.workflow.editing.pooling import pool_topics

# More text of the same kind has a few per cent of new words. With this share it is about something else.
MAX_NEW_TOKENS = 0.4
# Words that describe a new subject in a warning.
N_WARNING_WORDS = 5


def update_model(
    model: SameModel, documents: Any, *, vocabulary: Any = None, add_topics: bool = False
) -> SameModel:
    """Let a model learn from new documents, without the earlier ones.

    Topics keep their numbers, names and examples, and weigh as much as the tokens they were fitted on.
    Frequent new words become further columns. No topic is added, unless you ask for that.

    Parameters
    ----------
    model : TopicModel
        A model of the default pipeline, which is left unchanged.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The new documents.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.
    add_topics : bool, default False
        Whether a subject that the earlier documents lacked becomes a topic, numbered after the others.
        Otherwise its documents count towards the old topics, and a warning names it.

    Returns
    -------
    TopicModel
        A new model. It has no ``facets_``, since no facet is searched for.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import update_model
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> update_model(model, texts[:8]).n_documents_
    88
    """
    fitted = as_fitted(model)
    if fitted.parameters.pipeline == "paper":
        raise InputError(
            "The paper's pipeline has no way to update a model, and the default pipeline's way would make it "
            "another kind of model. Fit it again on all the documents."
        )
    corpus = fitted.embedded(documents, vocabulary)
    old = _with_new_words(fitted, corpus)
    counts: sp.csr_matrix = old.by_words().counted(corpus).counts
    if not (counts @ old.word_counts).any():
        raise InputError(
            "The new documents hold no word that the model knows, so they cannot be placed among its topics. "
            "Check the text column and the language."
        )
    blocks = MemoryBlocks(counts)
    with one_blas_thread():
        survey = survey_corpus(blocks)
        n_rows = (old.n_passages or old.n_documents - old.n_empty, survey.n_used)
        # A document is overlong by the standard of all documents, even if it comes alone.
        log_lengths = np.log([old.word_counts.sum() / n_rows[0], survey.typical_length])
        survey = replace(survey, typical_length=np.exp(np.average(log_lengths, weights=n_rows)))
        subjects = _new_subjects(old, counts, survey, _hidden_count(fitted))
        added = subjects if add_topics else []
        starts = np.vstack([old.topics, *(subject.words for subject in added)])
        topics = pool_topics(starts, old.shares, old.word_counts, blocks, survey)
        origins = [Origin([topic], topics[topic]) for topic in range(old.n_topics)] + [
            Origin([], words, subject.share * n_rows[1] / sum(n_rows))
            for words, subject in zip(topics[old.n_topics :], added, strict=True)
        ]
        updated = derive_model(old, origins, corpus, word_counts=old.word_counts + survey.word_counts)
        updated = _with_documents(updated, old, corpus)
        if old.unexplained is not None:
            both = old.unexplained, unexplained_share(blocks, survey.n_used, updated.explainer())
            updated = replace(updated, unexplained=float(np.average(both, weights=n_rows)))
    if old.n_passages is not None:
        updated = replace(updated, n_passages=old.n_passages + counts.shape[0])
    novelty = survey.word_counts[old.word_counts == 0].sum() / survey.word_counts.sum()
    if not added and (caution := _caution(updated, subjects, novelty)):
        warnings.warn(caution, TopicWarning, stacklevel=2)
    return with_fitted(model, updated)


def _with_new_words(model: FittedModel, corpus: Corpus) -> FittedModel:
    """The model with a column of zeros for each frequent new word."""
    if model.vectorizer is None:
        return model
    vectorizer = _extended(model.vectorizer, model.by_words().intake().rows(corpus))
    added = (0, len(vectorizer.vocabulary) - model.n_words)
    topics, word_counts = np.pad(model.topics, ((0, 0), added)), np.pad(model.word_counts, added)
    return replace(model, vectorizer=vectorizer, topics=topics, word_counts=word_counts)


def _extended(vectorizer: Vectorizer, corpus: Corpus) -> Vectorizer:
    if corpus.counts is None:
        return vectorizer.extended(corpus)
    if corpus.vocabulary is None or corpus.vocabulary == vectorizer.vocabulary:
        return vectorizer
    # A word is chosen by the number of documents that hold it, so each needs listing only once.
    return vectorizer.extended([[corpus.vocabulary[column] for column, _ in pairs] for pairs in corpus])


def _hidden_count(model: FittedModel) -> float:
    """How often the fitted documents may have used a word that the vocabulary lacks."""
    if model.vectorizer is None:
        return 1.0
    settings = model.vectorizer.settings
    if settings.min_df == settings.max_words == "auto" and model.n_words < AUTO_MAX_WORDS[0]:
        return 1.0
    # A higher cut-off hides words that are nearly as frequent as the rarest one kept.
    return max(1.0, model.word_counts[model.word_counts > 0].min() / 2)


def _new_subjects(model: FittedModel, counts: sp.csr_matrix, survey: Survey, hidden: float) -> list[Subject]:
    block = weigh_block(counts.astype(np.float32), 0, survey, damp=False)
    old_counts = np.where(model.word_counts > 0, model.word_counts * survey.unit, hidden)
    weights = block.used_weights.astype(float)
    return find_new_subjects(model.topics, model.shares, old_counts, block.counts, weights)


def _with_documents(updated: FittedModel, old: FittedModel, corpus: Corpus) -> FittedModel:
    """Count the new documents in. The old ones keep their shares, and have none of an added topic."""
    placed = updated.place(corpus, most=0)
    used = placed.proportions[placed.lengths > 0]

    def pooled(shares: np.ndarray) -> np.ndarray:
        totals = np.pad(shares, (0, updated.n_topics - old.n_topics)) * (old.n_documents - old.n_empty)
        return (totals + used.sum(axis=0)) / (totals.sum() + len(used))

    return replace(
        updated,
        shares=pooled(old.shares),
        sizes=None if old.sizes is None else pooled(old.sizes),
        n_documents=old.n_documents + len(corpus),
        n_empty=old.n_empty + len(corpus) - len(used),
    )


def _caution(model: FittedModel, subjects: list[Subject], novelty: float) -> str | None:
    """What to tell the user of an update that has added no topic."""
    if subjects:
        words, topics = model.vocabulary, np.array([subject.words for subject in subjects])
        described = "; ".join(
            ", ".join(words[column] for column in columns)
            for columns in top_word_ids(topics, model.word_counts, N_WARNING_WORDS)
        )
        return (
            f"About {sum(subject.share for subject in subjects):.0%} of the new documents are on a new "
            f"subject ({described}), and now count towards the old topics. To give it a topic, update the "
            "earlier model with --add-topics (add_topics=True in Python)."
        )
    if novelty > MAX_NEW_TOKENS:
        return (
            f"{novelty:.0%} of the words in the new documents are new to the model, and no topic was added. "
            "If they are on a new subject, fit again on all documents."
        )
    return None
