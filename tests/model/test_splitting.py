import csv
import json
import logging

import numpy as np
import pytest

from fpi_topics import Corpus, InputError, TopicModel, TopicWarning
from fpi_topics.cli import main
from fpi_topics.corpus.readers import batches
from fpi_topics.corpus.readers.batches import Stream
from fpi_topics.workflow import assess_topics, estimate_effects, passage_topics, prevalence, scan_topic_counts


@pytest.fixture(scope="module")
def speeches(theme_words):
    """24 texts of 30 paragraphs, which all touch every theme, and their true shares."""
    rng, themes = np.random.default_rng(0), [sorted(words) for words in theme_words.values()]
    truth = np.array([1 + rng.multinomial(9, rng.dirichlet([1] * 3)) for _ in range(24)])
    texts = [
        "\n\n".join(
            " ".join(rng.choice(themes[k], 200)) + "." for k in rng.permutation(np.repeat(range(3), row))
        )
        for row in truth
    ]
    return texts, truth / 12


@pytest.fixture(scope="module")
def model(speeches):
    return TopicModel(3).fit(speeches[0])


def by_theme(model, theme_words):
    return [max(range(3), key=lambda k: len(own & set(model.top_words()[k]))) for own in theme_words.values()]


def test_long_documents_are_split_unasked_and_keep_one_row(speeches, theme_words, caplog):
    texts, truth = speeches
    with caplog.at_level(logging.INFO, "fpi_topics"):
        proportions = (model := TopicModel(3)).fit_transform([*texts, ""])
    assert "25 documents are fitted as 289 passages" in caplog.text
    assert (model.split_, model.n_documents_, model.n_empty_) == (200, 25, 1)
    np.testing.assert_allclose(proportions[:-1, by_theme(model, theme_words)], truth, atol=0.01)
    np.testing.assert_allclose(proportions[-1], model.topic_shares_)
    np.testing.assert_allclose(proportions.mean(axis=0), model.topic_shares_, atol=1e-6)
    np.testing.assert_allclose(model.transform([*texts, ""]), proportions, atol=1e-6)
    assert model.is_empty([*texts[:2], ""]).tolist() == [False, False, True]
    assert model.count(texts).shape[0] == len(model.explained(texts)) == 24


def test_shares_are_those_of_the_documents_and_not_of_the_passages(theme_words):
    rng = np.random.default_rng(0)
    sport, cooking, _ = map(sorted, theme_words.values())
    texts = [" ".join(rng.choice(sport, 1000))] + [" ".join(rng.choice(cooking, 50)) for _ in range(9)]
    model = TopicModel(2, split=50, min_df=1).fit(texts)
    assert model.top_words(1)[0][0] in cooking
    np.testing.assert_allclose(model.topic_shares_, [0.9, 0.1], atol=0.01)


def test_an_outsize_document_gives_only_a_sample_of_its_passages(speeches):
    giant = " ".join(np.random.default_rng(0).choice(["whale", "ship", "harpoon", "sailor"], 200_000))
    model = TopicModel(4, min_df=1).fit([*speeches[0], giant])
    assert model.word_counts_[model.vocabulary_.index("whale")] == pytest.approx(6000, rel=0.05)
    assert model.topic_shares_[-1] == pytest.approx(1 / 25, abs=0.005)


def test_a_document_is_the_weighted_mean_of_its_passages(model, speeches, theme_words):
    texts = [speeches[0][0], "", "Goal and match."]
    found = passage_topics(model, Corpus(texts, ids=["a", "b", "c"]))
    assert found.ids == ["a"] * 12 + ["b", "c"]
    assert found.texts == [
        texts[row][a:b] for row, a, b in zip(found.rows, found.starts, found.ends, strict=True)
    ]
    mean = np.average(found.proportions[:12], axis=0, weights=found.lengths[:12])
    np.testing.assert_allclose(mean, model.transform(texts)[0])
    best = found.typical(by_theme(model, theme_words)[1], 1)[0]
    assert set(best.text.rstrip(".").split()) <= theme_words["cooking"]
    with pytest.raises(InputError, match="no passages"):
        passage_topics(model, model.count(texts))


