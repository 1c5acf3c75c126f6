import json
from copy import copy

import numpy as np
import pytest

from fpi_topics import InputError, TopicModel
from fpi_topics.evaluation.planted import make_corpus, topic_error
from fpi_topics.workflow import merge_topics, split_topic


def test_a_split_undoes_a_merge_and_leaves_the_other_topics_alone(model, corpus):
    merged = merge_topics(model, [2, 3], name="Mixed").rename({0: "Farm"})
    mixed = merged.topic_names_.index("Mixed")
    again, others = split_topic(merged, corpus, mixed), [0, 3 - mixed]
    np.testing.assert_array_equal(again.components_[others], merged.components_[others])
    assert [again.topic_names_[k] for k in others] == [merged.topic_names_[k] for k in others]
    assert [again.examples_[k] for k in others] == [merged.examples_[k] for k in others]
    assert "Mixed" not in again.topic_names_
    proportions = again.transform(corpus)[:-1]
    np.testing.assert_array_equal(
        proportions.argmax(axis=1), np.repeat([*others, mixed, 3], [80, 60, 40, 20])
    )
    np.testing.assert_allclose(again.topic_shares_, proportions.mean(axis=0))
    assert [180 <= int(name[1:]) < 200 for name, _ in again.examples_[3]] == [True] * 3


def test_mixed_documents_are_split_by_the_topic_and_not_by_its_companions():
    counts, truth, _ = make_corpus(5, 1500, n_words=500, topics_per_document=3, purity=0.6)
    merged = merge_topics(TopicModel(5, solver="search").fit(counts), [0, 1])
    assert topic_error(truth, split_topic(merged, counts, 0).components_) < 0.12


def test_a_sample_gives_the_shares_of_all_documents(model, corpus):
    merged = merge_topics(model, [1, 2, 3])
    whole, part = (split_topic(merged, own, 0, 3) for own in (corpus, corpus[60:]))
    np.testing.assert_allclose(part.topic_shares_, whole.topic_shares_, atol=0.03)


def test_a_part_with_the_first_words_of_another_topic_does_not_rename_it(model, corpus):
    twins = copy(model)
    twins.components_ = model.components_[[0, 0, 2, 3]]
    assert split_topic(twins, corpus, 0).topic_names_[1:4] == twins.topic_names_[1:]


def test_mistakes(model, corpus):
    for documents, topic, n_parts, message in (
        (corpus, 4, 2, "no topic 4"),
        (corpus, 0, 1, "at least 2"),
        (corpus, 3, 150, "too little text"),
        (["zugzwang"], 0, 2, "No document holds"),
        (["judge jury"] * 9, 0, 2, "None of these documents"),
    ):
        with pytest.raises(InputError, match=message):
            split_topic(model, documents, topic, n_parts)


def test_the_command(command):
    command("merge model.fpi 1 2 3 -o merged.fpi")
    topics = json.loads(command("split merged.fpi texts.csv -t 0 --into 3 -o split.fpi --json").out)["topics"]
    assert [topic["was"] for topic in topics] == [[0], [1], [0], [0]]
    assert [topic["share"] for topic in topics] == pytest.approx([0.3, 0.4, 0.2, 0.1], abs=0.03)
    assert "is an input" in command("split model.fpi texts.csv -t 0 -o model.fpi", 1).err
