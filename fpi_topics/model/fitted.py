"""`FittedModel`: all that a fit leaves behind. The file, the workflow and the command line work on it."""

import warnings
from collections.abc import Generator
from contextlib import closing
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar

import numpy as np
import scipy.sparse as sp

from fpi_topics.alignment import index_of
from fpi_topics.checks import check_choice
from fpi_topics.corpus.counting.counted import Intake, Mapped
from fpi_topics.corpus.counting.routing import map_batches
from fpi_topics.corpus.counting.unknown import OpenVectorizer
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.encoders import embedded
from fpi_topics.corpus.passages import PASSAGE_WORDS, Split, check_split
from fpi_topics.corpus.readers.objects import as_corpus
from fpi_topics.corpus.text import Vectorizer
from fpi_topics.corpus.text.repeats.removal import Repeat
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.model.parameters import Parameters
from fpi_topics.model.placing import Placed, Placer
from fpi_topics.topics import names as naming
from fpi_topics.topics.explained import Explainer
from fpi_topics.topics.facets.support import FacetSupport
from fpi_topics.topics.inference import INFERENCES, Inference
from fpi_topics.topics.ranking import top_word_ids

if TYPE_CHECKING:
    from fpi_topics.topics.meaning import Meaning


@dataclass(frozen=True, kw_only=True, eq=False)
class FittedModel:
    """Topics, with what is needed to count and place new documents. `TopicModel` explains the members.

    A new member needs a default, which stands for it in older files and pickles, and a place in `storage`.
    """

    parameters: Parameters
    topics: np.ndarray  # (n_topics, n_words)
    shares: np.ndarray
    word_counts: np.ndarray
    vectorizer: Vectorizer | None
    facets: list[FacetSupport]
    examples: list[list[tuple[str, str]]]
    given_names: list[str | None]  # what the user has called each topic, if anything
    n_documents: int
    n_empty: int
    sizes: np.ndarray | None = None  # see `Inference`
    reconsiders: bool = False  # see `Inference`
    unexplained: float | None = None  # the share of the fitted text that belongs to no topic, if measured
    known_share: float | None = None  # see `Explainer`
    blended: bool = False  # see `Explainer`
    text_columns: tuple[str, ...] = ()  # of the fitted table
    split: Split = None  # how documents are cut into passages; never "auto"
    n_passages: int | None = None  # of the fitted documents, if they were split
    meaning: "Meaning | None" = None  # of a fit with embeddings

    def inference(self) -> Inference:
        """The function from counts to proportions. Whatever places documents gets it here."""
        check_choice("inference", self.parameters.inference, INFERENCES)
        method = self.parameters.used_inference
        return Inference(self.topics, self.word_counts, method, self.shares, self.sizes, self.reconsiders)

    def explainer(self) -> Explainer:
        """The function from counts to how much of each document the topics account for.

        Counts do not show the words outside the vocabulary. For texts, use `explained` or `place`.
        """
        return Explainer(self.topics, self.word_counts, self.known_share, self.blended)

    def intake(self) -> Intake:
        encoder = self.parameters.encoder if self.uses_embeddings else None
        return Intake(self.vectorizer, self.n_words, self.text_columns, self.split, encoder)

    def placer(self) -> Placer:
        return Placer(self.inference(), meaning=self.meaning)

    def by_words(self) -> Self:
        """The model as it is for documents without embeddings."""
        return replace(self, meaning=None)

    @property
    def uses_embeddings(self) -> bool:
        return self.meaning is not None and self.meaning.weight > 0

    @property
    def n_topics(self) -> int:
        return len(self.topics)

    @property
    def n_words(self) -> int:
        return self.topics.shape[1]

    @property
    def vocabulary(self) -> list[str]:
        return list(map(str, range(self.n_words))) if self.vectorizer is None else self.vectorizer.vocabulary

    @property
    def repeats(self) -> tuple[Repeat, ...]:
        return () if self.vectorizer is None else self.vectorizer.lexicon.repeats

    @property
    def names(self) -> list[str]:
        """The given names, and for the other topics their first words."""
        return naming.topic_names(self.top_words(naming.NAME_WORDS), self.given_names)

    @property
    def columns(self) -> list[str]:
        """The topics' headings in a table of proportions."""
        return [f"topic_{topic}" for topic in range(self.n_topics)]

    def for_passages(self, split: Split = None) -> Self:
        """The model, cutting documents as asked, or else in its own way, or else in the usual one."""
        check_split(split)
        return replace(self, split=(None if split == "auto" else split) or self.split or PASSAGE_WORDS)

    def corpus(self, documents: Any, vocabulary: Any = None) -> Corpus:
        """Documents in any form, with the text of a table taken from the column that was fitted."""
        return as_corpus(documents, vocabulary=vocabulary, preferred_columns=self.text_columns)

    def embedded(self, documents: Any, vocabulary: Any = None) -> Corpus:
        """`corpus`, for several passes: if whole documents are to be embedded, that is done now."""
        corpus = self.corpus(documents, vocabulary)
        return corpus if self.split else embedded(corpus, self.intake().encoder)

    def count(self, documents: Any, vocabulary: Any = None) -> sp.csr_matrix:
        return self.intake().count(self.corpus(documents, vocabulary))

    def counted(self, documents: Any, vocabulary: Any = None) -> Corpus:
        """The rows that the model sees, be they documents or `Passages`, with counts in place of text.

        They transform as the documents do, and need not be counted again.
        """
        rows = copy(self.intake().rows(self.corpus(documents, vocabulary)))
        rows.counts, rows.texts, rows.tokens, rows.vocabulary = self.count(rows), None, None, None
        return rows

    def transform(self, documents: Any, vocabulary: Any = None, embeddings: Any = None) -> np.ndarray:
        return self.place(documents, vocabulary, most=0, embeddings=embeddings).proportions

    def explained(self, documents: Any, vocabulary: Any = None) -> np.ndarray:
        batches = self.by_words().place_batches(documents, vocabulary, warns=False)
        return np.concatenate([placed.explained for _, placed in batches])

    def place(
        self,
        documents: Any,
        vocabulary: Any = None,
        *,
        most: int | None = None,
        pooled: bool = True,
        embeddings: Any = None,
    ) -> Placed:
        """`transform`, `explained` and the documents' lengths in one pass.

        `Placer` explains ``most``, which is 0 for none. Unless ``pooled``, passages keep their own rows.
        """
        parts = [
            placed
            for _, placed in self.place_batches(
                documents, vocabulary, most=most, pooled=pooled, embeddings=embeddings
            )
        ]
        return parts[0] if len(parts) == 1 else Placed(*map(np.concatenate, zip(*parts, strict=True)))

    def place_batches(
        self,
        documents: Any,
        vocabulary: Any = None,
        *,
        most: int | None = None,
        pooled: bool = True,
        labelled: bool = False,
        embeddings: Any = None,
        warns: bool = True,
    ) -> Generator[tuple[Mapped, Placed], None, None]:
        """`place` in flat memory. With ``labelled``, each batch has its documents' ids and metadata."""
        placer, intake = self.placer(), self.intake()
        if most != 0:
            # A document's figure needs those of all its passages.
            placer = replace(placer, explain=self.explainer(), most=None if self.split else most)
            intake = replace(intake, vectorizer=self.vectorizer and OpenVectorizer(self.vectorizer))
        with closing(
            map_batches(placer, documents, vocabulary, intake, labelled=labelled, embeddings=embeddings)
        ) as batches:
            for number, batch in enumerate(batches):
                if warns and not number:
                    self._warn_of_embeddings(batch.is_embedded)
                yield batch, Placed.of(batch.values, batch.first_rows if pooled else None)

    def is_empty(self, documents: Any, vocabulary: Any = None) -> np.ndarray:
        lengths = partial(_lengths, self.inference())
        batches = map_batches(
            lengths, documents, vocabulary, replace(self.intake(), split=None, encoder=None)
        )
        return np.concatenate([batch.values for batch in batches]) == 0

    def top_words(
        self, n_words: int = 10, *, ranking: str = "relevance", weight: float | None = None
    ) -> list[list[str]]:
        words = self.vocabulary
        best = top_word_ids(self.topics, self.word_counts, n_words, ranking, weight)
        return [[words[column] for column in columns] for columns in best]

    def renamed(self, names: Any) -> Self:
        """A copy with new names. A pandas series whose index holds topic numbers counts as a mapping."""
        index = index_of(names)
        if index is not None and index.is_unique and set(index) <= set(range(self.n_topics)):
            names = dict(zip(index, names, strict=True))
        return replace(self, given_names=naming.renamed(self.given_names, names))

    def _warn_of_embeddings(self, are_given: bool) -> None:
        if are_given and self.meaning is None:
            message = "The model was fitted without embeddings, so these have no effect. Fit it with them."
        elif self.uses_embeddings and not are_given:
            what = (
                "passages, which need an encoder"
                if self.split
                else "embeddings (--embeddings; embeddings= in Python)"
            )
            message = (
                f"These documents are placed by their words alone, though the model was fitted with "
                f"{'embeddings of ' * bool(self.split)}{what}. Their proportions differ somewhat from those "
                "that the fit gave."
            )
        else:
            return
        warnings.warn(message, TopicWarning, stacklevel=2)

    def __fitted__(self) -> Self:
        return self

    def __with_fitted__(self, fitted: "FittedModel") -> "FittedModel":
        return fitted


def _lengths(infer: Inference, counts: sp.csr_matrix, first_row: int, embeddings: Any) -> np.ndarray:
    return infer.lengths(counts)


class Model(Protocol):
    """A fitted `TopicModel`, or the bare `FittedModel` that the command line uses to spare scikit-learn."""

    def __fitted__(self) -> FittedModel: ...

    def __with_fitted__(self, fitted: FittedModel) -> Any: ...


SameModel = TypeVar("SameModel", bound=Model)


def as_fitted(model: Model) -> FittedModel:
    """A model's fitted state as it is now. It shares the model's arrays, so leave them unchanged."""
    if not hasattr(type(model), "__fitted__"):
        raise InputError(
            f"Expected a fitted TopicModel; got {type(model).__name__}. Open a file with TopicModel.load, "
            "and take the TopicModel out of a pipeline."
        )
    return model.__fitted__()


def with_fitted(model: SameModel, fitted: FittedModel) -> SameModel:
    """A new model of the same kind and settings as ``model``, with another fitted state."""
    return model.__with_fitted__(fitted)
