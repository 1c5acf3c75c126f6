"""A fitted model as a gensim ``LdaModel``, made of gensim's own classes alone."""

from __future__ import annotations

import os
import shutil
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from fpi_topics.atomic import atomic_path, check_writable
from fpi_topics.errors import InputError
from fpi_topics.topics.inference import MAX_PRIOR, MAX_STEPS, PRIOR
from fpi_topics.topics.weighting import with_data

if TYPE_CHECKING:
    from gensim.corpora import Dictionary
    from gensim.models import LdaModel

    from fpi_topics.model import TopicModel

# No word is quite impossible, or gensim's bound and pyLDAvis's logarithms would be infinite.
LEAST_PROBABILITY = 1e-12
# gensim's inference takes about half a token off each pseudo-count, so it is given that much more.
DIGAMMA_SHIFT = 0.5
# What `save_gensim` may add to its path for the files beside it.
SUFFIXES = (".state", ".state.sstats.npy", ".id2word", ".expElogbeta.npy", ".mm", ".mm.index")


def to_gensim(model: TopicModel, documents: Any = None) -> LdaModel:
    """A gensim ``LdaModel`` with the model's topics and numbers, and a ``Dictionary`` as its ``id2word``.

    The dictionary's document frequencies are those of ``documents``. Without them they are estimated
    from the word counts, since a model does not keep them.
    """
    from gensim.models import LdaModel

    n_topics = model.n_topics_
    n_used = model.n_documents_ - model.n_empty_
    topics = model.components_.clip(min=LEAST_PROBABILITY)
    # gensim reads its state as counts: how sure it is of each word, and how much an update may move it.
    topic_tokens = (model.topic_shares_ * model.word_counts_.sum()).clip(min=1)
    tokens = topics * topic_tokens[:, None]
    # The prior is taken out of the topics, not added to them, so that it blurs nothing.
    eta = tokens.min(axis=0)
    lda = LdaModel(
        num_topics=n_topics,
        id2word=_dictionary(model, documents),
        alpha=np.full(n_topics, min(PRIOR, MAX_PRIOR / n_topics) + DIGAMMA_SHIFT),
        eta=eta,
        iterations=MAX_STEPS,
        random_state=model.random_state,
        dtype=np.float64,
    )
    lda.state.sstats = tokens - eta
    lda.state.numdocs = lda.num_updates = n_used
    lda.sync_state()
    return lda


def to_bow(model: TopicModel, documents: Any) -> list[list[tuple[int, float]]]:
    """The documents as a gensim corpus in the model's word ids; an empty one keeps its place.

    As in `TopicModel.transform`, a matrix's column is ignored if it was all zeros in the fit.
    """
    counts = model.count(documents)
    counts = with_data(counts, counts.data * (model.word_counts_ > 0)[counts.indices]).copy()
    counts.eliminate_zeros()
    values = counts.data if (counts.data % 1).any() else counts.data.astype(int)
    pairs = list(zip(counts.indices.tolist(), values.tolist(), strict=True))
    return [pairs[start:stop] for start, stop in pairwise(counts.indptr)]


def save_gensim(model: TopicModel, path: str | os.PathLike[str], documents: Any = None) -> list[Path]:
    """Save for ``LdaModel.load(path)``, with any documents for ``MmCorpus(path + ".mm")``; list the files."""
    from gensim.corpora import MmCorpus

    target = check_writable(path)
    if str(path) == "-" or (target.exists() and not target.is_file()):
        raise InputError(f"Cannot write a gensim model to {path}: it is several files. Give a file name.")
    counts = None if documents is None else model.count(documents)
    lda = to_gensim(model, counts)
    # gensim writes several files. None replaces an earlier one until all are complete.
    with TemporaryDirectory(dir=target.parent, prefix=".gensim-") as folder, ExitStack() as replacing:
        lda.save(os.path.join(folder, target.name))
        if counts is not None:
            MmCorpus.serialize(os.path.join(folder, f"{target.name}.mm"), to_bow(model, counts), lda.id2word)
        names = sorted(os.listdir(folder))
        for name in names:
            shutil.move(
                os.path.join(folder, name), replacing.enter_context(atomic_path(target.with_name(name)))
            )
    return [target.with_name(name) for name in names]


def _dictionary(model: TopicModel, documents: Any) -> Dictionary:
    from gensim.corpora import Dictionary

    if documents is None:
        n_documents, word_counts = model.n_documents_, model.word_counts_
        # What the counts would give if words fell on documents by chance.
        n_holding = np.ceil(-n_documents * np.expm1(-word_counts / n_documents))
    else:
        counts = model.count(documents)
        n_documents, word_counts = counts.shape[0], counts.T @ np.ones(counts.shape[0])
        n_holding = np.bincount(counts.indices, minlength=counts.shape[1])
    dictionary = Dictionary()
    dictionary.id2token = dict(enumerate(model.vocabulary_))
    dictionary.token2id = {word: column for column, word in dictionary.id2token.items()}
    dictionary.cfs = dict(enumerate(np.ceil(word_counts).astype(int).tolist()))
    dictionary.dfs = dict(enumerate(n_holding.astype(int).tolist()))
    dictionary.num_docs = n_documents
    dictionary.num_pos, dictionary.num_nnz = sum(dictionary.cfs.values()), sum(dictionary.dfs.values())
    return dictionary
