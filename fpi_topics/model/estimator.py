"""`TopicModel`, the scikit-learn estimator: a `FittedModel` under scikit-learn's names and conventions."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from dataclasses import fields, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from fpi_topics.corpus.counting.routing import map_blocks
from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.corpus.text.repeats.removal import Repeat
from fpi_topics.errors import InputError
from fpi_topics.model.core import fitting
from fpi_topics.model.fitted import FittedModel, as_fitted
from fpi_topics.model.gensim import lda_model
from fpi_topics.model.misfit import checked_transform
from fpi_topics.model.notebook import model_html
from fpi_topics.model.parameters import TEXT_DEFAULTS, Parameters
from fpi_topics.model.placing import Placed
from fpi_topics.model.scoring import held_out_score
from fpi_topics.model.storage import from_bytes, load_model, save_model, to_bytes
from fpi_topics.topics.facets.support import FacetSupport

if TYPE_CHECKING:
    from gensim.models import LdaModel

# The attribute that holds each member of a `FittedModel`. The public ones can be assigned to.
ATTRIBUTES = {member.name: f"_{member.name}" for member in fields(FittedModel)} | {
    "topics": "components_",
    "shares": "topic_shares_",
    "word_counts": "word_counts_",
    "vectorizer": "vectorizer_",
    "facets": "facets_",
    "examples": "examples_",
    "n_documents": "n_documents_",
    "n_empty": "n_empty_",
    "unexplained": "unexplained_",
    "split": "split_",
}


@contextmanager
def _too_small_named(X: Any) -> Iterator[None]:
    """If a matrix with hardly a row or a column is refused, say so in scikit-learn's words too."""
    try:
        yield
    except InputError as error:
        if (
            not (sp.issparse(X) or isinstance(X, np.ndarray))
            or X.ndim != 2
            or X.dtype.kind not in "biuf"
            or min(X.shape) > 1
        ):
            raise
        least = "" if min(X.shape) else " while a minimum of 1 is required"
        size = f"X has {X.shape[0]} sample(s) and {X.shape[1]} feature(s) (shape={X.shape}){least}."
        raise InputError(f"{error} {size}") from None