def test_the_workflow_gives_the_figures_of_transform(model, speeches):
    texts, sides = speeches[0], ["x", "y"] * 12
    means = [model.transform(texts[start::2]).mean(axis=0) for start in (0, 1)]
    np.testing.assert_allclose(prevalence(model, texts, by=sides).means, means, atol=1e-6)
    effects = estimate_effects(model, texts, "side", {"side": sides})
    np.testing.assert_allclose(effects.estimates[0], means[0], atol=1e-6)
    assert all(verdict.trusted for verdict in assess_topics(model, texts, n_refits=2))
    assert scan_topic_counts(texts, [3])[0].perplexity < 13


def test_a_saved_model_splits_as_it_did(model, speeches, tmp_path):
    model.save(tmp_path / "m.fpi")
    again = TopicModel.load(tmp_path / "m.fpi")
    assert (again.split, again.split_) == ("auto", 200)
    np.testing.assert_array_equal(again.transform(speeches[0]), model.transform(speeches[0]))


def test_a_stream_gives_the_same_model(model, speeches, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_DOCUMENTS", 7)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    streamed = TopicModel(3)
    proportions = streamed.fit_transform(Stream(iter(speeches[0]), always=True))
    np.testing.assert_array_equal(streamed.components_, model.components_)
    np.testing.assert_allclose(proportions, model.transform(speeches[0]), atol=1e-6)
    assert streamed.examples_ == model.examples_


@pytest.mark.parametrize("split", [0, -1, 2.5, True, "sentences"])
def test_a_bad_split_is_refused(split):
    with pytest.raises(InputError, match="split must be"):
        TopicModel(2, split=split).fit(["a b"])


def test_counts_cannot_be_split(model, speeches):
    with pytest.warns(TopicWarning, match="split"):
        assert TopicModel(2, split=50).fit(model.count(speeches[0])).split_ is None


def with_heroes(texts):
    return [text.replace(" goal", f" hero{'abcdef'[row]}") for row, text in enumerate(texts[:6])]


def test_words_confined_to_one_document_are_named_and_can_be_dropped(speeches):
    texts = with_heroes(speeches[0])
    texts[0] += " heroa" * 600 + " herob"
    with pytest.warns(TopicWarning, match="'heroa'.*--drop-confined"):
        assert "heroa" in TopicModel(4).fit(texts).vocabulary_
    assert not any("hero" in word for word in TopicModel(3, drop_confined=True).fit(texts).vocabulary_)


def test_among_ten_documents_a_word_must_still_be_in_two(speeches):
    assert "heroa" not in TopicModel(3).fit(with_heroes(speeches[0]) + speeches[0][6:]).vocabulary_


def test_the_commands_write_and_show_passages(speeches, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with open("in.csv", "w", newline="") as file:
        csv.writer(file).writerows([("year", "text"), *enumerate(speeches[0], 2000)])
    assert main(["fit", "in.csv", "-k", "3", "--split", "paragraphs", "-o", "m.fpi"]) == 0
    assert main(["transform", "m.fpi", "in.csv", "--passages", "--keep-column", "year", "-o", "out.csv"]) == 0
    with open("out.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[13]["id"], rows[13]["year"]) == (288, "1", "2001")
    assert speeches[0][1][int(rows[13]["start"]) : int(rows[13]["end"])] == speeches[0][1].split("\n\n")[1]
    capsys.readouterr()
    assert main(["show", "m.fpi", "in.csv", "--refits", "0", "--json"]) == 0
    best = json.loads(capsys.readouterr().out)["topics"][0]["documents"][0]
    assert speeches[0][best["row"]][best["start"] :].startswith(best["excerpt"][:-1])
