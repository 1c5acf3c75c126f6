"""The evaluate and compare commands."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

from fpi_topics import TopicModel, read_corpus
from fpi_topics.cli import main
from fpi_topics.comparison import methods
from fpi_topics.scoring import evaluate_model

SUBJECTS = {
    "food": "bread butter cheese soup salad pasta apple lemon pepper garlic onion honey",
    "sport": "goal match coach team striker league referee stadium keeper penalty trophy tackle",
    "space": "orbit rocket planet comet lunar galaxy probe launch crater meteor nebula capsule",
}
COMPARE = "compare fitted.csv -k 3 --methods gfpi,nmf"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("measuring"), np.random.default_rng(0)
    for name in ("fitted.csv", "new.csv"):
        rows = [
            f"{' '.join(rng.choice(words.split(), 12))},{subject}"
            for subject, words in list(SUBJECTS.items()) * 30
        ]
        (folder / name).write_text("\n".join(["text,subject", *rows]))
    TopicModel(3).fit(read_corpus(folder / "fitted.csv")).save(folder / "model.fpi")
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_evaluate_says_whether_perplexity_is_held_out(run):
    assert "NOT held out" in run("evaluate model.fpi fitted.csv").out
    text = run("evaluate model.fpi new.csv").out
    assert "held out, provided" in text
    assert "NMI" not in text
    assert "stability" not in text


def test_evaluate_prints_what_the_library_measures(run):
    line = "evaluate model.fpi new.csv --label-column subject --reference fitted.csv --words 5 --resamples 2"
    result = json.loads(run(f"{line} --json").out)
    model, new, fitted = TopicModel.load("model.fpi"), read_corpus("new.csv"), read_corpus("fitted.csv")
    scores = evaluate_model(model, new, reference=fitted, n_words=5, n_resamples=2)
    assert (result["nmi"], result["purity"]) == pytest.approx((1, 1))
    assert (result["perplexity"], result["stability"]) == (scores.perplexity, scores.stability.overall)
    assert [topic["words"] for topic in result["topics"]] == scores.words
    assert [topic["coherence"]["c_v"] for topic in result["topics"]] == scores.coherence["c_v"].tolist()
    text = run(line).out
    assert f"{result['coherence']['npmi']:.3f}  mean coherence in the reference" in text
    assert f"{result['topics'][2]['stability']:.3f}  {', '.join(scores.words[2])}" in text


def test_compare_gives_one_table_as_text_csv_and_json(run):
    line = f"{COMPARE} --label-column subject"
    results = json.loads(run(f"{line} --json -o table.csv").out)["results"]
    assert [(result["method"], result["purity"]) for result in results] == [("gfpi", 1), ("nmf", 1)]
    for table in (run(f"{line} --csv").out, Path("table.csv").read_text("utf-8-sig")):
        rows = csv.DictReader(io.StringIO(table))
        assert [float(row["npmi"]) for row in rows] == [result["npmi"] for result in results]
    text = run(f"{line} --show-topics").out
    assert "90 documents (18 held out), 36 words" in text
    assert f"{results[1]['npmi']:.3f}" in text
    assert ", ".join(results[1]["words"][0]) in text


def test_compare_counts_with_the_text_flags(run):
    assert json.loads(run(f"{COMPARE} --extra-stop-words goal,soup --json").out)["n_words"] == 34


def test_compare_fails_only_if_every_method_does_and_then_keeps_an_earlier_table(run, monkeypatch):
    monkeypatch.setitem(methods.METHODS, "nmf", lambda *_: 1 / 0)
    assert "nmf failed: ZeroDivisionError" in run(f"{COMPARE} -o kept.csv").out
    earlier = Path("kept.csv").read_bytes()
    assert "No method gave a result" in run("compare fitted.csv -k 3 --methods nmf -o kept.csv", 1).err
    assert Path("kept.csv").read_bytes() == earlier


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate model.fpi new.csv --label-column class", "Choose from 'subject'"),
        ("evaluate model.fpi new.csv --reference-text-column text", "needs --reference"),
        ("evaluate model.fpi new.csv --reference absent.csv", "absent.csv"),
        ("evaluate absent.fpi new.csv", "absent.fpi"),
        (f"{COMPARE} --methods lda", "'gensim-lda'"),
        (f"{COMPARE} --csv --json", "-o FILE.csv"),
        (f"{COMPARE} -o fitted.csv", "it is an input"),
        ("compare f*ed.csv -k 3 -o fitted.csv", "it is an input"),
        (f"{COMPARE} --seed -1", "at least 0"),
    ],
)
def test_a_mistake_gets_a_message_and_no_result(run, line, message):
    printed = run(line, 1)
    assert message in printed.err
    assert not printed.out
