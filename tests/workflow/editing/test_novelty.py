import json
from pathlib import Path

import numpy as np
import pytest

from fpi_topics import TopicModel, TopicWarning
from fpi_topics.evaluation.planted import make_corpus
from fpi_topics.workflow import update_model

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::fpi_topics.TopicWarning")

OLD = ["farm", "law", "chess", "weather"]
CELLS = "enzyme protein genome membrane nucleus ribosome mitosis peptide"
SHIPS = "harbour sailor anchor voyage mast compass cargo keel"


def on(subject, n_documents, seed=0):
    rng = np.random.default_rng(seed)
    return [" ".join([*rng.choice(subject.split(), 20), "judge"]) for _ in range(n_documents)]


@pytest.mark.parametrize("size", [100, 400])
def test_a_tenth_of_a_batch_becomes_a_topic(model, write_documents, size):
    old, n_new = write_documents(np.resize(OLD, size * 9 // 10), seed=size), size // 10
    updated = update_model(model, [*old, *on(CELLS, n_new)], add_topics=True)
    assert updated.topic_names_[:-1] == model.topic_names_
    assert set(updated.top_words(8)[4]) == set(CELLS.split())
    assert updated.topic_shares_[4] == pytest.approx(n_new / (200 + size), rel=0.15)
    assert (updated.transform(on(CELLS, 5, seed=1))[:, 4] > 0.8).all()
    assert [text.split()[0] in CELLS for _, text in updated.examples_[4]] == [True] * 3
    assert update_model(updated, [*old, *on(CELLS, 2 * n_new, seed=2)], add_topics=True).n_topics_ == 5


def test_two_subjects_become_two_topics(model, write_documents):
    updated = update_model(
        model, [*write_documents(OLD * 30), *on(CELLS, 20), *on(SHIPS, 15)], add_topics=True
    )
    assert sorted(map(sorted, updated.top_words(8)[4:])) == sorted(
        sorted(own.split()) for own in (CELLS, SHIPS)
    )


def test_unasked_the_subject_is_named_and_not_added(model, write_documents):
    with pytest.warns(TopicWarning, match=r"About 10% .* new subject \(.*(enzyme|protein|genome|peptide)"):
        assert update_model(model, [*write_documents(OLD * 45), *on(CELLS, 20)]).n_topics_ == 4


@pytest.mark.parametrize("labels", [OLD * 5, OLD * 100, ["weather"] * 300, ["law"]])
@pytest.mark.parametrize("extra", ["", "sleet sleet sleet"])
def test_old_subjects_add_nothing_in_any_mix_or_with_a_new_word(model, write_documents, labels, extra):
    texts = write_documents(labels, seed=3, extra=extra)
    asked, unasked = update_model(model, texts, add_topics=True), update_model(model, texts)
    np.testing.assert_array_equal(asked.components_, unasked.components_)


def test_copies_of_one_text_are_no_subject(model, write_documents):
    assert update_model(model, [*write_documents(OLD * 45), *[CELLS] * 20], add_topics=True).n_topics_ == 4


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("n_mixed", [1, 2])
def test_a_planted_topic_of_known_words(seed, n_mixed):
    counts, truth, proportions = make_corpus(
        5, 4500, n_words=1000, topics_per_document=n_mixed, random_state=seed
    )
    new, old = np.flatnonzero(proportions[:, 4]), np.flatnonzero(proportions[:, 4] == 0)
    model = TopicModel(4, solver="search").fit(counts[old[:1200]])
    assert update_model(model, counts[old[1200:2200]], add_topics=True).n_topics_ == 4
    rows = np.append(new[: 100 * n_mixed], old[1200 : 2200 - 100 * n_mixed])
    updated = update_model(model, counts[rows], add_topics=True)
    assert updated.n_topics_ == 5
    assert abs(updated.components_[4] - truth[4]).sum() / 2 < 0.25
    assert updated.transform(counts[rows])[:, 4].mean() == pytest.approx(
        proportions[rows, 4].mean(), abs=0.02
    )


@pytest.mark.filterwarnings("default::fpi_topics.TopicWarning")
def test_the_command(command, write_documents):
    Path("new.txt").write_text("\n".join([*write_documents(OLD * 45), *on(CELLS, 20)]))
    line = "update model.fpi new.txt --format lines -o new.fpi"
    assert "--add-topics" in command(line).err
    assert "New topics: 4." in command(f"{line} --add-topics").out
    assert json.loads(command(f"{line} --add-topics --json").out)["new_topics"] == [4]
