"""Documents as points in K homogeneous coordinates, where a facet is a vector and its noise is known.

Rescaling a word or a document moves no document off its facet. So the paper's scaling of each document
to sum to one is one choice among many, and the choice is free to even out the sampling noise.
"""

import logging
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.blocks import CountBlocks
from fpi_topics.errors import InputError
from fpi_topics.topics.weighting import WeightedBlock, in_sample

# Totals are raised by this share of their mean before scaling, lest rare words or short texts dominate.
WORD_SMOOTHING, DOCUMENT_SMOOTHING = 0.5, 0.3
# Directions followed beyond the K wanted. They speed up convergence, and the first few measure the noise.
SPARE_DIRECTIONS, NOISE_DIRECTIONS = 12, 3
SVD_PASSES = 7
# An eigenvalue below this share of the largest is rounding error of the single-precision products.
RANK_TOLERANCE = 1e-9
# Under pure sampling noise the spare directions reach this share of the Marchenko-Pastur edge.
NULL_DISPERSION = 0.75
# The facets are fitted to about this many documents; more no longer move them.
SAMPLE_SIZE, SAMPLE_SIZE_PER_TOPIC = 20_000, 200

progress = logging.getLogger("fpi_topics.progress")


class Points(NamedTuple):
    """Documents in the projection."""

    coordinates: np.ndarray  # (n_documents, n_topics)
    noise: np.ndarray  # multiplies `Projection.noise_covariance`; about one over the length
    mass: np.ndarray  # dividing by it gives the coordinates of the document scaled to sum to one


@dataclass(frozen=True)
class Projection:
    """The linear map from counts to coordinates, and back to words.

    Coordinates are whitened: over the sample, their second moment is the identity.
    """

    basis: np.ndarray  # (n_words, n_topics): counts to the scaled matrix's singular coordinates
    whitening: np.ndarray  # (n_topics, n_topics), applied once those have unit length
    to_words: np.ndarray  # (n_topics, n_words): coordinates back to word frequencies
    word_shares: np.ndarray
    noise_covariance: np.ndarray  # of one token's coordinates, times the measured overdispersion

    def locate(self, block: WeightedBlock) -> Points:
        """Project a block of documents."""
        points = _unit_points(block.damped @ self.basis, block.lengths)
        return points._replace(coordinates=points.coordinates @ self.whitening.astype(np.float32))


def word_shares(blocks: CountBlocks) -> tuple[np.ndarray, float]:
    """Each word's share of the weighted, damped tokens, and the mean length of a document in them."""
    totals, total_weight = blocks.sum(_word_totals)
    return totals / totals.sum(), totals.sum() / total_weight


def project_corpus(
    blocks: CountBlocks,
    shares: np.ndarray,
    mean_length: float,
    n_topics: int,
    random_state: np.random.Generator,
) -> tuple[Projection, Points]:
    """Find the ``n_topics`` leading directions of weighted blocks, and a sample of documents in them.

    The sample holds no copies and no empty documents, in an order that depends only on their content.
    """
    word_scale = (shares + WORD_SMOOTHING / np.count_nonzero(shares)) ** -0.5
    smoothing = DOCUMENT_SMOOTHING * mean_length
    directions, eigenvalues = _leading_directions(blocks, word_scale, smoothing, n_topics, random_state)
    _check_rank(int(np.sum(eigenvalues > RANK_TOLERANCE * eigenvalues[0])), n_topics)
    basis = np.ascontiguousarray(directions[:, :n_topics] * word_scale[:, None], dtype=np.float32)

    share = max(SAMPLE_SIZE, SAMPLE_SIZE_PER_TOPIC * n_topics) / blocks.n_documents
    sampled, *noise_sums = blocks.sum(_sample_block, basis, smoothing, share)
    fingerprints, raw, lengths = (np.concatenate(parts) for parts in zip(*sampled, strict=True))
    distinct = np.unique(fingerprints, return_index=True)[1]
    sample = _unit_points(raw[distinct], lengths[distinct])
    whitening = inverse_root(sample.coordinates.T.astype(float) @ sample.coordinates / len(distinct))

    spare = slice(n_topics, n_topics + NOISE_DIRECTIONS)
    dispersion = _dispersion(directions[:, spare], eigenvalues[spare], word_scale, *noise_sums)
    loadings = basis @ whitening
    mean = shares @ loadings
    projection = Projection(
        basis=basis,
        whitening=whitening,
        to_words=np.linalg.solve(whitening, directions[:, :n_topics].T / word_scale),
        word_shares=shares,
        noise_covariance=dispersion * ((loadings.T * shares) @ loadings - np.outer(mean, mean)),
    )
    return projection, sample._replace(coordinates=(sample.coordinates @ whitening).astype(np.float32))


