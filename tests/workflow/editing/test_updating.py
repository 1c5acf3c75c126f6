from copy import copy

import numpy as np
import pytest
from sklearn.feature_extraction.text import CountVectorizer

from fpi_topics import InputError, TopicModel, TopicWarning
from fpi_topics.evaluation.planted import make_corpus, topic_error
from fpi_topics.workflow import update_model, word_topics


def distances(one, other):
    """Total variation by topic number, on the columns of the first."""
    return abs(one.components_ - other.components_[:, : one.components_.shape[1]]).sum(axis=1) / 2


def test_a_new_word_joins_the_topic_of_its_documents(model, write_documents, tmp_path):
    updated = update_model(model, write_documents(["chess"] * 30, seed=1, extra="zugzwang zugzwang"))
    assert updated.vocabulary_ == [*model.vocabulary_, "zugzwang"]
    assert word_topics(updated, "zugzwang")[0].share > 0.9
    updated.save(tmp_path / "updated.fpi")
    assert TopicModel.load(tmp_path / "updated.fpi").transform(["Zugzwang!"]).argmax() == 2


def test_numbers_and_names_stay_when_the_smallest_topic_becomes_the_largest(model, write_documents):
    named = copy(model).rename({1: "Law"})
    updated = update_model(named, [*write_documents(["weather"] * 300, seed=1, extra="sleet " * 5), ""])
    assert updated.topic_names_ == named.topic_names_
    assert updated.top_words(1)[3] == ["sleet"]
    assert updated.topic_shares_.argmax() == 3
    assert updated.topic_shares_.sum() == pytest.approx(1)
    assert (distances(model, updated)[:3] < 0.06).all()
    assert (updated.n_documents_, updated.n_empty_, updated.facets_) == (502, 2, [])


def test_old_topics_weigh_as_much_as_their_tokens(model):
    texts = [f"judge jury {'verdict ' * n}appeal statute" for n in range(1, 9)]
    heavy = copy(model)
    heavy.word_counts_ = 10 * model.word_counts_
    moved, moved_less = (distances(model, update_model(start, texts))[1] for start in (model, heavy))
    assert moved / moved_less == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize(
    "mixing",
    [
        {"topics_per_document": 1},
        {"topics_per_document": 2},
        {"topics_per_document": 3, "purity": 0.5, "background": 0.4},
    ],
)
@pytest.mark.parametrize("n_batches", [1, 8])
def test_half_and_an_update_come_near_the_whole(mixing, n_batches):
    counts, truth, _ = make_corpus(5, 2400, n_words=1000, **mixing)
    half, whole = (TopicModel(5, solver="search").fit(part) for part in (counts[:1200], counts))
    updated = half
    for rows in np.split(np.arange(1200, 2400), n_batches):
        updated = update_model(updated, counts[rows])
    before, after, best = (topic_error(truth, found.components_) for found in (half, updated, whole))
    assert after < before
    assert after < 1.2 * best
    np.testing.assert_allclose(updated.word_counts_, whole.word_counts_)


def test_named_counts_bring_new_words_too(model, write_documents):
    texts = write_documents(["chess"] * 30, seed=1, extra="zugzwang")
    counter = CountVectorizer()
    counts = counter.fit_transform(texts)
    updated = update_model(model, counts, vocabulary=counter.get_feature_names_out())
    np.testing.assert_allclose(updated.components_, update_model(model, iter(texts)).components_, atol=1e-6)


def test_a_single_document_and_a_single_topic(model, corpus):
    assert 0 < distances(model, update_model(model, ["judge jury"]))[1] < 0.01
    updated = update_model(TopicModel(1, max_df=1.0).fit(corpus[:100]), corpus[:90])
    np.testing.assert_allclose(
        updated.components_[0], updated.word_counts_ / updated.word_counts_.sum(), atol=0.02
    )


def test_one_very_long_document_does_not_take_over(model):
    assert distances(model, update_model(model, ["judge jury " * 50_000])).max() < 0.2


def test_documents_on_something_else(model):
    with pytest.warns(TopicWarning, match="new subject"):
        update_model(model, ["enzyme protein genome judge"] * 10)
    for documents in ([], [""], ["enzyme protein"] * 10):
        with pytest.raises(InputError, match="no word that the model knows"):
            update_model(model, documents)
