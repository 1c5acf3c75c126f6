"""Whatever the edit and the kind of model, the result is a whole model."""

import pickle

import numpy as np
import pytest

from fpi_topics import TopicModel
from fpi_topics.report import write_report
from fpi_topics.workflow import drop_topics, merge_topics, split_topic, topic_tree, update_model

NEW = [" ".join(np.random.default_rng(row).choice(["enzyme", "genome", "peptide"], 25)) for row in range(30)]
EDITS = {
    "merge": (lambda model, texts: merge_topics(model, [0, 1]), 3),
    "cut": (lambda model, texts: topic_tree(model, texts).to_model(2), 2),
    "split": (lambda model, texts: split_topic(model, texts, 0), 5),
    "drop": (lambda model, texts: drop_topics(model, texts, 3), 3),
    "add": (lambda model, texts: update_model(model, [*texts, *NEW], add_topics=True), 5),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_model_saves_exports_and_reports(model, corpus, edit, tmp_path):
    make, n_topics = EDITS[edit]
    edited = make(model, corpus)
    edited.save(tmp_path / "edited.fpi")
    for again in (TopicModel.load(tmp_path / "edited.fpi"), pickle.loads(pickle.dumps(edited))):
        assert (again.n_topics, again.topic_names_) == (n_topics, edited.topic_names_)
        np.testing.assert_array_equal(again.transform(corpus), edited.transform(corpus))
    assert write_report(edited, corpus, tmp_path / "report.html", verdicts=False)["n_documents"] == 201
    pytest.importorskip("gensim")
    np.testing.assert_allclose(edited.to_gensim().get_topics(), edited.components_, atol=1e-6)


@pytest.mark.parametrize("edit", EDITS)
def test_a_model_of_passages_keeps_the_shares_of_documents(corpus, edit):
    texts = ["\n\n".join(corpus.texts[row : row + 4]) for row in range(0, 200, 4)]
    make, n_topics = EDITS[edit]
    edited = make(TopicModel(4, split="paragraphs", solver="search").fit(texts), texts)
    seen = [*texts, *texts, *NEW] if edit == "add" else texts
    assert (edited.n_topics_, edited.n_documents_) == (n_topics, len(seen))
    np.testing.assert_allclose(edited.topic_shares_, edited.transform(seen).mean(axis=0), atol=0.02)


@pytest.mark.parametrize("edit", ["cut", "split", "drop"])
def test_a_model_of_the_papers_pipeline(corpus, edit):
    make, n_topics = EDITS[edit]
    edited = make(TopicModel(4, pipeline="paper", solver="search").fit(corpus), corpus)
    assert edited.transform(corpus).shape == (201, n_topics)