def inverse_root(moments: np.ndarray) -> np.ndarray:
    """The symmetric inverse square root of a positive semi-definite matrix, kept finite if singular."""
    values, axes = np.linalg.eigh(moments)
    return axes / np.sqrt(values.clip(min=values[-1] * 1e-13)) @ axes.T


def _leading_directions(
    blocks: CountBlocks,
    word_scale: np.ndarray,
    smoothing: float,
    n_topics: int,
    random_state: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Right singular vectors and squared singular values, by shifted subspace iteration."""
    scale = word_scale[:, None].astype(np.float32)
    width = min(n_topics + SPARE_DIRECTIONS, blocks.n_words)
    image = random_state.standard_normal((blocks.n_words, width))
    for done in range(SVD_PASSES):
        progress.info("Projecting the documents: pass %d of %d", done + 1, SVD_PASSES)
        directions = image @ inverse_root(image.T @ image)
        image = (blocks.sum(_gram_product, directions.astype(np.float32) * scale, smoothing) * scale).astype(
            float
        )
        eigenvalues, rotation = np.linalg.eigh(directions.T @ image)
        if done < SVD_PASSES - 1:
            # Centring the unwanted eigenvalues on zero speeds their decay. The least shift keeps full rank.
            image -= max(eigenvalues[0] / 2, 1e-5 * eigenvalues[-1]) * directions
    return directions @ rotation[:, ::-1], eigenvalues[::-1]


def _check_rank(rank: int, n_topics: int) -> None:
    if rank < n_topics:
        raise InputError(
            f"These documents can show at most {rank} topic{'s' * (rank > 1)} (the rank of their word "
            f"counts), but {n_topics} were asked for. Ask for fewer, or give more varied documents."
        )


def _dispersion(
    spare: np.ndarray,
    eigenvalues: np.ndarray,
    word_scale: np.ndarray,
    word_noise: np.ndarray,
    document_noise: np.ndarray,
) -> float:
    """The variance just outside the topics' subspace, as a multiple of what sampling alone would give."""
    word_noise = word_noise * word_scale**2
    expected = (word_noise @ spare**2).sum()
    if expected <= 0:
        return 1.0
    # Unequal noise lowers the effective numbers of words and documents, whose ratio sets the edge.
    n_words = word_noise.sum() ** 2 / (word_noise @ word_noise)
    n_documents = document_noise[0] ** 2 / document_noise[1]
    edge = (1 + np.sqrt(n_words / n_documents)) ** 2
    return float(max(eigenvalues.sum(), 0) / expected / edge / NULL_DISPERSION)


def _unit_points(raw: np.ndarray, lengths: np.ndarray) -> Points:
    norms = np.linalg.norm(raw, axis=1).clip(min=1e-12)
    return Points(raw / norms[:, None], lengths / norms**2, lengths / norms)


def _squared_scale(block: WeightedBlock, smoothing: float) -> np.ndarray:
    return block.weights / (block.lengths + np.float32(smoothing))


def _word_totals(block: WeightedBlock, first_row: int) -> tuple[np.ndarray, float]:
    weights = block.weights.astype(float)
    return block.damped.T @ weights, float(weights[block.lengths > 0].sum())


def _gram_product(block: WeightedBlock, first_row: int, vectors: np.ndarray, smoothing: float) -> np.ndarray:
    return block.damped.T @ (block.damped @ vectors * _squared_scale(block, smoothing)[:, None])


def _sample_block(
    block: WeightedBlock, first_row: int, basis: np.ndarray, smoothing: float, share: float
) -> tuple[list[tuple[np.ndarray, ...]], np.ndarray, np.ndarray]:
    rows = np.flatnonzero(in_sample(first_row, len(block.lengths), share) & (block.lengths > 0))
    scale = _squared_scale(block, smoothing).astype(float)
    noise = scale * block.lengths
    sampled = (block.fingerprints[rows], block.damped[rows] @ basis, block.lengths[rows])
    return [sampled], block.damped.T @ scale, np.array([noise.sum(), noise @ noise])
