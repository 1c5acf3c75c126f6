import json

import numpy as np
import pandas as pd
import pytest

from fpi_topics import Corpus, InputError, TopicModel
from fpi_topics.report import page, write_report
from fpi_topics.report.sample import common_limit
from fpi_topics.workflow import prevalence, typical_documents


def test_figures_are_the_librarys(unpacked, model, corpus):
    report = unpacked(model, corpus, by="LABEL", time="year", cluster="year")
    proportions = model.transform(corpus)[:-1]
    np.testing.assert_allclose(np.transpose(report["sample"]["thousandths"]), 1000 * proportions, atol=0.501)
    assert [topic["n_main"] for topic in report["topics"]] == [60] * 4
    assert report["topics"][1]["typical"][0]["id"] == typical_documents(model, corpus, 1)[0].id
    expected = prevalence(model, corpus, by="label", cluster="year")
    assert report["groups"]["column"] == "label"
    assert report["groups"]["labels"] == expected.labels
    np.testing.assert_allclose(np.transpose(report["groups"]["low"]), expected.lows, atol=1e-5)
    # Each year is a single cluster, which gives no interval.
    assert report["periods"]["low"] == [[None] * 6] * 4


def test_shares_are_those_of_the_documents_given(unpacked, model, corpus, topic_of):
    assert unpacked(model, corpus[0:240:4])["topics"][topic_of["sea"]]["share"] > 0.8


def test_the_same_input_gives_the_same_file(written, model, corpus):
    first = written(model, corpus, by="label").read_bytes()
    assert written(model, corpus, by="label").read_bytes() == first


def test_only_what_was_asked_for_leaves(unpacked, model, corpus):
    whole = json.dumps(unpacked(model, corpus, by="label"))
    bare = json.dumps(unpacked(model, corpus, by="label", include_text=False))
    assert "swordfish" not in whole
    for private in ("doc-7", "unique7x"):
        assert private in whole
        assert private not in bare


def test_values_may_stand_in_for_a_column(unpacked, model, corpus):
    groups = pd.Series([["a", "b"], "b", None, 7] * 60 + ["a"], name="tags")
    report = unpacked(model, corpus, by=groups, time=pd.date_range("2020-01-01", periods=241), period="month")
    assert report["groups"]["column"] == "tags"
    assert dict(zip(report["groups"]["labels"], report["groups"]["sizes"], strict=True)) == {
        "7": 60,
        "a": 60,
        "b": 120,
    }
    assert report["groups"]["n_missing"] == 60
    assert [column[0] for column in report["sample"]["labels"]] == ["a, b", "2020-01-01"]


@pytest.mark.parametrize(("room", "is_sampled"), [(300_000, False), (20_000, True)])
def test_text_that_does_not_pack_is_cut_to_fit(tmp_path, monkeypatch, model, corpus, room, is_sampled):
    limit = write_report(model, corpus, tmp_path / "small.html")["n_bytes"] + room
    monkeypatch.setattr(page, "MAX_BYTES", limit)
    monkeypatch.setattr(page, "MIN_CHARACTERS", 1000)
    noise = np.random.default_rng(0).integers(0x400, 0x4FF, (1000, 600))
    texts = [*corpus, *("rocket " + "".join(map(chr, codes)) for codes in noise)]
    written = write_report(model, texts, tmp_path / "large.html")
    assert limit - room < written["n_bytes"] == (tmp_path / "large.html").stat().st_size <= limit
    assert (written["n_included"] < 1240) == is_sampled
    assert written["n_shortened"] > 0


def test_long_documents_give_way_to_short_ones():
    assert common_limit(np.array([100, 500, 9000, 70_000]), 4650) == 2000


def test_versions_of_one_text_show_once(unpacked, model, corpus, topic_of):
    text = "rocket orbit planet comet galaxy lunar " * 40
    versions = Corpus([text, text + "orbit", text + "orbit comet", *corpus])
    ids = [card["id"] for card in unpacked(model, versions)["topics"][topic_of["space"]]["typical"]]
    assert len(set(ids) & {"0", "1", "2"}) == 1
    assert len(ids) > 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "colour"}, "no column 'colour'"),
        ({"by": [1, 2]}, "a group for each of the 241"),
        ({"time": "label"}, "not a date|not dates"),
        ({"period": "year"}, "needs dates"),
        ({"cluster": "year"}, "--by or --time"),
    ],
)
def test_a_bad_option_leaves_the_earlier_file(written, model, corpus, options, message):
    path = written(model, corpus)
    earlier = path.read_bytes()
    with pytest.raises(InputError, match=message):
        written(model, corpus, **options)
    assert path.read_bytes() == earlier


def test_too_many_periods(written, model):
    with pytest.raises(InputError, match="Choose a longer one"):
        written(model, ["rocket"] * 1001, time=pd.date_range("2020-01-01", periods=1001), period="day")


@pytest.mark.parametrize("documents", [[], ["", "nothing familiar"]])
def test_no_known_word(written, model, documents):
    with pytest.raises(InputError, match="No document"):
        written(model, documents)


def test_an_unfitted_model(written, corpus):
    with pytest.raises(ValueError, match="not fitted"):
        written(TopicModel(), corpus)
