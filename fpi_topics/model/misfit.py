"""Notice when new documents fit a model far worse than the fitted ones did."""

import traceback
import warnings
from typing import Any

import numpy as np

from fpi_topics.errors import TopicWarning
from fpi_topics.model.fitted import FittedModel
from fpi_topics.model.placing import Placed

# Fewer documents may be odd ones by chance.
MIN_DOCUMENTS = 20
# Documents fit far worse if they reach less than this share of what more of the same would, by so many
# standard errors.
MIN_RATIO, MARGIN = 0.55, 2.0
# A topic's word that rests on about this many tokens fits the documents that gave them, and few others.
THIN_TOKENS = 2.0
# A fit to this many documents has met about half of what their kind has to say.
HALF_SEEN = 40
# Rows of a block that are enough to judge it by, which spares `transform` most of the cost.
ROWS_JUDGED = 250


class FitCheck:
    """Adds up how well batches of new documents are explained."""

    def __init__(self, model: FittedModel) -> None:
        self._model, self._sums, self._has_unknown = model, np.zeros(3), False

    def add(self, placed: Placed) -> None:
        # A blank says nothing of the fit, while a text of unknown words says much.
        figures = placed.explained[(placed.lengths + placed.n_unknown > 0) & ~np.isnan(placed.explained)]
        self._sums += len(figures), figures.sum(), figures @ figures
        self._has_unknown |= bool(placed.n_unknown.any())

    def complaint(self) -> str | None:
        """What to tell the user, if the documents so far fit far worse than more of the fitted kind would."""
        model, (n_documents, total, squares) = self._model, self._sums
        if model.unexplained is None or n_documents < MIN_DOCUMENTS:
            return None
        mean = total / n_documents
        error = np.sqrt(max(squares / n_documents - mean**2, 0) / n_documents)
        if mean + MARGIN * error >= MIN_RATIO * self._expected(1 - model.unexplained):
            return None
        return (
            f"The topics account for {mean:.0%} of these documents, against {1 - model.unexplained:.0%} of "
            "the fitted ones, so their proportions mean little. They may be on another subject or in "
            "another language: check the text column, or fit a model to them."
        )

    def _expected(self, fitted: float) -> float:
        """A low estimate of the mean figure for new documents of the fitted kind."""
        model = self._model
        tokens = model.topics * (model.shares * model.word_counts.sum())[:, None]
        thin = (tokens * np.exp(-tokens / THIN_TOKENS)).sum() / tokens.sum()
        # A fit that saw only counts cannot tell how many unknown words are usual.
        leeway = MIN_RATIO if self._has_unknown and model.known_share is None else 1
        seen = (model.n_documents - model.n_empty) / (model.n_documents + HALF_SEEN)
        return fitted * seen * (1 - thin) * leeway


def checked_transform(model: FittedModel, documents: Any, vocabulary: Any, embeddings: Any) -> np.ndarray:
    """`FittedModel.transform`, with a warning if the documents fit far worse than the fitted ones did."""
    if model.unexplained is None or _are_few(documents):
        return model.transform(documents, vocabulary, embeddings)
    placed, check = (
        model.place(documents, vocabulary, most=ROWS_JUDGED, embeddings=embeddings),
        FitCheck(model),
    )
    check.add(placed)
    if (complaint := check.complaint()) and not _is_cross_validating():
        # Past `TopicModel.transform` and the wrapper that scikit-learn puts around it.
        warnings.warn(complaint, TopicWarning, stacklevel=4)
    return placed.proportions


def _are_few(documents: Any) -> bool:
    return isinstance(documents, list | tuple) and len(documents) < MIN_DOCUMENTS


def _is_cross_validating() -> bool:
    """A pipeline's folds come through `transform`, and the score already tells how well each fits."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None))
    return any(name.startswith("sklearn.model_selection.") for name in modules)
