"""Shares after an edit that sends documents to other topics, which only the documents can tell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fpi_topics.corpus.documents import Corpus
from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel
from fpi_topics.workflow.editing.deriving import Origin, carried, derive_model

# Documents with less than this part of the edited topics' usual share say too little about where it goes.
LEAST_PART = 1 / 3
# A share below this is no figure that anyone reads.
NEGLIGIBLE = 1e-3
NO_KNOWN_WORD = "No document holds a word that the model knows. Give the documents that it was fitted on."


def measure(model: FittedModel, corpus: Corpus) -> tuple[np.ndarray, float]:
    """The topics' shares of the non-empty documents, and the share of their text that belongs to no topic."""
    placed = model.place(corpus)
    used = placed.lengths > 0
    if not used.any():
        raise InputError(NO_KNOWN_WORD)
    return placed.proportions[used].mean(axis=0), 1 - float(placed.explained[used].mean())


def derive_and_measure(
    model: FittedModel, origins: Sequence[Origin], edited: list[int], corpus: Corpus
) -> FittedModel:
    """`derive_model`, with the figures that ``corpus`` has after an edit of the old topics ``edited``."""
    before, unexplained_before = measure(model, corpus)
    usual, present = model.shares[edited].sum(), before[edited].sum()
    if present < LEAST_PART * usual - NEGLIGIBLE:
        raise InputError(
            f"The topics to be edited have {usual:.1%} of the model's documents, but only {present:.1%} of "
            "these. Give the documents that it was fitted on, or a random sample of them."
        )
    derived = derive_model(model, origins, corpus)
    shares, unexplained = measure(derived, corpus)
    if len(corpus) != model.n_documents:
        # A sample gives only the changes, so that the figures go on describing all the fitted documents.
        scale = usual / present if present > NEGLIGIBLE else 1.0
        shares = (carried(model.shares, origins) + scale * (shares - carried(before, origins))).clip(min=0)
        unexplained = min(
            1.0, max(0.0, (model.unexplained or 0) + scale * (unexplained - unexplained_before))
        )
    unexplained_after = None if model.unexplained is None else unexplained
    return replace(derived, shares=shares / shares.sum(), unexplained=unexplained_after)
