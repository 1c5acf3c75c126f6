"""Take topics out of a model."""

from collections.abc import Iterable
from typing import Any

from fpi_topics.errors import InputError
from fpi_topics.model.fitted import SameModel, as_fitted, with_fitted
from fpi_topics.topics.names import check_topic
from fpi_topics.workflow.editing.deriving import Origin
from fpi_topics.workflow.editing.remeasuring import derive_and_measure


def drop_topics(
    model: SameModel, documents: Any, topics: Iterable[int] | int, *, vocabulary: Any = None
) -> SameModel:
    """Take topics out of a model. Their documents stay, and count towards the topics that are left.

    Proportions always sum to one, so the remaining shares grow, most of all those of similar or large topics.
    The text that no remaining topic accounts for shows in ``unexplained_`` and in `TopicModel.explained`.

    Parameters
    ----------
    model : TopicModel
        A fitted model, which is left unchanged.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The fitted documents, or a random sample of them. They show where the dropped share goes.
    topics : int or iterable of int
        The numbers of the topics to drop.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.

    Returns
    -------
    TopicModel
        A new model without ``facets_``. The other topics keep their words, names and order, and their
        numbers close up.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import drop_topics
    >>> texts = ["goal match coach"] * 30 + ["oven flour butter"] * 20 + ["click here unsubscribe"] * 10
    >>> model = TopicModel(3).fit(texts)
    >>> drop_topics(model, texts, [2]).topic_names_ == model.topic_names_[:2]
    True
    """
    fitted = as_fitted(model)
    topics = list(topics) if isinstance(topics, Iterable) else [topics]
    for topic in topics:
        check_topic(topic, fitted.n_topics)
    origins = [Origin([topic]) for topic in range(fitted.n_topics) if topic not in topics]
    if not topics or not origins:
        raise InputError("Give at least one topic to drop, and leave at least one.")
    corpus = fitted.embedded(documents, vocabulary)
    return with_fitted(model, derive_and_measure(fitted, origins, sorted(set(topics)), corpus))
