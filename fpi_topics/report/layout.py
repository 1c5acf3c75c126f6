"""Where topics go on the map, and which of them share a triangle of the simplex."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial.distance import cdist

# The map is one unit high and this wide, and its circles cover this part of it.
MAP_WIDTH, MAP_COVER = 1.6, 0.12
# The radius of a topic that holds everything would crowd out the rest.
MAX_RADIUS = 0.15
# Each topic is linked to this many of the nearest. More links make a tangle.
N_LINKS = 2
# Both the stress and the overlaps have all but settled by then.
LAYOUT_STEPS = 150
# A triangle shows the documents that its three topics describe at least this far.
MIN_CORNER_SHARE = 0.5


class TopicMap(NamedTuple):
    """Circles in a box of `MAP_WIDTH` by one, and the pairs of topics that are joined by a line."""

    centres: np.ndarray  # (n_topics, 2)
    radii: np.ndarray
    links: list[tuple[int, int]]


def topic_distances(topics: np.ndarray) -> np.ndarray:
    """The Hellinger distances between word distributions, of shape (n_topics, n_topics)."""
    roots = np.sqrt(topics, dtype=float)
    distances = np.sqrt((1 - roots @ roots.T).clip(min=0))
    np.fill_diagonal(distances, 0)
    return distances


def nearest_topics(distances: np.ndarray, n: int) -> np.ndarray:
    """For each topic, up to ``n`` others, the nearest first."""
    others = np.where(np.eye(len(distances), dtype=bool), np.inf, distances)
    return np.argsort(others, axis=1, kind="stable")[:, : min(n, len(distances) - 1)]


def companion_topics(proportions: np.ndarray) -> np.ndarray:
    """For each topic, the two that documents most often mix with it."""
    return nearest_topics(-(proportions.T @ proportions), 2)


def map_topics(distances: np.ndarray, shares: np.ndarray) -> TopicMap:
    """Lay topics out so that near ones are neighbours, with areas in proportion to ``shares``.

    Topics are all about equally far apart, and no plane can show that. So the map keeps the distances
    along a graph that joins each topic to its nearest.
    """
    n_topics = len(shares)
    radii = np.sqrt(shares * MAP_COVER * MAP_WIDTH / np.pi)
    radii *= min(1, MAX_RADIUS / radii.max())
    box = np.array([MAP_WIDTH, 1])
    if n_topics == 1:
        return TopicMap(box[None] / 2, radii, [])
    # Copies of a topic must stay apart, and a graph has no edges of length zero.
    lengths = distances.clip(min=0.1) * (1 - np.eye(n_topics))
    is_linked = minimum_spanning_tree(lengths).toarray() > 0
    np.put_along_axis(is_linked, nearest_topics(lengths, N_LINKS), True, axis=1)
    is_linked |= is_linked.T
    points = _least_stress(shortest_path(lengths * is_linked))
    spans = np.ptp(points, axis=0)
    points = np.where(spans > 1e-2, (points - points.min(axis=0)) / spans.clip(min=1e-2), 0.5)
    centres = _parted(radii.max() + points * (box - 2 * radii.max()), radii, box)
    return TopicMap(centres, radii, [(a, b) for a, b in np.argwhere(np.triu(is_linked)).tolist()])


def _least_stress(distances: np.ndarray) -> np.ndarray:
    """Points in the plane: classical scaling, then stress majorisation with short distances weighed most."""
    n = len(distances)
    centring = np.eye(n) - 1 / n
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    vectors = vectors[:, :-3:-1]
    points = vectors * np.where(vectors[0] > 0, -1, 1) * np.sqrt(values[:-3:-1].clip(min=0))
    # Topics with the same neighbours would start in one place, and never part.
    points += 1e-3 * np.column_stack([np.cos(np.arange(n)), np.sin(np.arange(n))])
    weights = (1 - np.eye(n)) / (distances + np.eye(n)) ** 2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    for _ in range(LAYOUT_STEPS):
        points = inverse @ _pushes(points, weights * distances / _gaps(points))
    return points


def _parted(centres: np.ndarray, radii: np.ndarray, box: np.ndarray) -> np.ndarray:
    """Push circles apart until there is room for a label between them, within the box."""
    wanted = radii[:, None] + radii + 0.4 / np.sqrt(len(radii))
    for _ in range(LAYOUT_STEPS):
        centres = centres + _pushes(centres, (wanted / _gaps(centres) - 1).clip(min=0) / 4)
        centres = centres.clip(radii[:, None], box - radii[:, None])
    return centres


def _gaps(points: np.ndarray) -> np.ndarray:
    gaps = cdist(points, points).clip(min=1e-9)
    np.fill_diagonal(gaps, np.inf)
    return gaps


def _pushes(points: np.ndarray, strengths: np.ndarray) -> np.ndarray:
    """For each point, the sum of its offsets from the others, each times the pair's strength."""
    return strengths.sum(axis=1)[:, None] * points - strengths @ points
