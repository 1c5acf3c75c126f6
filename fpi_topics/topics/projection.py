"""Documents as points in K homogeneous coordinates, where a facet is a vector and its noise is known."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpi_topics.errors import InputError
from fpi_topics.ssmf.whitening import inverse_root
from fpi_topics.topics.kernels.products import by_document
from fpi_topics.topics.spectrum import WHITENING_FLOOR, Spectrum
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus, in_sample

# The facets are fitted to about this many documents; more no longer move them.
SAMPLE_SIZE, SAMPLE_SIZE_PER_TOPIC = 20_000, 200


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
        points = _unit_points(by_document(block.counts, self.basis), block.lengths)
        return points._replace(coordinates=points.coordinates @ self.whitening.astype(np.float32))


def project_corpus(corpus: WeightedCorpus, spectrum: Spectrum, n_topics: int) -> tuple[Projection, Points]:
    """The projection on the ``n_topics`` leading directions, and a sample of documents in it.

    The sample holds no copies and no empty documents, in an order that depends only on their content.
    """
    if spectrum.rank < n_topics:
        raise InputError(
            f"These documents can show at most {spectrum.rank} topic{'s' * (spectrum.rank > 1)} (the rank of "
            f"their word counts), but {n_topics} were asked for. Ask for fewer, or add varied documents."
        )
    directions, shares = spectrum.directions[:, :n_topics], corpus.word_shares
    basis = np.ascontiguousarray(directions * spectrum.word_scale[:, None], dtype=np.float32)

    share = sample_size(n_topics) / corpus.blocks.n_documents
    sampled = corpus.blocks.map(_sample_block, basis, share)
    fingerprints, raw, lengths = (np.concatenate(parts) for parts in zip(*sampled, strict=True))
    distinct = np.unique(fingerprints, return_index=True)[1]
    sample = _unit_points(raw[distinct], lengths[distinct])
    moments = sample.coordinates.T.astype(float) @ sample.coordinates / len(distinct)
    whitening = inverse_root(moments, WHITENING_FLOOR)

    dispersion = spectrum.dispersion_beyond(n_topics)
    loadings = basis @ whitening
    mean = shares @ loadings
    projection = Projection(
        basis=basis,
        whitening=whitening,
        to_words=np.linalg.solve(whitening, directions.T / spectrum.word_scale),
        word_shares=shares,
        noise_covariance=dispersion * ((loadings.T * shares) @ loadings - np.outer(mean, mean)),
    )
    return projection, sample._replace(coordinates=(sample.coordinates @ whitening).astype(np.float32))


def sample_size(n_topics: int) -> int:
    """About how many documents of a large corpus are sampled."""
    # Half is enough while that leaves each topic twice its least number.
    are_few = 4 * SAMPLE_SIZE_PER_TOPIC * n_topics <= SAMPLE_SIZE
    return SAMPLE_SIZE // 2 if are_few else max(SAMPLE_SIZE, SAMPLE_SIZE_PER_TOPIC * n_topics)


def _unit_points(raw: np.ndarray, lengths: np.ndarray) -> Points:
    norms = np.linalg.norm(raw, axis=1).clip(min=1e-12)
    return Points(raw / norms[:, None], lengths / norms**2, lengths / norms)


def _sample_block(
    block: WeightedBlock, first_row: int, basis: np.ndarray, share: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows = np.flatnonzero(in_sample(first_row, len(block.lengths), share) & (block.lengths > 0))
    return block.fingerprints[rows], by_document(block.counts, basis)[rows], block.lengths[rows]
