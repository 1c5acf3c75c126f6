"""Fit several methods to one corpus, and collect a row for each, whatever becomes of the others."""

import logging
import warnings
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from fpi_topics.checks import as_seed, check_choice, check_integer
from fpi_topics.comparison.methods import METHODS, default_methods, label, reason_to_skip, timed_fit
from fpi_topics.comparison.protocol import Split, score_topics, split_documents
from fpi_topics.comparison.scorer import labels_of
from fpi_topics.corpus.passages import check_split
from fpi_topics.corpus.readers.objects import as_corpus
from fpi_topics.corpus.text import TextSettings
from fpi_topics.errors import InputError, MissingExtraError, SolverError, TopicWarning
from fpi_topics.topics.ranking import RANKINGS

progress = logging.getLogger("fpi_topics.progress")


@dataclass(frozen=True)
class MethodResult:
    """One method's row. If it failed or was skipped, ``error`` says why and the measures are None.

    Attributes
    ----------
    method : str
        The method's name.
    seconds : float or None
        The time of the fit alone, by the wall clock, without imports and compilation.
    npmi : float or None
        The topics' mean coherence, where two words meet if one document holds both.
    diversity : float or None
        The share of distinct words among the topics' first 25.
    perplexity : float or None
        The perplexity of the held-out documents, by document completion. It needs whole counts.
    nmi, purity : float or None
        The agreement with the labels, if any were given.
    words : list of list of str
        Each topic's top words, by falling share of the topics.
    error : str or None
        Why the method failed or was skipped, if so.
    """

    method: str
    seconds: float | None = None
    npmi: float | None = None
    diversity: float | None = None
    perplexity: float | None = None
    nmi: float | None = None
    purity: float | None = None
    words: list[list[str]] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True)
class Comparison:
    """What `compare_methods` found.

    Attributes
    ----------
    n_documents : int
        The number of documents that were given.
    n_empty, n_held_out : int
        Of those, this many hold no word and take no part, and this many are held out. The rest are fitted.
    n_words, n_topics : int
        The number of words in the fitted documents, and of topics that each method was asked for.
    results : list of MethodResult
        The rows, in the order of the methods. ``pandas.DataFrame(comparison.results)`` makes a table.
    """

    n_documents: int
    n_empty: int
    n_held_out: int
    n_words: int
    n_topics: int
    results: list[MethodResult]


