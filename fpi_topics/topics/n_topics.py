"""How many topics a corpus supports, judged by the contrasts between words that predict held-out documents.

K topics give K - 1 contrasts that recur, and then none. Real text has subjects within subjects, so its
contrasts fade slowly, and only the strong ones are counted.
"""

import logging
import warnings

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.errors import TopicWarning
from fpi_topics.topics.recurrence import N_FOLDS, Gains, Sample, draw_sample, held_out_gains, sample_rank
from fpi_topics.topics.spectrum import TELLING_LENGTH
from fpi_topics.topics.weighting import Survey

# The contrasts tried. Natural text has no clear end so far out, so only other counts get the wide look.
N_CONTRASTS, N_CONTRASTS_WIDE = 64, 272
# This last share of them is never counted. It shows what any contrast gains from stray names and phrases.
TAIL_SHARE = 0.25
MIN_DOCUMENTS_PER_TOPIC = 4
# Weighting hardly depends on K, so the documents are weighed as for a middling one.
MIDDLING_K = 10
# In standard deviations: none of many contrasts passes this by chance.
CHANCE = 4.5
# At a clear end, every contrast so far gains this many times the mean of the next few.
MIN_FALL, N_NEXT = 4.0, 8
# Half of the documents show a clear end as a fall of twice this or more. Without one, the wide look stops.
HINT_OF_FALL = 3.0
# No later one gains more than this multiple of that mean, beyond chance.
FLOOR_SPREAD = 1.5
# A strong contrast gains this share of the mean of the few leading ones, after so many standard errors off.
STRONG_SHARE, N_LEADING, N_ERRORS = 0.5, 4, 2.0
# In thin data all contrasts are alike and would all count, so the root of the number of documents caps them.
TOPICS_PER_ROOT = 0.5
# In standard deviations, the leading contrasts together: below the first is chance, below the second doubt.
NO_EVIDENCE, THIN_EVIDENCE = 2.5, 6.0
# Among fewer distinct documents, what recurs may be no more than two reports of one event.
FEW_DOCUMENTS = 50

logger = logging.getLogger(__name__)


def choose_n_topics(counts: CountBlocks, survey: Survey, least: int, random_state: int | None) -> int:
    """The number of topics for ``n_topics="auto"``; at least ``least``. ``random_state`` has no say in it."""
    sample = draw_sample(counts, survey, survey.is_bursty(MIDDLING_K))
    n_topics, reason, doubt = _judge(sample, survey)
    if least > n_topics:
        n_topics, reason = least, "one for each group of seed words"
    logger.info("Number of topics: %d, %s.", n_topics, reason)
    if doubt:
        warnings.warn(
            f"The corpus is too small or too uniform to support topics: {doubt}. The automatic number of "
            f"topics is {n_topics}, but they may be due to chance. More or longer documents would help.",
            TopicWarning,
            stacklevel=2,
        )
    return n_topics


def clear_end(above_chance: np.ndarray) -> int | None:
    """The number of contrasts after which the gains drop to a level floor, if they do."""
    for count in range(_n_countable(above_chance), 0, -1):
        floor = max(0.0, above_chance[count : count + N_NEXT].mean())
        stands_out = above_chance[:count].min() >= max(CHANCE, MIN_FALL * floor)
        if stands_out and above_chance[count:].max() < CHANCE + FLOOR_SPREAD * floor:
            return count
    return None


def may_end(above_chance: np.ndarray) -> bool:
    """Whether the gains of some of the documents fall so steeply anywhere that all may show a `clear_end`."""
    return any(
        above_chance[:count][-N_NEXT:].mean() >= HINT_OF_FALL * max(1.0, above_chance[count:][:N_NEXT].mean())
        for count in range(1, _n_countable(above_chance) + 1)
    )


def count_strong(gains: Gains) -> float:
    """The number of strong contrasts. A weaker one counts in part, so that no close call moves the sum."""
    tail = max(0.0, gains.sizes[_n_countable(gains.sizes) :].mean())
    excess = (_falling(gains.sizes - N_ERRORS * gains.errors) - tail).clip(min=0)
    if not excess.any():
        return 0.0
    return float(np.sum(np.minimum(1, excess / (STRONG_SHARE * excess[:N_LEADING].mean())) ** 2))


def _judge(sample: Sample, survey: Survey) -> tuple[int, str, str | None]:
    """A number of topics, the reason for it, and any cause to doubt that there are topics at all."""
    n_documents, n_words = sample.counts.shape
    room, rank = max(2, n_documents // MIN_DOCUMENTS_PER_TOPIC), sample_rank(sample, N_CONTRASTS)
    few = f"it has only {n_documents} distinct documents" if n_documents < FEW_DOCUMENTS else None
    if rank == 1:
        return 1, "as the documents do not differ", "all documents use their words in the same proportions"
    if n_documents < 2 * N_FOLDS:
        return 2, "the fewest, as there are too few documents to test any", few
    # A rank far below the number of words is exact structure, not just the end of the vocabulary.
    if rank == 2 or rank <= min(room, N_CONTRASTS - 1, n_words / 2):
        return rank, "as every document is an exact mixture of that many", None
    room = min(room, rank) if rank < N_CONTRASTS else room

    gains = held_out_gains(sample, min(N_CONTRASTS, n_documents // 2))
    if end := _find_end(sample, survey, gains.above_chance):
        return min(end + 1, room), "as no further one helps to predict the words of held-out documents", few

    leading = gains.above_chance[:N_NEXT]
    evidence = np.max(np.cumsum(leading) / np.sqrt(np.arange(1, len(leading) + 1)))
    if evidence < NO_EVIDENCE:
        doubt = "words that go together in some documents do not do so in the others"
        return 2, "the fewest, as no pattern of words recurs", doubt
    strong = round(count_strong(gains))
    faint = "its patterns of words recur only faintly" if evidence < THIN_EVIDENCE or not strong else None
    reason = "as many as recur strongly in held-out documents; other numbers may serve as well"
    most = min(room, round(TOPICS_PER_ROOT * n_documents**0.5))
    return max(2, min(strong + 1, most)), reason, few or faint


def _find_end(sample: Sample, survey: Survey, above_chance: np.ndarray) -> int | None:
    """The number of contrasts that recur, if the documents behave as mixtures of a set number of topics."""
    end = clear_end(above_chance)
    if end or survey.typical_length < TELLING_LENGTH or survey.is_bursty(N_CONTRASTS):
        return end
    # In prose of this length, even the last contrasts would recur. So these are small topics fading out.
    if sample.counts_repeats and above_chance[_n_countable(above_chance) :].mean() < NO_EVIDENCE:
        return int(np.sum(_falling(above_chance) >= CHANCE)) or None
    n_wide = min(N_CONTRASTS_WIDE, len(sample.weights) // 2)
    return clear_end(held_out_gains(sample, n_wide, may_end).above_chance) if n_wide > N_CONTRASTS else None


def _falling(values: np.ndarray) -> np.ndarray:
    """The nearest sequence that never rises, by pooling neighbours that do. SciPy's is slow to import."""
    pools: list[tuple[float, int]] = []
    for total in values.tolist():
        size = 1
        while pools and pools[-1][0] / pools[-1][1] < total / size:
            before = pools.pop()
            total, size = total + before[0], size + before[1]
        pools.append((total, size))
    return np.array([total / size for total, size in pools for _ in range(size)])


def _n_countable(gains: np.ndarray) -> int:
    return int((1 - TAIL_SHARE) * len(gains))
