"""A model's topics, grouped into named themes at every level."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fpi_topics.checks import check_integer
from fpi_topics.corpus.documents import Corpus
from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel, Model, as_fitted, with_fitted
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.names import NAME_WORDS
from fpi_topics.workflow.documents import PlacedDocuments, place_documents
from fpi_topics.workflow.editing.merging import merge_groups
from fpi_topics.workflow.editing.remeasuring import NO_KNOWN_WORD, measure
from fpi_topics.workflow.linkage import join_topics, word_uses

N_THEME_WORDS = 10
# A theme's rate of a word is this power mean of its topics' rates, which one topic alone cannot raise far.
SHARING_POWER = 0.5
ROOT_NAME = "All topics"


class Theme(NamedTuple):
    """One topic, or a group of them. `TopicTree` explains the members."""

    name: str
    words: list[str]
    share: float
    topics: list[int]
    parts: tuple[int, ...]


class TopicTree:
    """Topics that are joined, two groups at a time, until all are one. `topic_tree` makes it.

    Parameters
    ----------
    model : TopicModel
        The model whose topics these are.
    corpus : Corpus
        The documents that the tree describes.
    nodes : list of Theme
        First the K topics, in order, and then the K - 1 themes as they were joined. Each has a ``name``, its
        best ``words``, its ``share`` of the documents, the numbers of its ``topics``, and the positions in
        this list of its two ``parts``, if it has any. A theme's share is the sum of its parts' shares.
    """

    def __init__(self, model: Model, corpus: Corpus, nodes: list[Theme]) -> None:
        # A copy, which a later fit of the same estimator leaves alone.
        self.model, self.corpus, self.nodes = with_fitted(model, as_fitted(model)), corpus, nodes

    def __repr__(self) -> str:
        return f"<TopicTree of {len(self.nodes[-1].topics)} topics>"

    def themes(self, n_themes: int) -> list[Theme]:
        """List the themes at one level of the tree.

        Parameters
        ----------
        n_themes : int
            From 1 to the number of topics.

        Returns
        -------
        list of Theme
            They come by falling share, and hold each topic once. A topic that is alone is its own theme.
        """
        n_topics = len(self.nodes[-1].topics)
        check_integer("The number of themes", n_themes, 1)
        if n_themes > n_topics:
            raise InputError(f"{n_topics} topics make at most {n_topics} themes, not {n_themes}.")
        made = self.nodes[: 2 * n_topics - n_themes]
        joined = {part for theme in made for part in theme.parts}
        return sorted((theme for k, theme in enumerate(made) if k not in joined), key=lambda own: -own.share)

    def cut(self, n_themes: int) -> np.ndarray:
        """Give each topic the number of its theme. A finer cut only divides the themes of a coarser one.

        Parameters
        ----------
        n_themes : int
            From 1 to the number of topics.

        Returns
        -------
        ndarray of int, of shape (n_topics,)
            Each topic's position in `themes`, from 0.
        """
        numbers = np.empty(len(self.nodes[-1].topics), int)
        for number, theme in enumerate(self.themes(n_themes)):
            numbers[theme.topics] = number
        return numbers

    def to_model(self, n_themes: int) -> Any:
        """Make a model whose topics are the themes of a cut, merged as by `merge_topics`.

        Parameters
        ----------
        n_themes : int
            From 1 to the number of topics.

        Returns
        -------
        TopicModel
            Its topics have the numbers and the names of `themes`. Its ``unexplained_`` is measured anew.
        """
        merged = merge_groups(as_fitted(self.model), self.cut(n_themes))
        if merged.unexplained is not None:
            merged = replace(merged, unexplained=measure(merged, self.corpus)[1])
        names = {number: theme.name for number, theme in enumerate(self.themes(n_themes)) if theme.parts}
        return with_fitted(self.model, merged.renamed(names))


def topic_tree(model: Model, documents: Any, *, vocabulary: Any = None) -> TopicTree:
    """Group a model's topics into themes, by the words that their documents have in common.

    Parameters
    ----------
    model : TopicModel
        A fitted model, which is left unchanged.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        Usually the fitted documents. The tree's shares are theirs.
    vocabulary : list of str or gensim Dictionary, optional
        The word of each column, if the documents are counts.

    Returns
    -------
    TopicTree
        Its `TopicTree.cut` gives each topic's theme, for any number of themes.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import topic_tree
    >>> texts = ["match goal keeper", "match serve racket", "oven flour yeast", "oven lamb garlic"] * 20
    >>> tree = topic_tree(TopicModel(4).fit(texts), texts)
    >>> sorted(theme.words[0] for theme in tree.themes(2))
    ['match', 'oven']
    """
    fitted = as_fitted(model)
    corpus = fitted.corpus(documents, vocabulary)
    return TopicTree(model, corpus, grow_tree(fitted, place_documents(fitted, corpus)))


def grow_tree(model: FittedModel, placed: PlacedDocuments) -> list[Theme]:
    """The ``nodes`` of a `TopicTree`."""
    if not placed.lengths.any():
        raise InputError(NO_KNOWN_WORD)
    shares = placed.proportions[placed.lengths > 0].mean(axis=0)
    with one_blas_thread():
        uses = word_uses(model, model.counted(placed.corpus).counts)
        return _describe(model, uses, shares, join_topics(uses, model.shares))


def _describe(model: FittedModel, uses: np.ndarray, shares: np.ndarray, pairs: np.ndarray) -> list[Theme]:
    leaves = zip(model.names, model.top_words(N_THEME_WORDS), shares.tolist(), strict=True)
    nodes = [Theme(name, words, share, [topic], ()) for topic, (name, words, share) in enumerate(leaves)]
    vocabulary, taken, all_uses = model.vocabulary, set(model.names), uses.sum(axis=0)
    sizes = uses.sum(axis=1, keepdims=True)
    # For each theme that is not yet joined, the sums over its topics from which its words are scored.
    sums: dict[int, np.ndarray] = {}

    def take_sums(node: int) -> np.ndarray:
        if node in sums:
            return sums.pop(node)
        return np.array([uses[node], sizes[node] * (uses[node] / sizes[node]) ** SHARING_POWER])

    for pair in pairs.tolist():
        parts = sorted(pair, key=lambda part: -nodes[part].share)
        topics = sorted(topic for part in parts for topic in nodes[part].topics)
        own, powers = sums[len(nodes)] = take_sums(parts[0]) + take_sums(parts[1])
        shared = (powers / own.sum()) ** (1 / SHARING_POWER)
        is_root = len(topics) == model.n_topics
        scores = shared if is_root else _distinctness(shared, own, (all_uses - own).clip(min=0))
        best = np.argsort(-scores, kind="stable")[:N_THEME_WORDS]
        words = [vocabulary[column] for column in best if scores[column] > 0 or column == best[0]]
        nodes.append(Theme("", words, sum(nodes[part].share for part in parts), topics, tuple(parts)))
    # From the top down, so that the broadest themes get the shortest names.
    for node in reversed(range(model.n_topics, len(nodes))):
        name = _unused([ROOT_NAME] if node == len(nodes) - 1 else nodes[node].words, taken)
        nodes[node] = nodes[node]._replace(name=name)
        taken.add(name)
    return nodes


def _distinctness(shared: np.ndarray, own: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """Each word's shared rate, times the log of how much more the theme uses it than the other topics do."""
    return shared * np.log((own + 1) / own.sum() / ((rest + rest.sum() / own.sum()) / rest.sum()) + 1e-30)


def _unused(words: Sequence[str], taken: set[str]) -> str:
    """The first words, and as many more as tell this name from those ``taken``."""
    names = [", ".join(words[:n]) for n in range(NAME_WORDS, max(NAME_WORDS, len(words)) + 1)]
    names += [f"{names[0]} ({number})" for number in range(2, len(taken) + 3)]
    return next(name for name in names if name not in taken)
