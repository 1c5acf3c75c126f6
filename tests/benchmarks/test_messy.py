import numpy as np
import pytest

from benchmarks import messy
from benchmarks.topics.families import Labelled


def test_a_quick_run_sees_a_letter_lead_a_topic_only_when_it_is_kept(quick_rows, monkeypatch):
    monkeypatch.setattr(messy, "SPOILT", ["bbc"])
    monkeypatch.setattr(messy, "N_COPIES", 100)
    rows = {row[1]: row[2:] for row in quick_rows(messy.main, "--only", "messy-boilerplate")}
    assert rows["nothing"] == ["1.000", "0", "1.000", "0"]
    assert rows["a footer on 50%"][:2] == ["1.000", "0"]
    assert int(rows["letters with a signature"][1]) == 0 < int(rows["letters with a signature"][3])


def test_a_quick_run_takes_nothing_from_clean_text_and_recovers_shares(quick_rows, monkeypatch):
    monkeypatch.setattr(messy, "TITLES", {"bbc": "BBC", "agnews": "AG News"})
    rows = quick_rows(messy.main, "--only", "messy-untouched", "messy-long")
    assert ["BBC", "150", "0", "0", "0.00%", "0"] in rows
    assert [float(row[3]) > 0.95 for row in rows if "paragraphs" in row[2]] == [True, True]


def test_a_missing_corpus_is_named(tmp_path):
    with pytest.raises(SystemExit, match=r"20ng\.jsonl\.xz is missing"):
        messy.main(["--quick", "--data", str(tmp_path)])


def test_joined_documents_use_no_text_twice_and_know_their_shares_of_words():
    labels = np.arange(200) % 2
    texts = [f"{row} " * (1 + 2 * label) for row, label in enumerate(labels)]
    documents, shares = messy.join(
        Labelled(texts, np.eye(2, dtype=bool)[labels]), 6, np.random.default_rng(0)
    )
    words = [np.array(document.split(), int) for document in documents]
    assert len(np.unique(np.concatenate(words))) == 6 * messy.N_LONG
    assert shares[:, 1] == pytest.approx([np.mean(own % 2) for own in words])


def test_shrunken_proportions_correlate_fully_and_still_have_an_error():
    shares = np.eye(2)[[0, 1, 1]]
    assert messy.recovery(shares, 0.2 + 0.6 * shares[:, ::-1]) == pytest.approx((1, 0.2))
