import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.topics.fit import fit_topics
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.meaning import JointInference


class Subjects:
    """Short documents. Each word list belongs to a subject, and an embedding points to its subjects."""

    def __init__(self, sizes, subject_of=None, n_documents=1500, length=6, per_document=1, noise=1.5, seed=0):
        rng, n_lists = np.random.default_rng(seed), len(sizes)
        subject_of = np.arange(n_lists) if subject_of is None else np.array(subject_of)
        self.n_topics, own = subject_of.max() + 1, 1 / (np.arange(40) + 5)
        self.lists = np.kron(np.eye(n_lists), own / own.sum())
        uses = np.zeros((n_documents, n_lists))
        for row in uses:
            row[rng.choice(n_lists, per_document, replace=False, p=np.divide(sizes, sum(sizes)))] = 1
        uses /= per_document
        self.truth = uses @ np.eye(self.n_topics)[subject_of]
        self.counts = sp.csr_matrix(rng.multinomial(length, 0.5 * uses @ self.lists + 0.5 / (40 * n_lists)))
        axes = np.linalg.qr(rng.standard_normal((64, self.n_topics + n_lists)))[0].T
        self.embeddings = np.hstack([0.85 * self.truth, 0.5 * uses]) @ axes + noise / 8 * rng.standard_normal(
            (n_documents, 64)
        )

    def fit(self, embeddings=None, n_topics=None, **options):
        n_topics = n_topics or int(self.n_topics)
        return fit_topics(MemoryBlocks(self.counts), n_topics, embeddings=embeddings, **options)

    def words(self, found):
        return Inference(found.topics, found.word_counts, default=found.shares, sizes=found.sizes)

    def joint(self, found):
        return JointInference(self.words(found), found.meaning)

    def accuracy(self, proportions):
        from scipy.optimize import linear_sum_assignment

        hits = self.truth.T @ np.eye(proportions.shape[1])[proportions.argmax(axis=1)]
        return hits[linear_sum_assignment(-hits)].sum() / len(proportions)


@pytest.fixture(scope="session")
def make_subjects():
    return Subjects


@pytest.fixture(scope="session")
def short():
    return Subjects([4, 3, 2, 2, 1])


@pytest.fixture(scope="session")
def found(short):
    return short.fit(short.embeddings)
