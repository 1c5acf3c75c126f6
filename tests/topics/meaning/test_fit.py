import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from fpi_topics.corpus import embeddings as checks
from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.evaluation.planted import make_corpus, topic_error
from fpi_topics.runtime import threads
from fpi_topics.topics.fit import fit_topics
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.meaning import JointInference, fit, landmarks


def test_embeddings_place_short_documents_better(short, found):
    by_words = short.accuracy(short.words(short.fit())(short.counts))
    assert short.accuracy(short.joint(found)(short.counts, short.embeddings)) > by_words + 0.05
    assert short.accuracy(short.words(found)(short.counts)) > by_words - 0.01


def test_embeddings_improve_the_topics_themselves(make_subjects):
    corpus = make_subjects([1] * 20, n_documents=3000, length=4, noise=1.2)
    truth = 0.5 * corpus.lists + 0.5 / corpus.counts.shape[1]
    assert topic_error(truth, corpus.fit(corpus.embeddings).topics) < 0.9 * topic_error(
        truth, corpus.fit().topics
    )


def test_shares_are_the_mean_of_the_joint_proportions_and_near_the_truth(short, found):
    proportions = short.joint(found)(short.counts, short.embeddings)
    np.testing.assert_allclose(found.shares, proportions.mean(axis=0), atol=1e-6)
    assert (np.diff(found.shares) <= 0).all()
    partners = linear_sum_assignment(-short.truth.T @ proportions)[1]
    np.testing.assert_allclose(found.shares[partners], short.truth.mean(axis=0), atol=0.025)
    assert all(
        proportions[rows].argmax(axis=1).tolist() == [k] * 3 for k, rows in enumerate(found.typical_rows)
    )


@pytest.fixture(scope="module")
def dialects(make_subjects):
    """One large subject in two vocabularies, beside a middling subject and two small ones."""
    return make_subjects([8, 8, 5, 1, 1], [0, 0, 1, 2, 3], length=10, noise=1.5)


def test_one_subject_in_two_vocabularies_becomes_one_topic(dialects, monkeypatch):
    def accuracy():
        found = dialects.fit(dialects.embeddings)
        return dialects.accuracy(dialects.joint(found)(dialects.counts, dialects.embeddings)), found

    regrouped, found = accuracy()
    assert regrouped > 0.9
    inside = [facet.n_inside for facet in found.facets]
    assert inside[0] > inside[1] > max(inside[2:])
    monkeypatch.setattr(fit, "regroup_by_meaning", lambda *_: None)
    assert accuracy()[0] < 0.75


def test_embeddings_that_see_only_part_of_the_subjects_lose_none(short):
    rng = np.random.default_rng(1)
    partial = rng.standard_normal((len(short.truth), 64)) / 8 + short.truth[:, :1] * np.ones(64) / 8
    accuracy = short.accuracy(short.joint(short.fit(partial))(short.counts, partial))
    assert accuracy > short.accuracy(short.words(short.fit())(short.counts)) - 0.01


def test_a_subject_without_embeddings_keeps_its_topic(short):
    embeddings = short.embeddings * (1 - short.truth[:, 2:3])
    assert short.accuracy(short.joint(short.fit(embeddings))(short.counts, embeddings)) > 0.9


def test_documents_of_two_subjects_stay_mixtures(make_subjects):
    corpus = make_subjects([1] * 6, length=20, per_document=2, noise=1.0)
    found = corpus.fit(corpus.embeddings)
    ranked = np.sort(corpus.joint(found)(corpus.counts, corpus.embeddings), axis=1)
    assert found.meaning.weight > 0.4
    assert ranked[:, -2].mean() > 0.22


def test_exact_mixtures_keep_their_topics_and_proportions():
    counts, _, truth = make_corpus(4, 600, n_words=300)
    rng = np.random.default_rng(0)
    embeddings = truth @ rng.standard_normal((4, 32)) + 0.3 * rng.standard_normal((600, 32))
    plain, found = (fit_topics(MemoryBlocks(counts), 4, embeddings=given) for given in (None, embeddings))
    assert topic_error(plain.topics, found.topics) < 1e-9
    words = Inference(found.topics, found.word_counts)
    assert 0 < np.abs(JointInference(words, found.meaning)(counts, embeddings) - words(counts)).mean() < 0.01


@pytest.mark.parametrize("kind", ["random", "wide", "shuffled", "constant", "zeros"])
def test_useless_embeddings_get_no_weight_and_change_nothing(short, kind):
    rng, shape = np.random.default_rng(0), short.embeddings.shape
    embeddings = {
        "random": rng.standard_normal(shape),
        "wide": rng.standard_normal((shape[0], 2000)),
        "shuffled": rng.permutation(short.embeddings),
        "constant": np.full(shape, 0.3),
        "zeros": np.zeros(shape),
    }[kind]
    with pytest.warns(TopicWarning, match="no more than chance"):
        found = short.fit(embeddings)
    plain = short.fit()
    assert (found.meaning.weight, found.meaning.width) == (0, embeddings.shape[1])
    np.testing.assert_array_equal(found.topics, plain.topics)
    np.testing.assert_array_equal(
        short.joint(found)(short.counts, embeddings), short.words(plain)(short.counts)
    )


def test_copies_do_not_vouch_for_random_embeddings(short):
    rows = np.tile(np.arange(300), 5)
    embeddings = np.random.default_rng(0).standard_normal((300, 500))[rows]
    with pytest.warns(TopicWarning, match="no more than chance"):
        assert fit_topics(MemoryBlocks(short.counts[rows]), 5, embeddings=embeddings).meaning.weight == 0