class TopicModel(TransformerMixin, BaseEstimator):
    """Find topics as the corners of a simplex on whose facets the documents lie.

    Parameters
    ----------
    n_topics : int or "auto", default "auto"
        The number of topics, at most 10,000. By default it is chosen from the documents.
    method : {"gfpi", "bfpi", "anchor-words", "spa", "snpa"}, default "gfpi"
        How the corners are found. The first two look for facets, and the others are baselines. ``"gfpi"``
        is Joint FPI, which places all facets at once, and in the paper's pipeline it is the paper's GFPI.
    solver : {"auto", "search", "cbc", "cbc-cold"}, default "auto"
        How the facets are found. ``"search"`` is the dedicated search, and ``"cbc"`` is the paper's
        mixed-integer program, started from the search's answer. ``"auto"`` searches, and calls CBC for
        any facet that too few documents support. ``"cbc-cold"`` solves the program with no start; it needs
        the paper's pipeline, and suits a few hundred documents at most.
    refine : bool, default True
        Whether to estimate the topics again from the counts. False keeps the corners of the simplex.
    random_state : int, RandomState, Generator or None, default 0
        Seeds the start of the SVD, which is the only random step. A generator gives one seed to each fit.
    inference : {"likelihood", "least-squares"}, default "likelihood"
        How a document gets its proportions; the second is the paper's constrained least squares. It
        takes effect without a new fit.
    seed_words : dict of str to list of str, or list of lists of str, optional
        Words that steer some topics, while the rest stay free. A dict's keys name those topics. A seed may
        be a phrase, or end in ``*``, as ``econom*`` does.
    pipeline : {"text", "paper"}, default "text"
        ``"paper"`` takes the paper's steps and no others: documents scaled to sum to one, `GFPI` or `BFPI`,
        the vertices as topics, and least squares as proportions. It ignores ``refine`` and ``inference``,
        refuses seed words and the baselines, and holds all the counts in memory, even those of a stream.
    language : str, default "auto"
        A code or an English name, such as ``"de"`` or ``"German"``, or several joined by commas. This
        and the parameters below say how text becomes counts. A count matrix keeps its columns.
    stop_words : "auto", None or list of str, default "auto"
        The words to leave out: the language's list, none, or your own list in its place.
    extra_stop_words : list of str
        Further words to leave out.
    min_df, max_df : "auto", int or float, default "auto"
        A word is kept if it is in at least and at most this many documents, or this share of them.
    max_words : "auto", int or None, default "auto"
        Only this many words are kept, those that are in the most documents.
    word_forms : None, "stem" or "lemma"
        Whether and how the inflected forms of a word count as one.
    phrases : bool, default False
        Whether fixed phrases such as ``new york`` count as one word.
    tokenizer : callable, optional
        Your own function from a text to its tokens, which are then taken as they are.
    handles : bool, default False
        Whether user names such as ``@someone`` count as words.
    keep_boilerplate : bool, default False
        Whether passages that many documents repeat, such as footers and retweets, count like other text.
    drop_confined : bool, default False
        Whether to leave out a word when one document has nearly all its uses, as a novel has its names.
    split : "auto", None, "paragraphs" or int, default "auto"
        The passages that a fit sees: whole documents, their paragraphs, or stretches of about this many
        words. By default, documents are cut into 200 words if a quarter of them have over 1,000. A document
        keeps its one row, which is the mean of its passages' proportions, weighted by their known words.
    encoder : str, path, model or callable, optional
        What embeds the documents, for a fit on counts and embeddings together: ``"wordllama"`` (built in, and
        for English), a sentence-transformers or model2vec model or its folder, or a function from a list of
        texts to an array. The default is counts alone, unless `fit` is given ``embeddings``.

    Attributes
    ----------
    components_ : ndarray of shape (n_topics_, n_words)
        The topics, by falling share. Each row sums to one. This is the paper's W, transposed.
    topic_shares_ : ndarray of shape (n_topics_,)
        The mean proportions of the fitted documents.
    unexplained_ : float or None
        The share of the fitted text that belongs to no topic: about one minus the mean of `explained` over
        the non-empty documents. It is None for a model that release 0.1.0 saved.
    word_counts_ : ndarray of shape (n_words,)
        How often each word occurs in the fitted documents.
    n_documents_, n_empty_ : int
        The number of fitted documents, and of those among them that hold no word of the vocabulary.
    split_ : None, "paragraphs" or int
        What ``split`` came to. New documents are cut in the same way.
    facets_ : list of FacetSupport
        The evidence for each topic. The list is empty for one topic, and for a method without facets.
    vectorizer_ : Vectorizer or None
        Turns text into this model's counts. It is None if the counts came without names.
    examples_ : list of list of (str, str)
        For each topic, the id and the opening words of a few typical documents.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> model.transform(["The coach praised the team."]).shape
    (1, 2)
    >>> model.rename({0: "First"}).topic_names_[0]
    'First'
    """

    components_: np.ndarray
    topic_shares_: np.ndarray
    unexplained_: float | None
    word_counts_: np.ndarray
    vectorizer_: Vectorizer | None
    facets_: list[FacetSupport]
    examples_: list[list[tuple[str, str]]]
    n_documents_: int
    n_empty_: int
    split_: str | int | None
    _parameters: Parameters

    def __init__(
        self,
        n_topics: int | str = "auto",
        method: str = "gfpi",
        solver: str = "auto",
        refine: bool = True,
        random_state: int | None = 0,
        *,
        inference: str = "likelihood",
        seed_words: dict[str, list[str]] | list[list[str]] | None = None,
        pipeline: str = "text",
        language: str = "auto",
        stop_words: str | Iterable[str] | None = "auto",
        extra_stop_words: Iterable[str] = (),
        min_df: int | float | str = "auto",
        max_df: int | float | str = "auto",
        max_words: int | str | None = "auto",
        word_forms: str | None = None,
        phrases: bool = False,
        tokenizer: Callable[[str], Iterable[str]] | None = None,
        handles: bool = False,
        keep_boilerplate: bool = False,
        drop_confined: bool = False,
        split: str | int | None = "auto",
        encoder: Any = None,
    ) -> None:
        self.n_topics = n_topics
        self.method = method
        self.solver = solver
        self.refine = refine
        self.random_state = random_state
        self.inference = inference
        self.seed_words = seed_words
        self.pipeline = pipeline
        self.language = language
        self.stop_words = stop_words
        self.extra_stop_words = extra_stop_words
        self.min_df = min_df
        self.max_df = max_df
        self.max_words = max_words
        self.word_forms = word_forms
        self.phrases = phrases
        self.tokenizer = tokenizer
        self.handles = handles
        self.keep_boilerplate = keep_boilerplate
        self.drop_confined = drop_confined
        self.split = split
        self.encoder = encoder

    def fit(self, X: Any, y: object = None, *, vocabulary: Any = None, embeddings: Any = None) -> Self:
        """Find the topics of some documents.

        Parameters
        ----------
        X : Corpus, iterable, series, frame, or matrix of shape (n_documents, n_words)
            The documents, as strings, lists of tokens, word counts or a gensim corpus. A stream or a Dask
            collection is fitted without being held in memory.
        y : None
            It is ignored, and is there for scikit-learn's pipelines.
        vocabulary : list of str or gensim Dictionary, optional
            The word of each column, if ``X`` holds counts.
        embeddings : array of shape (n_documents, width), optional
            The documents' embeddings from any encoder, in their order. A row of zeros stands for none.

        Returns
        -------
        TopicModel
            This model, fitted.
        """
        with (
            _too_small_named(X),
            fitting(self._current_parameters(), X, vocabulary, embeddings) as (fitted, _),
        ):
            return self._hold(fitted)

    def transform(self, X: Any, *, vocabulary: Any = None, embeddings: Any = None) -> np.ndarray:
        """Give each document its topic proportions.

        Parameters
        ----------
        X : documents
            They may be in any form that `fit` takes.
        vocabulary : list of str or gensim Dictionary, optional
            The word of each column, if ``X`` holds counts in other columns than the model's.
        embeddings : array of shape (n_documents, width), optional
            From the encoder that the model was fitted with. Without them or an ``encoder``, such a model
            places documents by their words, and warns.

        Returns
        -------
        ndarray of shape (n_documents, n_topics_)
            Each row sums to one. A document with no known word gets `topic_shares_`, and `is_empty` tells
            which those are. This is the paper's H, transposed.

        Warns
        -----
        TopicWarning
            If the documents as a whole are far less `explained` than the fitted ones were.
        """
        return checked_transform(as_fitted(self), X, vocabulary, embeddings)

    def explained(self, X: Any, *, vocabulary: Any = None) -> np.ndarray:
        """Tell how much of each document the topics account for.

        Parameters
        ----------
        X, vocabulary
            They are as in `transform`. Give texts if you have them, since counts in the model's own columns
            do not show the words that it does not know.

        Returns
        -------
        ndarray of shape (n_documents,)
            The share of each document, from 0 to 1, that can be put down to the topics rather than to common
            words, unknown words or chance. It is 0 for an empty document.

        Examples
        --------
        >>> from fpi_topics import TopicModel
        >>> texts = ["goal match coach team cup", "oven flour butter dough salt"] * 20
        >>> model = TopicModel(2).fit(texts)
        >>> (model.explained(["The coach and team won the cup match.", "Il pleut."]) > 0.5).tolist()
        [True, False]
        """
        return as_fitted(self).explained(X, vocabulary)

    def fit_transform(
        self, X: Any, y: object = None, *, vocabulary: Any = None, embeddings: Any = None
    ) -> np.ndarray:
        """Find the topics and each document's proportions, reading the documents only once.

        Parameters
        ----------
        X, y, vocabulary, embeddings
            They are as in `fit`.

        Returns
        -------
        ndarray of shape (n_documents, n_topics_)
            The proportions that `transform` would give.
        """
        with (
            _too_small_named(X),
            fitting(self._current_parameters(), X, vocabulary, embeddings) as (fitted, counted),
        ):
            self._hold(fitted)
            return Placed.of(
                map_blocks(fitted.placer(), counted.blocks, counted.embeddings), counted.first_rows
            ).proportions

    def count(self, X: Any, *, vocabulary: Any = None) -> sp.csr_matrix:
        """Count the model's words in some documents.

        Parameters
        ----------
        X, vocabulary
            They are as in `transform`.

        Returns
        -------
        CSR matrix of shape (n_documents, n_words)
            The counts, in the columns of `vocabulary_`.
        """
        return as_fitted(self).count(X, vocabulary)

    def is_empty(self, X: Any, *, vocabulary: Any = None) -> np.ndarray:
        """Tell which documents hold no word that the model knows.

        Parameters
        ----------
        X, vocabulary
            They are as in `transform`.

        Returns
        -------
        ndarray of bool of shape (n_documents,)
            It is True where `transform` has nothing to go on.
        """
        return as_fitted(self).is_empty(X, vocabulary)

    def score(self, X: Any, y: object = None) -> float:
        """Measure how much the topics help to predict unseen words, as ``GridSearchCV`` needs.

        Each half of a document is predicted from the other. A word outside the vocabulary gains nothing, so
        models with different vocabularies can be compared on the same documents.

        Parameters
        ----------
        X : documents
            Documents that the model was not fitted to, in any form that `fit` takes. Counts must be whole.
        y : None
            It is ignored.

        Returns
        -------
        float
            The log-likelihood gained over the fitted corpus's word frequencies, as a mean over documents.
            Higher is better, and one topic scores zero.
        """
        return held_out_score(as_fitted(self), X)

    def top_words(
        self, n_words: int = 10, *, ranking: str = "relevance", weight: float | None = None
    ) -> list[list[str]]:
        """List the words that describe each topic best.

        Parameters
        ----------
        n_words : int, default 10
            The number of words for each topic.
        ranking : {"relevance", "probability", "frex"}, default "relevance"
            Relevance and FREX favour words that other topics use less.
        weight : float, optional
            It runs from 0, for the words most exclusive to the topic, to 1, for those most probable in it.

        Returns
        -------
        list of list of str
            Each topic's words, with the best first.
        """
        return as_fitted(self).top_words(n_words, ranking=ranking, weight=weight)

    def rename(self, names: Mapping[int, str | None] | Sequence[str | None]) -> Self:
        """Give topics names of your own, which are saved with the model.

        Parameters
        ----------
        names : dict of int to str, or list of str
            The names by topic number, or one for every topic. None restores the automatic name.

        Returns
        -------
        TopicModel
            This model, with the new names.
        """
        self._given_names = as_fitted(self).renamed(names).given_names
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to one file, from which it transforms exactly as it does now.

        The file has the parameters of the fit, whatever ``set_params`` has changed since, and the current
        ``inference``. A tokenizer or an encoder of your own is left out.

        Parameters
        ----------
        path : str or path
            The file, which ends in ``.fpi`` by convention. An earlier file survives a failure.
        """
        save_model(as_fitted(self), path)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        tokenizer: Callable[[str], Iterable[str]] | None = None,
        encoder: Any = None,
    ) -> Self:
        """Read a model that this or any earlier release saved. No code in the file is run.

        Parameters
        ----------
        path : str or path
            The file that `save` or ``fpi-topics fit -o`` wrote.
        tokenizer : callable, optional
            Your own tokenizer, if the model was fitted with one.
        encoder : str, path, model or callable, optional
            Your own encoder, if the model was fitted with one. Only the built-in one is saved.

        Returns
        -------
        TopicModel
            The fitted model.
        """
        fitted = load_model(path, tokenizer)
        return cls(**fitted.parameters.arguments() | ({} if encoder is None else {"encoder": encoder}))._hold(
            fitted
        )

    def to_gensim(self) -> "LdaModel":
        """Convert the model for code that was written for gensim.

        Returns
        -------
        gensim.models.LdaModel
            It has these topics, and a ``Dictionary`` of the vocabulary as its ``id2word``.
        """
        return lda_model(as_fitted(self))

    def get_feature_names_out(self, input_features: object = None) -> np.ndarray:
        """Name the columns that `transform` gives.

        Parameters
        ----------
        input_features : None
            It is ignored, and is there for scikit-learn's pipelines.

        Returns
        -------
        ndarray of str of shape (n_topics_,)
            The names are ``topic_0``, ``topic_1`` and so on.
        """
        return np.array(as_fitted(self).columns, dtype=object)

    @property
    def n_topics_(self) -> int:
        """The number of topics that were fitted."""
        return as_fitted(self).n_topics

    @property
    def topic_names_(self) -> list[str]:
        """The names that `rename` gave, and for the other topics their first words."""
        return as_fitted(self).names

    @property
    def vocabulary_(self) -> list[str]:
        """The words in column order. For counts without names, they are the column numbers as text."""
        return as_fitted(self).vocabulary

    @property
    def boilerplate_(self) -> list[Repeat]:
        """The discounted passages, each with its ``text``, ``n_documents`` and ``is_whole``."""
        return list(as_fitted(self).repeats)

    @property
    def n_features_in_(self) -> int:
        """The number of columns of the fitted counts. A model of raw text lacks it, as a vectorizer does."""
        fitted = as_fitted(self)
        if fitted.vectorizer is not None and not fitted.vectorizer.lexicon.verbatim:
            raise AttributeError("A model that was fitted on text has no n_features_in_.")
        return fitted.n_words

    def _current_parameters(self) -> Parameters:
        return Parameters.of(**{name: getattr(self, name) for name in Parameters().arguments()})

    def _hold(self, fitted: FittedModel) -> Self:
        self.__dict__.update({attribute: getattr(fitted, name) for name, attribute in ATTRIBUTES.items()})
        return self

    def _held(self) -> FittedModel:
        own = vars(self)
        return FittedModel(**{name: own[held] for name, held in ATTRIBUTES.items() if held in own})

    def __fitted__(self) -> FittedModel:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError("This model is not fitted yet. Call fit, or load a saved one.")
        return replace(
            self._held(), parameters=replace(self._parameters, inference=self.inference, encoder=self.encoder)
        )

    def __with_fitted__(self, fitted: FittedModel) -> Self:
        model = copy(self)._hold(fitted)
        if fitted.n_topics != self.n_topics_:
            model.n_topics = fitted.n_topics
        return model

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the model's file, so it opens in every later release, as the file does."""
        state = {name: value for name, value in vars(self).items() if name not in ATTRIBUTES.values()}
        if self.__sklearn_is_fitted__():
            state["_file"] = to_bytes(self._held()), self.vectorizer_ and self.vectorizer_.settings.tokenizer
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A parameter that is newer than the pickle gets its default.
        self.__dict__.update(Parameters().arguments() | state)
        if "_file" in state:
            self._hold(from_bytes(*self.__dict__.pop("_file")))
        elif self.__sklearn_is_fitted__():
            self._parameters, self.unexplained_, self.split_ = self._recovered_parameters(), None, None

    def _recovered_parameters(self) -> Parameters:
        """Release 0.1.0 pickled the bare attributes, and only the parameters that were last set."""
        given = self._current_parameters()
        n_topics = len(self.components_) if isinstance(given.n_topics, Integral) else given.n_topics
        used = TextSettings() if self.vectorizer_ is None else self.vectorizer_.settings
        text = {name: getattr(used, name) for name in TEXT_DEFAULTS}
        return replace(given, n_topics=n_topics, text=text).settled()

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = copy(self)
        twin.__dict__.update(deepcopy(vars(self), memo))
        return twin

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        """A notebook shows a fitted model's topics, and scikit-learn's diagram of an unfitted one."""
        if not self.__sklearn_is_fitted__():
            return super()._repr_mimebundle_(**options)
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _repr_html_inner(self) -> str:
        return model_html(as_fitted(self)) if self.__sklearn_is_fitted__() else super()._repr_html_inner()

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "components_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.string = tags.input_tags.positive_only = True
        return tags
