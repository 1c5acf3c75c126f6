"""The leading singular directions of the scaled counts, and how far each stands above sampling noise.

Rescaling a word or a document moves no document off its facet. So the paper's scaling of each document
to sum to one is one choice among many, and the choice is free to serve the noise.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from fpi_topics.ssmf.whitening import inverse_root
from fpi_topics.topics.kernels.products import by_document, by_word
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus

# Totals are raised by this share of their mean before scaling, lest rare words or short texts dominate.
WORD_SMOOTHING, DOCUMENT_SMOOTHING = 0.5, 0.3
# Directions followed beyond those wanted. They speed up convergence, and show small topics and the noise.
SPARE_DIRECTIONS = 20
N_PASSES = 7
# An eigenvalue below this share of the largest is rounding error of the single-precision products.
RANK_TOLERANCE = 1e-6
# Whitening stretches no direction as if it held less than this share of the largest variance.
WHITENING_FLOOR = 1e-13
# Under pure sampling noise the leading directions reach this share of the Marchenko-Pastur edge.
NULL_DISPERSION = 0.75
# Up to this dispersion, a direction is taken for sampling noise.
NOISE_LEVEL = 1.25
# So many directions just outside the topics' subspace measure what the topics leave unexplained.
NOISE_DIRECTIONS = 3
# In documents shorter than this, sampling noise is so large that it would hide further topics.
TELLING_LENGTH = 24

progress = logging.getLogger("fpi_topics.progress")


@dataclass(frozen=True)
class Spectrum:
    """Directions in order of falling eigenvalue."""

    directions: np.ndarray  # (n_words, n_directions), orthonormal
    word_scale: np.ndarray
    eigenvalues: np.ndarray
    dispersions: np.ndarray  # each eigenvalue as a multiple of the largest that sampling alone would give
    mean_length: float  # of the documents

    @property
    def rank(self) -> int:
        """How many of the directions hold any of the documents."""
        return int(np.sum(self.eigenvalues > RANK_TOLERANCE * self.eigenvalues[0]))

    def spanned_by(self, topics: np.ndarray) -> "Spectrum":
        """The same scaling and noise, with directions that span ``topics`` (topics x words)."""
        return replace(self, directions=np.linalg.qr(topics.T * self.word_scale[:, None])[0])

    def dispersion_beyond(self, n_topics: int) -> float:
        """The overdispersion that ``n_topics`` leave: one if they explain all but the sampling noise."""
        spare = self.dispersions[n_topics : n_topics + NOISE_DIRECTIONS]
        return float(spare.mean()) if len(spare) else 1.0

    def is_explained(self, n_topics: int) -> bool:
        """Whether ``n_topics`` are seen to leave nothing but sampling noise, which is rare in real text."""
        return self.mean_length >= TELLING_LENGTH and self.dispersion_beyond(n_topics) <= NOISE_LEVEL


def find_spectrum(corpus: WeightedCorpus, n_wanted: int, random_state: int | None) -> Spectrum:
    """Shifted subspace iteration, with documents reweighted as it goes.

    A plain SVD maximises the sum of the documents' squared lengths in the subspace, so a few near-copies
    (a signature, a quoted post, a table) can outweigh a broad theme. The reweighting makes a length beyond
    the typical one count only linearly.
    """
    is_used = corpus.word_shares > 0
    word_scale = (corpus.word_shares + WORD_SMOOTHING / is_used.sum()) ** -0.5
    scale, smoothing = word_scale[:, None].astype(np.float32), DOCUMENT_SMOOTHING * corpus.mean_length
    image, typical = np.zeros((len(scale), min(n_wanted + SPARE_DIRECTIONS, is_used.sum()))), np.inf
    image[is_used] = np.random.default_rng(random_state).standard_normal((is_used.sum(), image.shape[1]))
    n_passes = passes_needed(corpus.blocks.n_documents, int(is_used.sum()))
    for done in range(1, n_passes + 1):
        progress.info("Projecting the documents: pass %d of %d", done, n_passes)
        directions = image @ inverse_root(image.T @ image, WHITENING_FLOOR)
        vectors = np.multiply(directions, scale, dtype=np.float32)
        is_last = done == n_passes
        blocks = corpus.early if 2 * done < n_passes else corpus.blocks
        product, word_noise, sums = blocks.sum(_gram_product, vectors, smoothing, is_last, typical)
        np.multiply(product, scale, out=image)
        typical = np.exp(sums[0] / sums[1])
        eigenvalues, rotation = np.linalg.eigh(directions.T @ image)
        if not is_last:
            # Centring the unwanted eigenvalues on zero speeds their decay. The least shift keeps full rank.
            directions *= max(eigenvalues[0] / 2, 1e-5 * eigenvalues[-1])
            image -= directions
    directions, eigenvalues = directions @ rotation[:, ::-1], eigenvalues[::-1].clip(min=0)

    # Unequal noise lowers the effective numbers of words and documents, whose ratio sets the edge.
    word_noise = word_noise * word_scale**2
    n_words, n_documents = word_noise.sum() ** 2 / (word_noise @ word_noise), sums[2] ** 2 / sums[3]
    edge = NULL_DISPERSION * (1 + np.sqrt(n_words / n_documents)) ** 2
    expected = edge * (word_noise @ directions**2).clip(min=1e-6 * word_noise.mean())
    return Spectrum(directions, word_scale, eigenvalues, eigenvalues / expected, corpus.mean_length)


def passes_needed(n_documents: int, n_words: int) -> int:
    """Twice as many with under half as many documents as words, when the last topics lie near the noise."""
    return 2 * N_PASSES if 2 * n_documents < n_words else N_PASSES


def _gram_product(
    block: WeightedBlock,
    first_row: int,
    vectors: np.ndarray,
    smoothing: float,
    with_noise: bool,
    typical: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The product, each word's sampling variance, and sums for the typical energy and the noise's spread."""
    images = by_document(block.counts, vectors)
    scale = 1 / (block.lengths + np.float32(smoothing))
    energies = np.einsum("dk,dk->d", images, images) * scale
    scale *= block.weights / np.sqrt(1 + energies / np.float32(typical))
    images *= scale[:, None]
    used = energies > 0
    weights, noise = block.weights[used].astype(float), (scale * block.lengths).astype(float)
    sums = np.array([weights @ np.log(energies[used]), weights.sum(), noise.sum(), noise @ noise])
    word_noise = (block.counts.T @ scale).astype(float) if with_noise else np.zeros(0)
    return by_word(block.counts, images), word_noise, sums
