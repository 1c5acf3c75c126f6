"""Make one topic of several."""

from collections.abc import Iterable

import numpy as np

from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel, Model, SameModel, as_fitted, with_fitted
from fpi_topics.topics.names import check_topic
from fpi_topics.workflow.editing.deriving import Origin, derive_model


def merge_topics(model: SameModel, topics: Iterable[int], *, name: str | None = None) -> SameModel:
    """Make one topic of several: the mean of their word distributions, weighted by their shares.

    Parameters
    ----------
    model : TopicModel
        A fitted model, which is left unchanged.
    topics : iterable of int
        The numbers of two or more topics.
    name : str, optional
        What to call the merged topic. By default it takes your name for its largest named part.

    Returns
    -------
    TopicModel
        A new model, whose topics are numbered anew by falling share; `merged_numbers` tells how. The merged
        topic takes its examples from its parts in turn. The model has no ``facets_``, since its topics are
        no longer the corners of a fitted simplex.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import merge_topics
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> merge_topics(model, [0, 1], name="Leisure").topic_names_
    ['Leisure']
    """
    fitted = as_fitted(model)
    topics = list(topics) if isinstance(topics, Iterable) else [topics]
    numbers = np.array(merged_numbers(fitted, topics))
    merged = merge_groups(fitted, numbers)
    return with_fitted(model, merged if name is None else merged.renamed({int(numbers[topics[0]]): name}))


def merged_numbers(model: Model, topics: Iterable[int]) -> list[int]:
    """Tell which number each topic has after `merge_topics`.

    Parameters
    ----------
    model : TopicModel
        The model before the merge.
    topics : iterable of int
        The numbers of two or more topics.

    Returns
    -------
    list of int
        For each topic of ``model``, its number in the merged model.
    """
    fitted = as_fitted(model)
    topics = list(topics)
    for topic in topics:
        check_topic(topic, fitted.n_topics)
    if len(set(topics)) < 2:
        raise InputError("Give at least two different topics to merge.")
    joined = np.arange(fitted.n_topics)
    joined[topics] = min(topics)
    joined = np.unique(joined, return_inverse=True)[1]
    by_share = np.argsort(-np.bincount(joined, fitted.shares), kind="stable")
    return np.argsort(by_share)[joined].tolist()


def merge_groups(model: FittedModel, numbers: np.ndarray) -> FittedModel:
    """The model in which the topics with the same one of these new ``numbers`` are one."""
    return derive_model(model, [Origin(np.flatnonzero(numbers == k).tolist()) for k in np.unique(numbers)])
