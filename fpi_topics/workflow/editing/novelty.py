"""Find the subjects of a new batch that the fitted documents did not have.

Real text always holds subjects finer than the topics, so a better fit to the batch proves nothing. The
evidence is in the old word counts: a new subject's words are far more frequent than the old documents would
predict, however the batch mixes the old topics.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import expit, xlogy

from fpi_topics.topics.inference import log_with_strays
from fpi_topics.topics.weighting import row_sums, with_data
from fpi_topics.workflow.assessment.profiles import likeness, profiles

# Words that exceed their prediction by so many standard errors help to start a candidate ...
START_SURPRISE = 1.0
# ... and beyond this many they count as evidence, by the excess of the square.
LEAST_SURPRISE = 2.0
# A word's first use is no evidence. Otherwise, rare words that two documents share by chance add up to much.
FREE_USES = 1.0
# The evidence that a new subject needs. Fewer than one in a hundred batches of old subjects reach it.
MIN_EVIDENCE = 50.0
# The share of its leading words' uses that must be unpredicted. In a large batch, mere drift is significant.
MIN_NOVELTY = 0.25
# From this `likeness` to a topic on, a candidate is that topic with some new words.
MAX_LIKENESS = 0.5
# Smoothing spreads a word over the topics, so one that has this share of it is taken to own it.
OWNING_SHARE = 0.4
# Fewer documents, or a smaller share of the batch, are one story or one thread.
MIN_DOCUMENTS, MIN_SHARE = 5.0, 0.025
# The search ends once so many candidates have failed.
MAX_FAILURES = 3
# Pseudo-tokens of the whole corpus in a candidate, which at first has only a few documents.
PRIOR_TOKENS = 500.0
# The odds that a document is about nothing in particular. Without them, a candidate collects all misfits.
MISFIT_ODDS = 0.5
# Below this log odds a token, a document has hardly any of a subject's words, however badly the others fit.
FOREIGN_SCORE = -1.2
# Rounds that gather a candidate's documents. More would let it drift from the surprising words.
N_GATHERINGS = 4
# Steps of the two iterations that settle quickly: the old topics' growth, and the leading eigenvector.
N_STEPS = 30


class Subject(NamedTuple):
    """A new subject: its word distribution, and its share of the batch."""

    words: np.ndarray
    share: float


def find_new_subjects(
    topics: np.ndarray, shares: np.ndarray, old_counts: np.ndarray, counts: sp.csr_matrix, weights: np.ndarray
) -> list[Subject]:
    """The subjects that ``counts`` (documents x words, with their ``weights``) add to ``topics``.

    ``old_counts`` are the words' counts in the fitted documents, and a positive guess for the new words.
    """
    counts, weights = counts[weights > 0], weights[weights > 0]
    surprises, novelties = _compare_words(topics, shares, old_counts, counts, weights)
    all_counts = old_counts + counts.T @ weights
    word_shares = all_counts / all_counts.sum()
    damped = with_data(counts, np.minimum(counts.data, 1 + np.log(counts.data.clip(min=1))))
    as_old = _log_odds(damped, topics, shares, word_shares)
    rivals, is_taken = np.logaddexp(np.log(MISFIT_ODDS), as_old), np.zeros(len(weights), bool)
    # From 0 for the document that the old topics fit best to 2 for the worst. A chance group averages one.
    misfits = 2 * np.argsort(np.argsort(-as_old / row_sums(damped).clip(min=1))) / len(weights)
    known, free = profiles(topics, all_counts), weights.copy()
    subjects: list[Subject] = []
    n_failures = 0
    while n_failures < MAX_FAILURES and (start := _start(counts, free, surprises)).any():
        members = _gather(damped, weights, start, rivals, word_shares)
        free[start | (members > 0.5)] = 0
        tokens, n_documents = damped.T @ (members * weights), members @ weights
        subject = Subject(tokens / max(tokens.sum(), 1e-30), n_documents / weights.sum())
        profile = profiles(subject.words[None], all_counts)
        leading = profile.toarray()[0]
        evidence = (leading > 0) @ (surprises.clip(min=LEAST_SURPRISE) ** 2 - LEAST_SURPRISE**2)
        if (
            n_documents >= MIN_DOCUMENTS
            and subject.share >= MIN_SHARE
            and (members * weights) @ is_taken < n_documents / 2
            and evidence * np.average(misfits, weights=members * weights) ** 2 >= MIN_EVIDENCE
            and leading**2 @ novelties >= MIN_NOVELTY
            and likeness(profile, known).max() < MAX_LIKENESS
        ):
            subjects.append(subject)
            # The subject's remaining documents must not make a second topic of it.
            known = sp.vstack([known, profile], format="csr")
            own = _log_odds(damped, subject.words[None], np.array([subject.share]), word_shares)
            is_taken |= own > np.maximum(as_old, FOREIGN_SCORE * row_sums(damped))
            rivals, surprises = np.logaddexp(rivals, own), np.where(leading > 0, 0, surprises)
        else:
            n_failures += 1
    return subjects


def _compare_words(
    topics: np.ndarray, shares: np.ndarray, old_counts: np.ndarray, counts: sp.csr_matrix, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each word, its excess over the prediction: in standard errors, and as a share of its uses."""
    new_counts, owners = counts.T @ weights, topics * shares.clip(min=1e-9)[:, None]
    is_old = owners.sum(axis=0) > 0
    owners /= owners.sum(axis=0).clip(min=1e-300)
    # Each old topic may have grown by any factor, which EM finds from the word totals.
    growth, old_tokens = np.ones(len(topics)), owners @ old_counts
    for _ in range(N_STEPS):
        growth *= owners @ (new_counts / (growth @ owners).clip(min=1e-30)) / old_tokens
    overall = max(new_counts @ is_old, 1) / (old_counts @ is_old)
    by_topic = np.maximum(
        growth @ owners, (growth[:, None] * (owners / OWNING_SHARE).clip(max=1)).max(axis=0)
    )
    # A word without a topic may belong to whichever topics the batch is about.
    rates = np.where(is_old, by_topic, growth**2 @ old_tokens / (growth @ old_tokens)).clip(min=overall)
    # A word that its documents repeat has had fewer independent uses than its count.
    repeats = (with_data(counts, counts.data**2).T @ weights / new_counts.clip(min=1e-30)).clip(min=1)
    new, old = (new_counts / repeats - FREE_USES).clip(min=0), old_counts / repeats + 0.5
    predicted_old = (new + old) / (1 + rates)
    deviances = 2 * (xlogy(new, new / (rates * predicted_old)) + old * np.log(old / predicted_old))
    excess = new - rates * old
    return np.sign(excess) * np.sqrt(deviances.clip(min=0)), (excess / new.clip(min=1e-30)).clip(min=-1)