def test_the_weight_falls_as_embeddings_get_noisier(short, found):
    noise = np.random.default_rng(0).standard_normal(short.embeddings.shape)
    weights = [short.fit(short.embeddings + level * noise).meaning.weight for level in (0.4, 1)]
    assert landmarks.MAX_WEIGHT >= found.meaning.weight > weights[0] > weights[1] > 0


@pytest.mark.parametrize(
    "kind", ["float16", "huge", "tiny", "lengths", "offset", "loud", "integers", "columns"]
)
def test_any_encoder_serves(short, kind):
    rng, plain = np.random.default_rng(0), short.embeddings
    embeddings = {
        "float16": (plain * 1000).astype(np.float16),
        "huge": plain * 1e200,
        "tiny": (plain * 1e-30).astype(np.float32),
        "lengths": plain * rng.lognormal(0, 2, (len(plain), 1)),
        "offset": plain + 5,
        "loud": plain + rng.standard_normal((len(plain), 2)) @ rng.standard_normal((2, 64)) / 3,
        "integers": (plain * 60).astype(np.int8),
        "columns": np.asfortranarray(plain),
    }[kind]
    given = embeddings.copy()
    assert short.accuracy(short.joint(short.fit(embeddings))(short.counts, embeddings)) > 0.93
    np.testing.assert_array_equal(embeddings, given)


def test_one_thread_gives_the_same_fit(dialects, monkeypatch):
    fits = []
    for cores in (1, 2):
        monkeypatch.setattr(threads, "available_cores", lambda cores=cores: cores)
        fits.append(dialects.fit(dialects.embeddings))
    for part in (lambda f: f.topics, lambda f: f.shares, lambda f: f.meaning.proportions):
        np.testing.assert_array_equal(*map(part, fits))


def test_a_memory_map_is_read_in_parts(short, tmp_path, monkeypatch):
    rows = np.tile(np.arange(1500), 4)
    np.save(tmp_path / "e.npy", np.tile(short.embeddings, 32).astype(np.float32)[rows])
    embeddings, blocks = np.load(tmp_path / "e.npy", mmap_mode="r"), MemoryBlocks(short.counts[rows])
    monkeypatch.setattr(checks, "CHUNK_ENTRIES", 2**16)
    monkeypatch.setattr(fit, "sample_size", lambda _: 400)
    short.fit()
    tracemalloc.start()
    found = fit_topics(blocks, 5, embeddings=embeddings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < embeddings.nbytes / 2
    assert short.accuracy(short.joint(found)(short.counts, embeddings[:1500])) > 0.95


def test_documents_without_words_stay_out_of_the_shares(short, found):
    counts = sp.vstack([short.counts, sp.csr_matrix((700, short.counts.shape[1]))], format="csr")
    embeddings = np.vstack([short.embeddings, np.tile(short.embeddings[0], (700, 1))])
    padded = fit_topics(MemoryBlocks(counts), 5, embeddings=embeddings)
    assert padded.n_empty == 700
    np.testing.assert_allclose(padded.shares, found.shares, atol=0.005)


def test_seeded_topics_are_not_joined(dialects):
    found = dialects.fit(dialects.embeddings, seeds=[[0, 1], [40, 41]])
    assert found.topics[found.seeded].argmax(axis=1).tolist() == pytest.approx([0, 40], abs=2)


def test_one_topic_remembers_only_the_width(short):
    found = short.fit(short.embeddings, 1)
    assert (found.meaning.weight, found.meaning.width) == (0, 64)
    assert (short.joint(found)(short.counts, short.embeddings) == 1).all()


def test_unrefined_topics_stay_as_they_are(short):
    found = short.fit(short.embeddings, refine=False)
    assert topic_error(short.fit(refine=False).topics, found.topics) < 1e-9
    joint, words = short.joint(found)(short.counts, short.embeddings), short.words(found)(short.counts)
    assert short.accuracy(joint) > short.accuracy(words) + 0.02


@pytest.mark.parametrize(
    "options",
    [{"n_topics": "auto"}, {"method": "spa"}, {"method": "anchor-words"}, {"inference": "least-squares"}],
)
def test_other_settings_use_the_embeddings(short, options):
    found = short.fit(short.embeddings, **options)
    assert found.meaning.weight > 0.3
    assert found.meaning.proportions.shape[1] == len(found.topics)
    assert found.shares.sum() == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::fpi_topics.TopicWarning")
@pytest.mark.parametrize("seed", range(12))
def test_small_corpora_and_narrow_embeddings_give_proportions(make_subjects, seed):
    rng = np.random.default_rng(seed)
    corpus = make_subjects(
        [3, 2, 1], n_documents=rng.choice([8, 30, 100]), length=12, noise=seed % 2, seed=seed
    )
    embeddings = corpus.embeddings[:, : rng.choice([1, 2, 64])]
    found = corpus.fit(embeddings, int(rng.integers(2, 7)))
    proportions = corpus.joint(found)(corpus.counts, embeddings)
    assert (proportions >= 0).all()
    np.testing.assert_allclose([*proportions.sum(axis=1), *found.topics.sum(axis=1)], 1)


def test_the_wrong_number_of_rows_is_refused(short):
    with pytest.raises(InputError, match="1,500, not 1,499"):
        short.fit(short.embeddings[1:])


def test_a_fit_without_embeddings_imports_none_of_this():
    code = """
import sys
from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.evaluation.planted import make_corpus
from fpi_topics.topics.fit import fit_topics
assert fit_topics(MemoryBlocks(make_corpus(3, 100, n_words=100).counts), 3).meaning is None
assert "fpi_topics.topics.meaning" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
