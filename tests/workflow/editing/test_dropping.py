import json
from copy import copy

import numpy as np
import pytest

from fpi_topics import InputError
from fpi_topics.workflow import drop_topics


def test_the_other_topics_stay_and_the_figures_are_those_of_the_documents(model, corpus):
    named = copy(model).rename({2: "Chess"})
    dropped, kept = drop_topics(named, corpus, [1]), [0, 2, 3]
    np.testing.assert_array_equal(dropped.components_, model.components_[kept])
    assert dropped.topic_names_ == [named.topic_names_[k] for k in kept]
    assert dropped.examples_ == [model.examples_[k] for k in kept]
    np.testing.assert_allclose(dropped.topic_shares_, dropped.transform(corpus)[:-1].mean(axis=0))
    assert dropped.unexplained_ - model.unexplained_ == pytest.approx(model.topic_shares_[1], abs=0.06)
    assert dropped.explained(corpus)[80:140].mean() < 0.15


def test_a_sample_gives_the_shares_of_all_documents(model, corpus):
    whole, part = (drop_topics(model, own, 1) for own in (corpus, corpus[70:150]))
    np.testing.assert_allclose(part.topic_shares_, whole.topic_shares_, atol=0.02)
    assert part.unexplained_ == pytest.approx(whole.unexplained_, abs=0.03)


def test_mistakes(model, corpus):
    for topics in ([], [4], [-1], "01", range(4)):
        with pytest.raises(InputError):
            drop_topics(model, corpus, topics)
    with pytest.raises(InputError, match="random sample"):
        drop_topics(model, corpus[100:], [0])


def test_the_command_says_where_the_share_went(command, model):
    text = command("drop model.fpi texts.csv -t 1 -t 3 -o dropped.fpi").out
    assert f"the dropped {model.topic_shares_[[1, 3]].sum():.1%} now counts towards" in text
    topics = json.loads(command("drop model.fpi texts.csv -t 1 -o dropped.fpi --json").out)["topics"]
    assert [topic["was"] for topic in topics] == [[0], [2], [3]]
    assert [own["share_before"] for own in topics] == pytest.approx(model.topic_shares_[[0, 2, 3]], abs=1e-6)
