import numpy as np
import pytest

from fpi_topics import TopicModel, TopicWarning
from fpi_topics.evaluation.planted import topic_error


def test_seeds_name_a_topic_and_leave_the_rest_free(themed_texts, theme_words):
    with pytest.warns(TopicWarning, match="'quasar'"):
        model = TopicModel(3, seed_words={"Sky": ["Orbit", "comet", "quasar"]}).fit(themed_texts[0])
    assert model.topic_names_[2] == "Sky"
    assert list(map(set, model.top_words(12))) == list(theme_words.values())


def test_seeds_split_a_theme_that_a_free_fit_keeps_whole(theme_words):
    rng = np.random.default_rng(0)
    sport, cooking, space = map(sorted, theme_words.values())
    pools = [[*sport, "tennis", "racket"], [*sport, "rugby", "scrum"], cooking, space]
    texts = [" ".join(rng.choice(pools[row % 4], 30)) for row in range(400)]
    assert len(set(TopicModel(3).fit(texts).transform(texts[:2]).argmax(axis=1))) == 1
    model = TopicModel(3, seed_words={"tennis": ["tennis", "racket"], "rugby": ["rugby", "scrum"]}).fit(texts)
    assert [model.topic_names_[topic] for topic in model.transform(texts[:2]).argmax(axis=1)] == [
        "tennis",
        "rugby",
    ]


def test_seeds_do_not_spoil_a_mixed_corpus(mixed):
    words = [f"w{column}" for column in range(600)]
    seeds = np.argsort(mixed.topics.mean(axis=0) - mixed.topics[2])[:3]
    model = TopicModel(5, seed_words={"mine": [words[column] for column in seeds]}).fit(
        mixed.counts, vocabulary=words
    )
    assert topic_error(mixed.topics[[2]], model.components_[[model.topic_names_.index("mine")]]) < 0.08
    assert topic_error(mixed.topics, model.components_) < 0.08
