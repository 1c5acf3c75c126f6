"""The words with which each group, unlike the others, talks about a topic."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import bdtrc

from fpi_topics.alignment import aligned
from fpi_topics.checks import check_integer
from fpi_topics.corpus.passages import counts_by_document
from fpi_topics.model.fitted import FittedModel, Model, as_fitted
from fpi_topics.workflow.prevalences.groups import cluster_numbers, column_of, one_for_each, ordered_groups
from fpi_topics.workflow.prevalences.ranges import binned_labels

# Of the words listed for a topic, about this share at most are there by chance.
FALSE_DISCOVERIES = 0.05
# A word in fewer of a group's documents is the habit of a writer.
MIN_DOCUMENTS = 5
# A word must also be this much more frequent: by presence alone, short documents favour common words.
MIN_RATIO = 1.5
N_WORDS = 8


class GroupWord(NamedTuple):
    """A word's share of a topic's words in a group and elsewhere, and the p-value of the difference."""

    topic: int
    group: str
    word: str
    rate: float
    rate_elsewhere: float
    p_value: float


def group_words(
    model: Model,
    documents: Any,
    by: Any,
    *,
    cluster: Any = None,
    n_words: int = N_WORDS,
    bins: int | None = None,
) -> list[GroupWord]:
    """Find the words that set a topic apart in each group: not how much it is discussed there, but how.

    Only words that pass a test are listed, so a group that words a topic as the others do has none.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The documents. Those without a group are left out.
    by, cluster : str, or iterable of length n_documents
        Each document's group, and optionally what it is part of, as in `prevalence`.
    n_words : int, default 8
        The most words for one topic in one group.
    bins : int, optional
        The number of ranges for a column of numbers, as in `prevalence_from_proportions`.

    Returns
    -------
    list of GroupWord
        They are in order of ``topic``, ``group`` and rising ``p_value``. Each also has the ``word``, its
        ``rate`` among the topic's words in the group, and its ``rate_elsewhere``.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> texts = ["goal match coach soccer", "goal match coach football"] * 30 + ["oven flour butter"] * 60
    >>> model = TopicModel(2).fit(texts)
    >>> [(found.group, found.word) for found in group_words(model, texts, ["US", "UK"] * 60)]
    [('UK', 'football'), ('US', 'soccer')]
    """
    fitted, is_column = as_fitted(model), isinstance(by, str)
    check_integer("n_words", n_words, 1)
    by, cluster = aligned(documents, {"by": by, "cluster": cluster})
    corpus = fitted.corpus(documents)
    groups = binned_labels(one_for_each("by", column_of(corpus, by), len(corpus)), bins, is_column=is_column)
    clusters = None if cluster is None else one_for_each("cluster", column_of(corpus, cluster), len(corpus))
    rows = fitted.counted(corpus)
    return distinctive_words(
        fitted, counts_by_document(rows), fitted.transform(rows), groups, clusters, n_words
    )


def distinctive_words(
    model: FittedModel,
    counts: sp.csr_matrix,
    proportions: np.ndarray,
    groups: list[tuple[str, ...]],
    clusters: list[Any] | None,
    n_words: int = N_WORDS,
) -> list[GroupWord]:
    """`group_words` for documents that are already counted and placed."""
    names = ordered_groups(label for own in groups for label in own)
    numbers = range(len(groups)) if clusters is None else cluster_numbers(clusters).tolist()
    # The independent unit is a document, or what one cluster has in one group.
    units: dict[tuple[int, tuple[str, ...]], int] = {}
    unit_of = np.array(
        [units.setdefault(key, len(units)) if key[1] else -1 for key in zip(numbers, groups, strict=True)]
    )
    if len(names) < 2:
        return []
    place = {name: number for number, name in enumerate(names)}
    pairs = np.array([(place[label], unit) for (_, own), unit in units.items() for label in own])
    members = sp.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)))
    cells, vocabulary, found = counts.tocoo(), model.vocabulary, []
    owners = np.where(unit_of[cells.row] < 0, -1, _likeliest_topics(model, cells, proportions))
    for topic in range(model.n_topics):
        own = owners == topic
        uses = sp.csr_matrix(
            (cells.data[own].astype(float), (unit_of[cells.row[own]], cells.col[own])),
            shape=(len(units), model.n_words),
        )
        listed = np.zeros(len(names), dtype=int)
        for group, word, *figures in _overused(uses, members):
            listed[group] += 1
            if listed[group] <= n_words:
                found.append(GroupWord(topic, names[group], vocabulary[word], *map(float, figures)))
    return found


def _likeliest_topics(model: FittedModel, cells: sp.coo_matrix, proportions: np.ndarray) -> np.ndarray:
    """Each use goes to one topic. Shared out, a group's own subjects would seep into every topic."""
    best, owners = np.zeros(cells.nnz), np.full(cells.nnz, -1)
    for topic, (words, shares) in enumerate(zip(model.topics, proportions.T, strict=True)):
        chances = shares[cells.row] * words[cells.col]
        owners[chances > best] = topic
        np.maximum(best, chances, out=best)
    return owners


def _overused(uses: sp.csr_matrix, members: sp.csr_matrix) -> Iterator[tuple[Any, ...]]:
    """(group, word, rate, rate elsewhere, p), from the units x words ``uses`` of one topic.

    The test is of how many of the units that hold a word are in the group, so repeating it adds nothing.
    """
    present = uses.sign()
    breadths = np.asarray(present.sum(axis=1)).ravel()
    holders, in_groups, all_holders = members @ present, members @ breadths, present.getnnz(axis=0)
    groups, words = (holders >= MIN_DOCUMENTS).nonzero()
    groups, words = (own[in_groups[groups] < breadths.sum()] for own in (groups, words))
    if not len(groups):
        return iter(())
    n_holders = np.asarray(holders[groups, words]).ravel()
    p_values = bdtrc(n_holders - 1, all_holders[words], in_groups[groups] / breadths.sum())
    n_tests = np.count_nonzero(all_holders >= MIN_DOCUMENTS) * np.count_nonzero(in_groups)
    order = np.argsort(p_values, kind="stable")
    passes = p_values[order] <= FALSE_DISCOVERIES * np.arange(1, len(order) + 1) / n_tests
    kept = order[: np.flatnonzero(passes).max(initial=-1) + 1]
    kept = kept[np.argsort(groups[kept], kind="stable")]

    by_group = members @ uses
    within = np.asarray(by_group[groups, words]).ravel()
    lengths = np.asarray(by_group.sum(axis=1)).ravel()[groups]
    rates = within / lengths
    elsewhere = (np.asarray(uses.sum(axis=0)).ravel()[words] - within) / (uses.sum() - lengths)
    kept = kept[rates[kept] >= MIN_RATIO * elsewhere[kept]]
    return zip(*(column[kept] for column in (groups, words, rates, elsewhere, p_values)), strict=True)
