"""From documents to a `FittedModel`, without scikit-learn, whose import takes longer than most fits."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.counting.counted import Counted, Wishes
from fpi_topics.corpus.counting.routing import count_for_fit
from fpi_topics.corpus.counting.unknown import known_share
from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.corpus.encoders import BUILT_IN, load_encoder
from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.corpus.text.languages import NAMES
from fpi_topics.corpus.text.unused import warn_of_unused_settings
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.model.fitted import FittedModel
from fpi_topics.model.paper_pipeline import fit_paper_topics
from fpi_topics.model.parameters import Parameters
from fpi_topics.model.placing import Placer
from fpi_topics.model.rows import (
    announce_split,
    documents_shares,
    rows_to_fit,
    warn_of_confined_words,
)
from fpi_topics.model.storage import check_size
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.explained import Explainer, unexplained_share
from fpi_topics.topics.facets.support import warn_of_weak_topics
from fpi_topics.topics.fit import FittedTopics, fit_topics
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.names import renamed
from fpi_topics.topics.seeding import seed_columns, seed_groups

# The openings of this many documents tell what share of the words the vocabulary has, to a few points.
KNOWN_SAMPLE = 300


def fit_model(parameters: Parameters, documents: Any, vocabulary: Any = None) -> FittedModel:
    """Count the documents and fit topics to them."""
    with fitting(parameters, documents, vocabulary) as (fitted, _):
        return fitted


@contextmanager
def fitting(
    parameters: Parameters, documents: Any, vocabulary: Any, embeddings: Any = None
) -> Iterator[tuple[FittedModel, Counted]]:
    """`fit_model`, which also lends out the documents' counts while they last."""
    parameters = parameters.settled()
    parameters.check()
    if not isinstance(parameters.n_topics, str):
        check_size(n_topics=parameters.n_topics)
    names, groups = seed_groups(parameters.seed_words)
    vectorizer = Vectorizer(TextSettings(**parameters.text), seeds=[seed for own in groups for seed in own])
    wishes = Wishes(vectorizer, parameters.used_split, parameters.encoder)
    if embeddings is not None:
        embeddings, wishes = (
            check_embeddings(embeddings, None),
            wishes._replace(encoder=None, has_embeddings=True),
        )
    elif wishes.encoder is not None:
        load_encoder(wishes.encoder)  # Better refused now than after the counting.
    with count_for_fit(documents, vocabulary, wishes) as counted:
        if (embeddings := counted.embeddings if embeddings is None else embeddings) is not None:
            counted = replace(counted, embeddings=check_embeddings(embeddings, counted.blocks.n_documents))
        _warn_of_language(wishes.encoder, counted.vectorizer)
        check_size(n_words=counted.blocks.n_words, n_documents=counted.blocks.n_documents)
        warn_of_unused_settings(vectorizer.settings, counted.vectorizer)
        if groups and counted.vectorizer is None:
            raise InputError("Seed words need the words of the matrix's columns. Give vocabulary=.")
        seeds = seed_columns(groups, counted.vectorizer.seed_ids) if counted.vectorizer else ()
        announce_split(counted, parameters.split)
        blocks = rows_to_fit(counted, parameters.split)
        found = run_pipeline(blocks, parameters, seeds, counted.embeddings)
        n_rows, n_used = blocks.n_documents, blocks.n_documents - found.n_empty
        if counted.split is not None or blocks is not counted.blocks:
            found = _for_documents(found, counted, parameters)
        rows = sorted({row for typical in found.typical_rows for row in typical})
        spaced = range(0, n_rows, n_rows // KNOWN_SAMPLE + 1)
        rows = sorted({*rows, *spaced})
        excerpts = dict(zip(rows, counted.excerpts(rows), strict=True))
        openings = [excerpts[row][1] for row in spaced]
        known = None if counted.vectorizer is None else known_share(counted.vectorizer, openings)
        with one_blas_thread():
            explain = Explainer(found.topics, found.word_counts, known, found.blended)
            unexplained = unexplained_share(counted.blocks, n_used, explain)
        fitted = FittedModel(
            parameters=parameters,
            topics=found.topics,
            shares=found.shares,
            word_counts=found.word_counts,
            vectorizer=counted.vectorizer,
            facets=found.facets,
            examples=[[excerpts[row] for row in typical] for typical in found.typical_rows],
            given_names=renamed([None] * len(found.topics), dict(zip(found.seeded, names, strict=True))),
            n_documents=counted.n_documents,
            n_empty=found.n_empty,
            sizes=found.sizes,
            reconsiders=True,
            unexplained=unexplained,
            known_share=known,
            blended=found.blended,
            text_columns=counted.text_columns,
            split=counted.split,
            n_passages=None if counted.split is None else n_rows,
            meaning=found.meaning,
        )
        warn_of_weak_topics(fitted.facets)
        warn_of_confined_words(fitted)
        yield fitted, counted


def _for_documents(found: FittedTopics, counted: Counted, parameters: Parameters) -> FittedTopics:
    """Topics of passages, or of some of the documents, with the shares of all the documents."""
    infer = Inference(found.topics, found.word_counts, parameters.used_inference, sizes=found.sizes)
    with one_blas_thread():
        shares, n_used = documents_shares(
            counted, found.word_counts > 0, Placer(infer, meaning=found.meaning).proportions
        )
    return replace(found, shares=shares, n_empty=counted.n_documents - n_used).by_share()


def _warn_of_language(encoder: Any, vectorizer: Vectorizer | None) -> None:
    languages = () if vectorizer is None else vectorizer.lexicon.languages
    if (
        isinstance(encoder, str)
        and encoder == BUILT_IN
        and (others := [NAMES[code] for code in languages if code != "en"])
    ):
        warnings.warn(
            f"The built-in encoder is for English, but the documents hold {' and '.join(others)}. Give a "
            "multilingual one (--encoder; encoder= in Python), or fit without embeddings.",
            TopicWarning,
            stacklevel=2,
        )


def run_pipeline(
    blocks: CountBlocks,
    parameters: Parameters,
    seeds: Sequence[list[int]] = (),
    embeddings: np.ndarray | None = None,
) -> FittedTopics:
    """Fit topics to counts by the pipeline that ``parameters`` name. ``seeds`` are columns."""
    if parameters.pipeline == "paper":
        if embeddings is not None:
            raise InputError("The paper's pipeline takes counts alone. Leave the embeddings out.")
        return fit_paper_topics(blocks, parameters)
    return fit_topics(
        blocks,
        parameters.n_topics,
        seeds=seeds,
        method=parameters.method,
        solver=parameters.solver,
        refine=parameters.refine,
        inference=parameters.inference,
        random_state=parameters.random_state,
        embeddings=embeddings,
    )
