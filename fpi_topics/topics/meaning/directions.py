"""Embeddings as directions from their mean, and the arithmetic of groups of them."""

from typing import NamedTuple

import numpy as np

from fpi_topics.topics.kernels.products import column_sums

# Some encoders have a few loud directions that say nothing of the subject. So many leading axes are checked.
N_LOUD = 12
# An axis is left alone if the topics explain the first share of its variance. Beyond that, it may hold the
# second share of the variance that lies outside the leading axes.
TELLING_SHARE, MAX_LOUDNESS = 0.1, 0.05
# Principal axes are found on so many documents, in so many passes of subspace iteration.
AXES_SIZE, N_PASSES = 5000, 3
# Closer than this to the mean of the unit vectors, a direction is rounding error.
MIN_DISTANCE = 1e-5
# Steps that turn the axis along which a group is halved.
AXIS_STEPS = 6


class Frame(NamedTuple):
    """What takes away an encoder's common direction and damps its loud ones."""

    mean: np.ndarray  # of the embeddings at unit length
    loud: np.ndarray  # orthogonal rows; a row's squared length is the share of that direction to take away

    def directions(self, units: np.ndarray) -> np.ndarray:
        """Unit vectors from the mean to `unit_embeddings`. A row of zeros stays one."""
        offsets = units - self.mean
        offsets[~units.any(axis=1) | (_lengths(offsets) < MIN_DISTANCE)] = 0
        for axis in self.loud:
            # Not by BLAS, which rounds a row by its place in the batch.
            offsets -= np.einsum("dj,j->d", offsets, axis)[:, None] * axis
        return unit_rows(offsets)


def find_frame(units: np.ndarray, proportions: np.ndarray) -> Frame:
    """The frame of some `unit_embeddings`, none of them zero, whose documents have these proportions."""
    n_documents = max(len(units), 1)
    mean = (units.sum(axis=0, dtype=float) / n_documents).astype(np.float32)
    offsets, proportions = units[:AXES_SIZE] - mean, proportions[:AXES_SIZE]
    axes, variances = principal_axes(offsets, min(N_LOUD, len(mean) // 4, len(offsets) // 4))
    rest = max(np.einsum("dj,dj->", offsets, offsets) - variances.sum(), 0)
    allowed = MAX_LOUDNESS * rest + explained_variances(offsets @ axes.T, proportions) / TELLING_SHARE
    is_loud = allowed < variances
    damping = 1 - np.sqrt(allowed[is_loud] / variances[is_loud])
    return Frame(mean, (np.sqrt(damping)[:, None] * axes[is_loud]).astype(np.float32))


def principal_axes(points: np.ndarray, n_axes: int) -> tuple[np.ndarray, np.ndarray]:
    """The leading axes as rows, and the sum of the squared heights along each, in rising order."""
    axes = np.random.default_rng(0).standard_normal((points.shape[1], n_axes), np.float32)
    for _ in range(N_PASSES):
        axes = np.linalg.qr(points.T @ (points @ axes))[0]
    heights = points @ axes
    variances, rotation = np.linalg.eigh(heights.T @ heights)
    return (axes @ rotation).T, variances


def explained_variances(points: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """For each column of centred ``points``, the part of its sum of squares that lies between the topics."""
    return (1 / (column_sums(proportions) + 1e-6)) @ (proportions.T @ points) ** 2


def unit_embeddings(embeddings: np.ndarray) -> np.ndarray:
    """A float32 copy with rows of length one, or of zeros, whatever the type and the magnitude."""
    rows = np.array(embeddings, np.promote_types(embeddings.dtype, np.float32), order="C")
    largest = np.maximum(rows.max(axis=1), -rows.min(axis=1))
    rows /= np.where(largest > 0, largest, 1)[:, None]
    return unit_rows(rows.astype(np.float32, copy=False))


def unit_rows(rows: np.ndarray) -> np.ndarray:
    """Scale ``rows`` to length one, in place. Rows of zeros stay."""
    rows /= _lengths(rows).clip(min=1e-18)[:, None]
    return rows


def centres_of(directions: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The mean direction of each group, given the ``members`` (documents x groups)."""
    return unit_rows(members.T @ directions)


def held_out_cosines(directions: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Each document's cosine to each group's centre, found without it, or it would always fit its own."""
    sums = members.T @ directions
    products = directions @ sums.T
    others = products - members
    squares = np.einsum("kj,kj->k", sums, sums) - members * (products + others)
    return others / np.sqrt(squares.clip(min=1e-2))


def spread_of(cosines: np.ndarray) -> np.float32:
    """The unit in which cosines are measured, since their range depends on the encoder's width."""
    return np.float32(max(cosines.std(), 1e-3))


def halve(directions: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Cut each group across its principal axis, and give the members of the halves that hold a document."""
    groups, halves = members.argmax(axis=1), np.zeros((len(members), 2, members.shape[1]), np.float32)
    for group in np.flatnonzero(np.bincount(groups)):
        rows = np.flatnonzero(groups == group)
        weights, points = members[rows, group], directions[rows]
        points -= weights @ points / weights.sum()
        heights = points.sum(axis=1)
        for step in range(AXIS_STEPS):
            # The last steps turn the axis towards the two halves' means.
            pulls = np.sign(heights) if step >= AXIS_STEPS - 2 else heights / (abs(heights).max() + 1e-20)
            heights = points @ ((weights * pulls) @ points)
        halves[rows, (heights > 0).astype(int), group] = weights
    return halves[:, halves.any(axis=0)]


def _lengths(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("dj,dj->d", rows, rows))
