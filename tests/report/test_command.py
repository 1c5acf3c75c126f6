import csv
import json
from pathlib import Path

import pytest

from fpi_topics.cli import main


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, model, corpus):
    monkeypatch.chdir(tmp_path)
    model.save("model.fpi")
    with open("posts.csv", "w", newline="", encoding="utf-8") as file:
        rows = zip(
            corpus, corpus.column("label"), [year or 2000 for year in corpus.column("year")], strict=True
        )
        csv.writer(file).writerows([("text", "label", "year"), *rows])


def report(*flags):
    return main(["report", "model.fpi", "posts.csv", *flags])


def test_json(capsys):
    assert report("-o", "out.html", "--by", "label", "--time", "year", "--title", "R&D", "--json") == 0
    page = Path("out.html").read_bytes()
    assert b"<title>R&amp;D</title>" in page
    assert json.loads(capsys.readouterr().out) == {
        "n_bytes": len(page),
        "n_documents": 241,
        "n_empty": 1,
        "n_included": 240,
        "n_shortened": 0,
    }


def test_the_sender_is_told_what_the_file_holds(capsys):
    report("-o", "out.html")
    assert "text of 240 of the 241 documents" in capsys.readouterr().out
    assert b"<title>Topics in posts.csv</title>" in Path("out.html").read_bytes()
    report("-o", "out.html", "--no-text")
    assert "no document's text" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("-o", "posts.csv"), "an input of this command"),
        (("-o", "model.fpi"), "an input of this command"),
        (("-o", "nowhere/out.html"), "does not exist"),
        (("-o", "out.html", "--by", "colour"), "Choose from 'label', 'year'"),
    ],
)
def test_mistakes(capsys, flags, message):
    assert report(*flags) == 1
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["model.fpi", "posts.csv"]
