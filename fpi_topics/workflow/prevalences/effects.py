"""Each topic's proportion, regressed on the documents' metadata."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fpi_topics.alignment import aligned, index_of
from fpi_topics.checks import as_seed, check_choice, check_integer, check_number
from fpi_topics.corpus.documents import Corpus, find_column, list_names
from fpi_topics.corpus.passages import counts_by_document, sources_of
from fpi_topics.errors import InputError, TopicWarning, require
from fpi_topics.model.fitted import FittedModel, Model, as_fitted
from fpi_topics.workflow.prevalences.covariates import from_years
from fpi_topics.workflow.prevalences.design import Design, Formula
from fpi_topics.workflow.prevalences.groups import cluster_numbers, group_labels, one_for_each
from fpi_topics.workflow.prevalences.refits import refits_on_halves
from fpi_topics.workflow.prevalences.regression import Estimates, Regression
from fpi_topics.workflow.prevalences.shrinkage import unshrunk_outcomes

ADJUSTMENTS = ("holm", "fdr")
# With a shorter median document, planted effects came out more than a fifth too small.
SHORT_DOCUMENT = 35
# With fewer degrees of freedom the t distribution is a poor guide, above all to skewed single documents.
MIN_FREEDOM = {"document": 15, "cluster": 4}
# Fewer refits than this say too little about their own spread.
MIN_REFITS = 5


class Curve(NamedTuple):
    """The expected proportions (points x topics) along a column of numbers or dates, perhaps in one group."""

    column: str
    group: str | None
    values: list[Any]
    means: np.ndarray
    lows: np.ndarray
    highs: np.ndarray


class JointTest(NamedTuple):
    """Whether any of a term's coefficients differs from zero in a topic. None marks too little data."""

    topic: int
    term: str
    n_coefficients: int
    f_statistic: float | None
    p_value: float | None
    p_adjusted: float | None


@dataclass(frozen=True)
class Effects:
    """The regression of every topic's proportion on one formula. An effect of 0.05 is five points of share.

    Attributes
    ----------
    formula : str
        The right-hand side.
    terms : list of str of length n_terms
        The coefficients' names, such as ``"Intercept"`` and ``"party[T.Labour]"``.
    estimates, errors, lows, highs : ndarray of shape (n_terms, n_topics)
        The coefficients, their standard errors and their intervals. All but the first are NaN for a
        coefficient that rests on a single document or cluster.
    p_values, p_adjusted : ndarray of shape (n_terms, n_topics)
        The two-sided p-values, and the same after allowing for a term being tested in every topic.
    tests : list of JointTest
        For each topic and each part of the formula, such as a whole spline, these hold the ``topic``,
        ``term``, ``n_coefficients``, ``f_statistic``, ``p_value`` and ``p_adjusted``.
    curves : list of Curve
        For each ``column`` of numbers or dates, and each ``group`` that it interacts with, these hold its
        ``values``, and the ``means``, ``lows`` and ``highs`` there, averaged over the other columns.
    in_curves : list of str
        The coefficients of splines, polynomials and their interactions, which are best read as curves.
    baselines : dict of str to str
        For a column of groups, the group that the others are compared with.
    confidence, adjust, refits, unshrink
        These are as they were asked for.
    n_used, n_missing, n_empty : int
        The documents in the regression, those that lack a value, and the others without a known word.
    n_clusters : int or None
        The clusters among the documents used, if any were given.
    cautions : list of str
        The reasons to doubt the figures, which were also given as warnings.
    """

    formula: str
    terms: list[str]
    estimates: np.ndarray
    errors: np.ndarray
    lows: np.ndarray
    highs: np.ndarray
    p_values: np.ndarray
    p_adjusted: np.ndarray
    tests: list[JointTest]
    curves: list[Curve]
    in_curves: list[str]
    baselines: dict[str, str]
    confidence: float
    adjust: str
    refits: int
    unshrink: bool
    n_used: int
    n_missing: int
    n_empty: int
    n_clusters: int | None
    cautions: list[str]

    def records(self) -> list[dict[str, Any]]:
        """Lay the coefficients out for JSON or ``pandas.DataFrame``.

        Returns
        -------
        list of dict
            There is one for each topic and term, with ``topic``, ``term``, ``estimate``, ``low``, ``high``,
            ``std_error``, ``p_value`` and ``p_adjusted``. A figure that cannot be had is None.
        """
        figures = {"estimate": self.estimates, "low": self.lows, "high": self.highs, "std_error": self.errors}
        figures |= {"p_value": self.p_values, "p_adjusted": self.p_adjusted}
        return [
            {"topic": topic, "term": self.terms[row]}
            | {name: _figure(array[row, topic]) for name, array in figures.items()}
            for topic, row in np.ndindex(self.estimates.T.shape)
        ]