def _start(counts: sp.csr_matrix, weights: np.ndarray, surprises: np.ndarray) -> np.ndarray:
    """Which documents use the leading group of surprising words that occur together."""
    holds = with_data(counts, np.ones(counts.nnz))
    lengths, n_holding = row_sums(holds), holds.T @ weights
    columns = np.flatnonzero((surprises > START_SURPRISE) & (n_holding > 1))
    if not len(columns):
        return np.zeros(len(weights), bool)
    marks = holds[:, columns] @ sp.diags(surprises[columns] / np.sqrt(n_holding[columns]))
    scale = weights / (lengths + lengths.mean())
    # A word is hardly paired with itself. The tenth that is left keeps the iteration from oscillating.
    with_itself, direction = 0.9 * (marks.multiply(marks).T @ scale), np.ones(len(columns))
    for step in range(2 * N_STEPS):
        if step == N_STEPS:
            # Two subjects of about one size are still blended. From a single word, only one is reached.
            direction = (np.arange(len(columns)) == direction.argmax()).astype(float)
        direction = marks.T @ (scale * (marks @ direction)) - with_itself * direction
        direction /= np.linalg.norm(direction)
    scores = (marks @ direction) / np.sqrt(lengths + lengths.mean()) * (weights > 0)
    # Long documents all hold some of the words. Half of the typical excess over that marks a member.
    excess = (scores - np.median(scores)).clip(min=0) + 1e-6 * scores
    return excess > (weights @ excess**2) / (weights @ excess) / 2


def _gather(
    counts: sp.csr_matrix, weights: np.ndarray, start: np.ndarray, rivals: np.ndarray, word_shares: np.ndarray
) -> np.ndarray:
    """Each document's chance of being on the subject of the ``start``, judged by the others' words."""
    rows, columns = np.repeat(np.arange(len(weights)), np.diff(counts.indptr)), counts.indices
    members, lengths = start.astype(float), row_sums(counts)
    for _ in range(N_GATHERINGS):
        parts = members * weights
        tokens = counts.T @ parts
        others = (tokens[columns] - parts[rows] * counts.data).clip(min=0) / word_shares[columns]
        lift = (others + PRIOR_TOKENS) / (tokens.sum() - parts * lengths + PRIOR_TOKENS)[rows]
        gains = row_sums(with_data(counts, counts.data * log_with_strays(lift)))
        members = expit(gains + np.log(parts.sum() / weights.sum() + 1e-30) - rivals)
    return members


def _log_odds(
    counts: sp.csr_matrix, topics: np.ndarray, shares: np.ndarray, word_shares: np.ndarray
) -> np.ndarray:
    """Of each document's being about one of ``topics``, against its being a draw from the whole corpus."""
    scores = counts @ log_with_strays(topics / word_shares).T + np.log(shares + 1e-9)
    return np.logaddexp.reduce(scores, axis=1)
