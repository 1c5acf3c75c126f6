import csv
import json
from pathlib import Path

import numpy as np
import pytest
from gensim.corpora import MmCorpus
from gensim.models import LdaModel

from fpi_topics.cli import main
from fpi_topics.export import to_dict


@pytest.fixture(autouse=True)
def folder(hostile, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hostile.save("model.fpi")
    Path("texts.txt").write_text("plain été plain\nÉté and more\n", encoding="utf-8")


def export(line):
    return main(["export", "model.fpi", *line.split()])


def test_gensim_with_its_corpus(hostile, capsys):
    assert export("--to gensim texts.txt -o lda --json") == 0
    assert sorted(json.loads(capsys.readouterr().out)["files"]) == sorted(map(str, Path().glob("lda*")))
    np.testing.assert_allclose(LdaModel.load("lda").get_topics(), hostile.components_, atol=1e-9)
    assert list(MmCorpus("lda.mm")) == [[(3, 1), (5, 2)], [(3, 1)]]


def test_formulas_stay_text_in_a_csv():
    assert export("--to csv -o words.csv") == 0
    rows = list(csv.DictReader(Path("words.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 12
    assert rows[-1]["name"] == "'=SUM(A1)"
    assert {"'=1+1", "été"} < {row["word"] for row in rows}


def test_other_formats(hostile, capsys):
    assert export("--to csv --table matrix") == 0
    assert capsys.readouterr().out.startswith("word,count,topic_0,topic_1\n")
    assert export("--to json") == 0
    assert json.loads(capsys.readouterr().out) == to_dict(hostile)
    assert export("--to json -o model.json") == 0
    assert json.loads(Path("model.json").read_bytes()) == to_dict(hostile)
    pytest.importorskip("pyLDAvis")
    assert export("--to pyLDAvis -o page.html") == 0
    assert "new LDAvis" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--to gensim", "-o"),
        ("--to gensim -o model.fpi", "is an input"),
        ("--to json -o model.fpi", "is an input"),
        ("counts.mm --to gensim -o counts", "counts.mm: it is an input"),
        ("--to gensim -o absent/lda", "does not exist"),
        ("texts.txt --to csv", "transform"),
        ("--to json --table words", "--table"),
        ("--to csv --json", "standard output"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_no_file(line, message, capsys):
    MmCorpus.serialize("counts.mm", [[(0, 1)]])
    before = {file: file.read_bytes() for file in Path().iterdir()}
    assert export(line) == 1
    assert message in capsys.readouterr().err
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