def compare_methods(
    documents: Any,
    n_topics: int,
    *,
    methods: Iterable[str] | None = None,
    vocabulary: Any = None,
    labels: str | Iterable[Hashable] | None = None,
    n_words: int = 10,
    ranking: str = "relevance",
    random_state: Any = 0,
    split: str | int | None = "auto",
    **text_settings: Any,
) -> Comparison:
    """Fit each method to the same 80% of the documents, and score all their topics in the same way.

    Parameters
    ----------
    documents : Corpus, or anything else that `TopicModel.fit` takes
        The documents, which are counted once for all methods.
    n_topics : int
        The number of topics that each method fits.
    methods : iterable of str, optional
        `TopicModel`'s methods, with its refinement, are ``"gfpi"`` (Joint FPI), ``"bfpi"``,
        ``"anchor-words"``, ``"spa"`` and ``"snpa"``. Those without it are ``"paper"`` (the paper's GFPI),
        ``"plain-spa"`` and ``"plain-anchor-words"``. Other libraries give ``"lsa-kmeans"``, ``"nmf"``,
        ``"gensim-lda"``, ``"sklearn-lda"`` and ``"gibbs-lda"``. The default is all but ``"bfpi"`` and
        ``"sklearn-lda"``, with ``"gibbs-lda"`` only if tomotopy is installed. It skips ``"paper"`` beyond
        20 topics or 25,000 training documents, and says so in that row.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.
    labels : str or iterable of length n_documents, optional
        The name of a column of the corpus, or one label a document. A pandas series is aligned with the
        index of pandas ``documents``. No fit sees the labels.
    n_words : int, default 10
        The number of a topic's top words that are reported and that coherence looks at. It is at least two.
    ranking : {"relevance", "probability", "frex"}, default "relevance"
        How the top words are chosen.
    random_state : int, RandomState, Generator or None, default 0
        Seeds the split and every method.
    split : "auto", None, "paragraphs" or int, default "auto"
        It is as in `TopicModel`. If documents are split, every method and every figure takes their passages
        for the documents, each with its document's label.
    **text_settings
        These are `TopicModel`'s text settings, such as ``language``, ``stop_words`` and ``min_df``.

    Returns
    -------
    Comparison
        It has a row for each method. A method that fails gets a row that says why.

    Examples
    --------
    >>> from fpi_topics.comparison import compare_methods
    >>> from fpi_topics.evaluation.planted import make_corpus
    >>> counts = make_corpus(3, 200, n_words=100).counts
    >>> [row.method for row in compare_methods(counts, 3, methods=["gfpi", "spa"]).results]
    ['gfpi', 'spa']
    """
    names = _method_names(methods)
    check_integer("The number of topics", n_topics, 1)
    check_integer("The number of words for coherence", n_words, 2)
    check_choice("ranking", ranking, RANKINGS)
    random_state = as_seed(random_state)
    for name in text_settings:
        check_choice("A text setting", name, [setting.name for setting in fields(TextSettings)])
    corpus = as_corpus(documents, vocabulary=vocabulary)
    classes = labels_of(documents, corpus, labels)
    check_split(split)
    parts = split_documents(corpus, classes, TextSettings(**text_settings), random_state, split)
    if n_topics > min(parts.train.shape):
        raise InputError(
            f"Cannot find {n_topics} topics in {parts.train.shape[0]:,} training documents and "
            f"{parts.train.shape[1]:,} words. Ask for at most {min(parts.train.shape):,}."
        )
    results = []
    for number, name in enumerate(names, 1):
        if methods is None and (reason := reason_to_skip(name, parts.train.shape[0], n_topics)):
            results.append(MethodResult(name, error=reason))
            continue
        progress.info("Fitting %s, method %d of %d", label(name), number, len(names))
        with _warnings_named(label(name)):
            results.append(_run_method(name, parts, n_topics, n_words, ranking, random_state))
    return Comparison(
        n_documents=parts.n_rows,
        n_empty=parts.n_rows - parts.counts.shape[0],
        n_held_out=int(parts.is_held_out.sum()),
        n_words=len(parts.vocabulary),
        n_topics=n_topics,
        results=results,
    )


def _method_names(methods: Iterable[str] | None) -> list[str]:
    if methods is None:
        return default_methods()
    names = [methods] if isinstance(methods, str) else list(methods)
    if not names:
        raise InputError(f"Name at least one method of {', '.join(METHODS)}.")
    for name in names:
        check_choice("A method", name, list(METHODS))
    return list(dict.fromkeys(names))


@contextmanager
def _warnings_named(method: str) -> Iterator[None]:
    """Pass each warning on under the method's name: once, and at once, since it may tell of a long wait."""
    filters, show, seen = list(warnings.filters), warnings.showwarning, set()

    def pass_on(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            with warnings.catch_warnings():
                warnings.filters, warnings.showwarning = list(filters), show
                warnings.warn(f"{method}: {message}", TopicWarning, stacklevel=1)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = pass_on
        yield


def _run_method(
    name: str, split: Split, n_topics: int, n_words: int, ranking: str, random_state: int | None
) -> MethodResult:
    try:
        topics, seconds = timed_fit(name, split.train, n_topics, random_state)
        scores = score_topics(split, topics, n_words=n_words, ranking=ranking, random_state=random_state)
    except (InputError, MissingExtraError, SolverError) as error:
        return MethodResult(name, error=str(error))
    except TopicWarning:  # The caller has made warnings errors.
        raise
    except Exception as error:  # Another library may raise anything, and the other rows must survive it.
        return MethodResult(name, error=f"{type(error).__name__}: {error}")
    return MethodResult(name, seconds, **scores._asdict())
