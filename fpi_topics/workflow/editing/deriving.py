"""The one way in which an edit makes its model: from the new topics, and where each comes from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.corpus.counting.counted import excerpt
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel
from fpi_topics.model.storage import check_size
from fpi_topics.topics.summary import summarise


class Origin(NamedTuple):
    """How a topic of an edited model derives from the old ones."""

    sources: Sequence[int]  # one old topic, several that are merged, or none for a topic that is added
    words: np.ndarray | None = None  # its word distribution, unless that is the mean of its sources'
    fraction: float | None = None  # for a part, of its source's documents; for an added topic, of all

    @property
    def is_fresh(self) -> bool:
        """Whether it is a part or an addition, which inherits no name and no examples."""
        return self.fraction is not None


def derive_model(
    model: FittedModel,
    origins: Sequence[Origin],
    corpus: Corpus | None = None,
    *,
    word_counts: np.ndarray | None = None,
) -> FittedModel:
    """A model with a topic for each of ``origins``. Fresh topics find their examples in ``corpus``.

    Shares are carried over by arithmetic, and scaled to sum to one. An edit that moves documents between
    topics in other ways must measure them afterwards. An update gives its new ``word_counts``.
    """
    check_size(n_topics=len(origins))
    # The floor serves topics that no document uses.
    weights = model.shares.clip(min=1e-300)
    inherited = [[] if own.is_fresh else sorted(own.sources, key=lambda k: -weights[k]) for own in origins]
    topics = [
        weights[sources] / weights[sources].sum() @ model.topics[sources] if own.words is None else own.words
        for own, sources in zip(origins, inherited, strict=True)
    ]
    derived = replace(
        model,
        parameters=replace(model.parameters, n_topics=len(origins))
        if len(origins) != model.n_topics
        else model.parameters,
        topics=np.array(topics),
        shares=_carried_shares(weights, origins),
        sizes=None if model.sizes is None else _carried_shares(model.sizes.clip(min=1e-300), origins),
        word_counts=model.word_counts.copy() if word_counts is None else word_counts,
        facets=[],
        meaning=model.meaning and model.meaning.recombined(_members(model.n_topics, origins)),
        examples=[_in_turn([model.examples[k] for k in sources]) for sources in inherited],
        given_names=[next(filter(None, (model.given_names[k] for k in own)), None) for own in inherited],
    )
    if corpus is not None and any(own.is_fresh for own in origins):
        derived = _with_fresh_landmarks(derived, origins, corpus)
        found = zip(origins, _find_examples(derived, corpus), derived.examples, strict=True)
        derived = replace(derived, examples=[new if own.is_fresh else old for own, new, old in found])
    names = model.names
    return _named_as_before(derived, {k: names[k] for k, sources in enumerate(inherited) if sources == [k]})


def carried(shares: np.ndarray, origins: Sequence[Origin]) -> np.ndarray:
    """What each new topic takes over of the old topics' ``shares``."""
    return np.array([shares[list(own.sources)].sum() * (own.fraction or 1) for own in origins])


def _carried_shares(shares: np.ndarray, origins: Sequence[Origin]) -> np.ndarray:
    kept = carried(shares, origins)
    added = np.array([0 if own.sources else own.fraction for own in origins])
    return kept / kept.sum() * (1 - added.sum()) + added


def _members(n_old: int, origins: Sequence[Origin]) -> np.ndarray:
    """Each old topic's part in each new one."""
    members = np.zeros((n_old, len(origins)))
    for topic, own in enumerate(origins):
        members[list(own.sources), topic] = own.fraction or 1
    return members


def _with_fresh_landmarks(model: FittedModel, origins: Sequence[Origin], corpus: Corpus) -> FittedModel:
    """Learn where the parts and the added topics lie among the embeddings, or no document reaches them."""
    if model.meaning is None or not model.uses_embeddings:
        return model
    from fpi_topics.topics.meaning import estimate_meaning, with_added_topics

    rows = model.counted(corpus)
    if rows.embeddings is None:
        raise InputError(
            "The model was fitted with embeddings, so a new topic needs those of the documents. Give them "
            "with --embeddings, or in Python as the embeddings of a Corpus."
        )
    embeddings = check_embeddings(rows.embeddings, len(rows), model.meaning.width)
    infer = model.inference()
    proportions = infer(rows.counts) * (infer.lengths(rows.counts) > 0)[:, None]
    if added := [topic for topic, own in enumerate(origins) if not own.sources]:
        n_earlier = model.n_passages or model.n_documents
        return replace(
            model, meaning=with_added_topics(model.meaning, proportions, embeddings, added, n_earlier)
        )
    return replace(model, meaning=estimate_meaning(proportions, embeddings, model.meaning.weight))


def _in_turn(examples: list[list[tuple[str, str]]]) -> list[tuple[str, str]]:
    dealt = filter(None, chain.from_iterable(zip_longest(*examples)))
    most = max([len(examples), *map(len, examples)])
    return list(dealt if len(examples) == 1 else dict.fromkeys(dealt))[:most]


def _find_examples(model: FittedModel, corpus: Corpus) -> list[list[tuple[str, str]]]:
    rows = model.by_words().intake().rows(corpus)
    typical_rows = summarise(MemoryBlocks(model.count(rows)), model.inference()).typical_rows
    return [[(rows.ids[row], excerpt(rows, row)) for row in typical] for typical in typical_rows]


def _named_as_before(model: FittedModel, names: dict[int, str]) -> FittedModel:
    """Pin each of these automatic names that new first words, or a new namesake, would change."""
    while changed := {k for k, name in enumerate(model.names) if names.get(k, name) != name}:
        given = [names[k] if k in changed else name for k, name in enumerate(model.given_names)]
        model = replace(model, given_names=given)
    return model