def estimate_effects(
    model: Model,
    documents: Any,
    formula: str,
    data: Any = None,
    *,
    cluster: Any = None,
    confidence: float = 0.95,
    adjust: str = "holm",
    refits: int = 0,
    unshrink: bool = False,
    date_order: str | None = None,
    random_state: Any = 0,
) -> Effects:
    """Regress each topic's proportion on the documents' metadata. It needs the extra ``effects``.

    The errors are robust to unequal variances. Documents without a known word, or without a value that the
    formula needs, are left out with a warning.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The documents, each of which counts the same.
    formula : str
        A right-hand side in formulaic's notation, such as ``"party + bs(year, df=4)"``. It is run as Python,
        so never pass on a stranger's. Dates count in years.
    data : frame, or dict of columns, optional
        It has a row for each document, and is the metadata of ``documents`` by default. pandas data are
        aligned with the index of pandas ``documents``.
    cluster : str, or iterable of length n_documents, optional
        What a document is part of, such as a paragraph's speech: a column's name, or the values.
    confidence : float, default 0.95
        The level of the intervals.
    adjust : {"holm", "fdr"}, default "holm"
        How a term's p-values allow for the number of topics: by Holm's or by Benjamini and Hochberg's method.
    refits : int, default 0
        The model is refitted this many times to half of ``documents``, and the errors then include the
        uncertainty of the topics. Give 0, or 5 or more; 20 is a good number.
    unshrink : bool, default False
        Whether to correct for the pull of short documents towards the corpus's mean, which makes effects
        too small. The outcome is then no longer that of `TopicModel.transform`.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read 01/02/2024. It is needed only if no date in the column settles it.
    random_state : int, RandomState, Generator or None, default 0
        Seeds the refits.

    Returns
    -------
    Effects
        It holds the coefficients, the joint tests and the curves.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> texts = ["goal match coach team " * 10, "oven flour butter dough " * 10] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> found = estimate_effects(model, texts, "desk", {"desk": ["sport", "food"] * 20})
    >>> found.terms, abs(found.estimates[1]).round(1).tolist()
    (['Intercept', 'desk[T.sport]'], [1.0, 1.0])
    """
    fitted, parsed, random_state = as_fitted(model), Formula(formula), as_seed(random_state)
    _check(fitted, confidence, adjust, refits)
    corpus = fitted.corpus(documents)
    columns, cluster = _columns(documents, corpus, data, cluster)
    covariates = parsed.covariates(columns, date_order)
    lacking = {name: np.array([value is None for value in own.values]) for name, own in covariates.items()}
    units = np.arange(len(corpus))
    if cluster is not None:
        units = cluster_numbers(cluster)
        lacking["the cluster"] = np.array([not own for own in group_labels(cluster)])
    counted = fitted.counted(corpus)
    counts = counts_by_document(counted)
    lengths = fitted.inference().lengths(counts)
    is_missing = np.any(list(lacking.values()), axis=0)
    rows = np.flatnonzero(~is_missing & (lengths > 0))
    n_missing, n_empty = int(is_missing.sum()), int(np.sum(~is_missing & (lengths == 0)))
    left_out = _left_out(lacking, n_missing, n_empty)
    if not len(rows):
        raise InputError(f"No document is left for the regression. {left_out}")
    n_clusters = None if cluster is None else len(np.unique(units[rows]))
    if n_clusters == 1:
        raise InputError("All documents are in one cluster, so no error can be estimated.")

    design = Design(parsed, covariates, rows)

    def outcomes(model: FittedModel) -> np.ndarray:
        return (
            unshrunk_outcomes(model, counts[rows], design.matrix)
            if unshrink
            else model.transform(counted)[rows]
        )

    regression = Regression(design.matrix, outcomes(fitted), units[rows])
    halves = refits_on_halves(fitted, counted, units[sources_of(counted)], refits, random_state)
    for refit, partners in halves:
        regression.add_refit(outcomes(refit)[:, partners])
    found = regression.estimate(np.eye(len(design.columns)))

    cautions = [left_out, *_thin_terms(design.columns, found, "document" if cluster is None else "cluster")]
    if (median := np.median(lengths[rows])) < SHORT_DOCUMENT and not unshrink:
        cautions.append(
            f"The median document has {median:.0f} known words. Effects in such short documents come out too "
            "small, often by a fifth or more. --unshrink (unshrink=True in Python) corrects much of that."
        )
    if refits and len(corpus) != fitted.n_documents:
        cautions.append(
            f"The model was fitted on {fitted.n_documents:,} documents, but the refits draw on these "
            f"{len(corpus):,}, so they may misstate the uncertainty of its topics."
        )
    for caution in filter(None, cautions):
        warnings.warn(caution, TopicWarning, stacklevel=2)

    curves = []
    for column, group, values, contrasts in design.sweeps():
        along = regression.estimate(contrasts)
        places = list(map(from_years, values.tolist())) if covariates[column].is_date else values.tolist()
        curves.append(Curve(column, group, places, along.values, *along.interval(confidence)))
    lows, highs = found.interval(confidence)
    return Effects(
        formula=parsed.text,
        terms=design.columns,
        estimates=found.values,
        errors=found.errors,
        lows=lows,
        highs=highs,
        p_values=found.p_values,
        p_adjusted=np.array([_adjusted(own, adjust) for own in found.p_values]),
        tests=_joint_tests(regression, design.terms, adjust),
        curves=curves,
        in_curves=design.basis_columns({curve.column for curve in curves}),
        baselines=design.baselines(),
        confidence=confidence,
        adjust=adjust,
        refits=refits,
        unshrink=bool(unshrink),
        n_used=len(rows),
        n_missing=n_missing,
        n_empty=n_empty,
        n_clusters=n_clusters,
        cautions=list(filter(None, cautions)),
    )


