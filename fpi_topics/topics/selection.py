"""How many topics a corpus holds, judged by its spectrum.

K topics give K eigenvalues and then a cliff. Real text often has themes within themes and so no cliff:
its K is then a choice of grain, made at the elbow where further directions stop adding much.
"""

import logging

import numpy as np

from fpi_topics.corpus.blocks import CountBlocks
from fpi_topics.topics.spectrum import Spectrum, find_spectrum
from fpi_topics.topics.weighting import Survey, weigh_corpus

# The most topics considered. The wider range is tried only if the first shows neither cliff nor elbow.
RANGES = (60, 200)
MIN_DOCUMENTS_PER_TOPIC = 4
# Weighting hardly depends on K, so the spectrum is taken with that of a middling one.
MIDDLING_K = 10
# A cliff is a fall by at least this factor from one eigenvalue to the next ...
MIN_FALL = 1.15
# ... either to this dispersion, which is sampling noise, or steeper than the power laws of real text.
NOISE_LEVEL, MIN_STEEPNESS = 1.25, 1.0
# An elbow lies at least this share of the spectrum's height under its chord.
MIN_BEND = 0.25
# The cut is made at the steepest step from the elbow up to this multiple of it.
ELBOW_REACH = 1.6

logger = logging.getLogger(__name__)


def choose_n_topics(counts: CountBlocks, survey: Survey, least: int, random_state: int | None) -> int:
    """The number of topics for ``n_topics="auto"``; at least ``least``."""
    corpus = weigh_corpus(counts, survey, MIDDLING_K)
    room = max(2, survey.n_used // MIN_DOCUMENTS_PER_TOPIC)
    for most in RANGES:
        n_topics, reason = read_spectrum(
            find_spectrum(corpus, min(most, room), random_state), min(most, room)
        )
        if reason or most >= room:
            break
    reason = reason or "as a guess, since the spectrum has neither cliff nor elbow"
    if least > n_topics:
        n_topics, reason = least, "one for each group of seed words"
    logger.info("Number of topics: %d, %s.", n_topics, reason)
    return n_topics


def read_spectrum(spectrum: Spectrum, most: int) -> tuple[int, str]:
    """A number of topics up to ``most``, and why; no reason if the spectrum gives none."""
    values, rank = spectrum.eigenvalues, spectrum.rank
    if rank <= 2 or rank <= min(most, len(values) - 1):
        return rank, "the rank of the word counts"
    # Entry k - 2 of these arrays is about a cut after k directions; the first is only the mean document.
    cuts = np.arange(2, min(most, rank - 1) + 1)
    falls = values[cuts - 1] / values[cuts]
    steepness = (cuts - 1) * np.log(falls)
    into_noise = (spectrum.dispersions[cuts] <= NOISE_LEVEL) & (spectrum.dispersions[cuts - 1] > NOISE_LEVEL)
    is_cliff = (falls >= MIN_FALL) & (into_noise | (steepness >= MIN_STEEPNESS))
    if is_cliff.any():
        return int(cuts[np.argmax(steepness * is_cliff)]), "where the spectrum has a cliff"
    heights = values[cuts - 1]
    bends = (np.linspace(heights[0], heights[-1], len(cuts)) - heights) / max(heights[0] - heights[-1], 1e-30)
    elbow = cuts[np.argmax(bends)]
    near = (cuts >= elbow - 1) & (cuts <= ELBOW_REACH * elbow)
    reason = (
        "at the elbow of the spectrum; other numbers may serve as well" if bends.max() >= MIN_BEND else ""
    )
    return int(cuts[near][np.argmax(steepness[near])]), reason
