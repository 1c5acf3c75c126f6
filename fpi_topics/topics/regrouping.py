"""Let topics differ in size: halve every topic, then pool the halves again into as many topics.

K singular directions go to the largest subjects. They divide those, and leave the small ones together in a
topic of odds and ends. Halving brings the small ones out, and pooling rejoins the large ones.
"""

import logging
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.topics.kernels.products import by_document, by_word, column_sums
from fpi_topics.topics.keywords import word_scale
from fpi_topics.topics.projection import sample_size
from fpi_topics.topics.refinement import (
    Estimate,
    PlacedBlock,
    Placement,
    estimate,
    responsibilities,
    run_em,
    smoothed,
)
from fpi_topics.topics.spectrum import Spectrum
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus, sample_block

N_CYCLES = 2
# Rounds of the refinement that tell which documents belong to a topic, before it is halved.
SETTLING_ROUNDS = 3
# Where fewer documents have a single topic, a topic's halves differ only in what it is mixed with.
MIN_SINGLE_SHARE = 0.4
# Steps that turn the axis along which a topic is halved.
AXIS_STEPS = 10
# The cost of pooling grows with this power of size. Ward's 1 would make the topics equal again.
SIZE_POWER = 0.45
# A part counts as larger by this power of how rare its leading words are, since it is then a subject apart.
RARITY_POWER = 3

progress = logging.getLogger("fpi_topics.progress")


class _Cuts(NamedTuple):
    """For each topic, the plane that halves it, among the documents' directions in the spectrum."""

    basis: np.ndarray  # (n_words, n_directions)
    axes: np.ndarray  # (n_topics, n_directions)
    offsets: np.ndarray

    def halves(self, placed: PlacedBlock) -> np.ndarray:
        """The documents' proportions of all first halves, and then of all second ones."""
        first = placed.proportions * (_directions(placed, 0, self.basis) @ self.axes.T > self.offsets)
        return np.hstack([first, placed.proportions - first])


def regroup_topics(
    corpus: WeightedCorpus, spectrum: Spectrum, topics: np.ndarray, place: Placement
) -> np.ndarray | None:
    """Other ``topics`` (topics x words), found on a sample, or None if these are the best grouping."""
    n_topics, shares = len(topics), corpus.word_shares
    placed = corpus.blocks.derive(_place_sample, place, sample_size(n_topics) / corpus.blocks.n_documents)
    basis = (spectrum.directions * spectrum.word_scale[:, None]).astype(np.float32)
    current, mixing = run_em(placed, shares, topics.T, SETTLING_ROUNDS)
    if mixing.single_share < MIN_SINGLE_SHARE:
        return None
    regrouped = None
    for done in range(N_CYCLES):
        progress.info("Looking for small topics: round %d of %d", done + 1, N_CYCLES)
        placed = placed.derive(_assign, estimate(current, shares, mixing))
        cuts = _find_cuts(placed, basis)
        tokens, sizes = placed.sum(_count_halves, cuts)
        groups = pool_halves(smoothed(tokens), sizes + 1e-6, shares, n_topics)
        is_divided = groups[:n_topics] != groups[n_topics:]
        if sizes.reshape(2, -1).min(axis=0) @ is_divided < 1:
            break
        members = np.eye(n_topics, dtype=np.float32)[groups]
        placed, current = placed.derive(_pool, cuts, members), smoothed(tokens @ members)
        regrouped, mixing = current.T, mixing._replace(sizes=sizes @ members / sizes.sum())
    return regrouped


def pool_halves(topics: np.ndarray, sizes: np.ndarray, word_shares: np.ndarray, n_groups: int) -> np.ndarray:
    """Join the nearest of ``topics`` (words x topics) until ``n_groups`` are left, and give each its group.

    Distance is that of the leading words, relative to how far the two are from all the others.
    """
    scale = word_scale(word_shares)[:, None]
    leading = topics * scale * sizes.astype(np.float32)
    rare = leading * scale
    products, rare_products = (leading.T @ leading).astype(float), (rare.T @ rare).astype(float)
    groups, sizes = np.arange(len(sizes)), sizes.copy()
    while len(sizes) > n_groups:
        inverse_norms = products.diagonal() ** -0.5
        costs = (1 - products * inverse_norms * inverse_norms[:, None]).clip(min=1e-6)
        nearness = costs.sum(axis=1) ** -0.5
        smallness = (np.sqrt(rare_products.diagonal()) * inverse_norms) ** -RARITY_POWER / sizes
        costs *= nearness * nearness[:, None] * (smallness + smallness[:, None]) ** -SIZE_POWER
        np.fill_diagonal(costs, np.inf)
        kept, joined = sorted(divmod(int(costs.argmin()), len(costs)))
        products, rare_products = _join(products, kept, joined), _join(rare_products, kept, joined)
        sizes[kept] += sizes[joined]
        sizes = np.delete(sizes, joined)
        groups = np.where(groups == joined, kept, groups - (groups > joined))
    return groups


def _join(products: np.ndarray, kept: int, joined: int) -> np.ndarray:
    """The vectors' inner products, once one of them is added to another."""
    products[kept] += products[joined]
    products[:, kept] += products[:, joined]
    return np.delete(np.delete(products, joined, axis=0), joined, axis=1)


def _find_cuts(placed: CountBlocks, basis: np.ndarray) -> _Cuts:
    """Cut each topic's documents across their principal axis, turned towards their two means."""
    points = np.concatenate(list(placed.map(_directions, basis)))
    members = np.concatenate(list(placed.map(_members)))
    centres = members.T @ points / (column_sums(members)[:, None] + 1e-9)
    axes = np.ones_like(centres)
    for step in range(AXIS_STEPS):
        heights = points @ axes.T - np.einsum("kj,kj->k", centres, axes)
        heights = members * (np.sign(heights) if 2 * step > AXIS_STEPS else heights)
        axes = heights.T @ points - column_sums(heights)[:, None] * centres
        axes /= np.linalg.norm(axes, axis=1, keepdims=True).clip(min=1e-30)
    return _Cuts(basis, axes, np.einsum("kj,kj->k", centres, axes))


def _place_sample(block: WeightedBlock, first_row: int, place: Placement, share: float) -> PlacedBlock:
    block = sample_block(block, first_row, share)
    return PlacedBlock(block, place(block))


def _assign(placed: PlacedBlock, first_row: int, model: Estimate) -> PlacedBlock:
    single, mixed, _ = responsibilities(placed, model)
    return PlacedBlock(placed.block, single + mixed)


def _directions(placed: PlacedBlock, first_row: int, basis: np.ndarray) -> np.ndarray:
    points = by_document(placed.block.counts, basis)
    return points / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1e-12)


def _members(placed: PlacedBlock, first_row: int) -> np.ndarray:
    # Squared, or the axes would point at the topics that a topic is mixed with.
    squares = placed.proportions**2
    return squares * (placed.block.used_weights / squares.sum(axis=1))[:, None]


def _count_halves(placed: PlacedBlock, first_row: int, cuts: _Cuts) -> tuple[np.ndarray, np.ndarray]:
    halves = cuts.halves(placed) * placed.block.used_weights[:, None]
    return by_word(placed.block.counts, halves), column_sums(halves).astype(float)


def _pool(placed: PlacedBlock, first_row: int, cuts: _Cuts, members: np.ndarray) -> PlacedBlock:
    return PlacedBlock(placed.block, cuts.halves(placed) @ members)