def _check(model: FittedModel, confidence: float, adjust: str, refits: int) -> None:
    require("statsmodels", "effects", "Estimating effects")
    check_number("confidence", confidence, 0, 1, strict=True)
    check_choice("adjust", adjust, ADJUSTMENTS)
    check_integer("refits", refits, 0)
    if 0 < refits < MIN_REFITS:
        raise InputError(f"refits must be 0, or at least {MIN_REFITS}; got {refits}.")
    if model.n_topics == 1:
        raise InputError("A single topic makes up all of every document, so nothing has an effect on it.")


def _columns(documents: Any, corpus: Corpus, data: Any, cluster: Any) -> tuple[dict[str, Any], Any]:
    """The columns and the clusters, each in the order of the documents."""
    if data is None:
        columns, (cluster,) = corpus.metadata, aligned(documents, {"cluster": cluster})
    else:
        if index_of(data) is not None and data.ndim == 1:
            data = data.to_frame()
        if not isinstance(data, Mapping) and not hasattr(data, "columns"):
            raise InputError(f"data must be a frame or a dict of columns; got {type(data).__name__}.")
        names = list(data if isinstance(data, Mapping) else getattr(data, "column_names", data.columns))
        if len(set(names)) < len(names):
            raise InputError("data has two columns of the same name.")
        given = {f"data[{name!r}]": data[name] for name in names}
        cluster, *ordered = aligned(documents, {"cluster": cluster} | given)
        columns = {}
        for name, title, values in zip(names, given, ordered, strict=True):
            listed = one_for_each(title, getattr(values, "to_pylist", lambda own=values: own)(), len(corpus))
            columns[str(name)] = values if hasattr(getattr(values, "dtype", None), "categories") else listed
    if isinstance(cluster, str):
        cluster = columns[find_column(cluster, list(columns), "The metadata")]
    return columns, None if cluster is None else one_for_each("cluster", cluster, len(corpus))


def _left_out(lacking: dict[str, np.ndarray], n_missing: int, n_empty: int) -> str:
    names = " or ".join(name for name, own in lacking.items() if own.any())
    reasons = {f"without a value for {names}": n_missing, "without a known word": n_empty}
    listed = " and ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
    return listed and f"Documents left out: {listed}."


def _thin_terms(terms: list[str], found: Estimates, unit: str) -> list[str]:
    freedom = found.freedom.max(axis=1)
    faults = {
        f"These rest on a single {unit}, so they have no interval": np.isnan(freedom),
        f"These rest on few {unit}s, so their intervals may be too narrow": freedom < MIN_FREEDOM[unit],
    }
    return [
        f"{fault}: {list_names((terms[row] for row in np.flatnonzero(own)), 5)}."
        for fault, own in faults.items()
        if own.any()
    ]


def _joint_tests(regression: Regression, terms: dict[str, list[int]], adjust: str) -> list[JointTest]:
    tests = []
    for term, columns in terms.items():
        statistics, p_values = regression.test(columns)
        for topic, figures in enumerate(zip(statistics, p_values, _adjusted(p_values, adjust), strict=True)):
            tests.append(JointTest(topic, term, len(columns), *map(_figure, figures)))
    return sorted(tests, key=lambda test: test.topic)


def _adjusted(p_values: np.ndarray, adjust: str) -> np.ndarray:
    from statsmodels.stats.multitest import fdrcorrection

    if np.isnan(p_values).any():
        return p_values
    if adjust == "fdr":
        return fdrcorrection(p_values)[1]
    # statsmodels' Holm collects all garbage on each call, which takes longer than the regression.
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]


def _figure(number: Any) -> float | None:
    return None if np.isnan(number) else float(number)
