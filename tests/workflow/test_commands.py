import csv
import json
from pathlib import Path

import pytest

from fpi_topics import TopicModel
from fpi_topics.workflow import prevalence, typical_documents


def test_show_needs_only_the_model(command, model):
    text = command("show model.fpi").out
    assert text.startswith("201 documents (1 empty), 40 words, 4 topics")
    assert f"Topic 3: {model.topic_names_[3]} ({model.topic_shares_[3]:.1%})" in text
    assert f"{model.facets_[3].n_documents} documents on it" in text
    assert f"[{model.examples_[3][0][0]}] {model.examples_[3][0][1][:30]}" in text
    (topic,) = json.loads(command("show model.fpi -t 2 -n 1 --words 4 --json").out)["topics"]
    assert (topic["id"], topic["words"], len(topic["documents"])) == (2, model.top_words(4)[2], 1)
    assert topic["facet"]["solver"] == "search"


def test_show_finds_more_documents_in_an_input(command, model, corpus):
    (topic,) = json.loads(command("show model.fpi -t 1 texts.csv -n 9 --json").out)["topics"]
    expected = [match.id for match in typical_documents(model, corpus, 1, 9)]
    assert [document["id"] for document in topic["documents"]] == expected
    assert command("show model.fpi texts.csv -n 9").out.count("  [d") == 36


def test_similar_and_word(command):
    found = json.loads(command("similar model.fpi texts.csv --to d190 -n 5 --json").out)["documents"]
    assert [180 <= document["row"] < 200 for document in found] == [True] * 5
    assert len(command("similar model.fpi texts.csv --text 'frost and hail'").out.splitlines()) == 10
    assert json.loads(command("word model.fpi Frost --json").out)["words"][0]["topics"][0]["topic"] == 3
    assert command("word model.fpi pawn frost").out.splitlines()[1].split()[:2] == ["pawn", "2"]


def test_rename(command, model, saved):
    command("rename model.fpi 0=Farm -o named.fpi")
    assert Path("model.fpi").read_bytes() == saved
    assert "a = b" in command("rename named.fpi '1=a = b' 2=Chess").out
    assert json.loads(command("rename named.fpi 2= --json").out)["topics"][0] == {"id": 0, "name": "Farm"}
    assert TopicModel.load("named.fpi").topic_names_ == ["Farm", "a = b", *model.topic_names_[2:]]


def test_merge_and_update(command, saved):
    assert "1+2" in command("merge model.fpi 1 2 --name Contests -o merged.fpi").out
    topics = json.loads(command("merge model.fpi 1 2 -o other.fpi --json").out)["topics"]
    assert [topic["was"] for topic in topics] == [[1, 2], [0], [3]]
    assert "[Contests]" in command("update merged.fpi texts.csv -o updated.fpi").out
    result = json.loads(command("update updated.fpi texts.csv -o again.fpi --json").out)
    assert (result["n_documents"], result["n_new_documents"], result["n_new_words"]) == (603, 201, 0)
    assert "facet" not in command("show again.fpi").out
    assert Path("model.fpi").read_bytes() == saved


def test_prevalence_as_text_json_and_csv(command, model, corpus):
    expected = prevalence(model, corpus, by="theme")
    text = command("prevalence model.fpi texts.csv --by theme -t 2").out.splitlines()
    assert text[0] == "201 documents; left out: 1 without a known word"
    assert text[4].split()[:3] == ["chess", "40", f"{expected.means[0, 2]:.1%}"]
    result = json.loads(command("prevalence model.fpi texts.csv --by theme --json -o out.csv").out)
    assert [row["low"] for row in result["rows"]] == [row["low"] for row in expected.records()]
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert rows == [{name: str(value) for name, value in row.items()} for row in result["rows"]]
    table = command("prevalence model.fpi texts.csv --time date --period year -o -").out
    assert table.splitlines()[1].startswith("2020,2020-01-01,100,0,")


def test_an_ambiguous_date_is_settled_by_a_flag(command):
    Path("dated.csv").write_text("text,date\njudge and jury,01/02/2024\npawn and rook,01/03/2024\n")
    line = "prevalence model.fpi dated.csv --text-column text --time date --period month"
    assert "--date-order" in command(line, 1).err
    assert "2024-03" in command(f"{line} --date-order dmy").out


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("show absent.fpi", 1, "no such file"),
        ("show texts.csv", 1, "not a model file"),
        ("show model.fpi -t 4", 1, "no topic 4"),
        ("show model.fpi -n 9", 1, "give the documents too"),
        ("similar model.fpi texts.csv", 2, "--to"),
        ("word model.fpi pawns", 1, "'pawn'"),
        ("rename model.fpi Farm", 2, "'='"),
        ("rename model.fpi 0=a 9=b", 1, "no topic 9"),
        ("rename model.fpi 0=a 0=b", 1, "two names"),
        ("rename model.fpi 0=a 1=a", 1, "would be called"),
        ("merge model.fpi 0 1 -o ./model.fpi", 1, "is an input"),
        ("merge model.fpi 0 -o new.fpi", 1, "two different"),
        ("update model.fpi texts.csv -o model.fpi", 1, "is an input"),
        ("update model.fpi texts.csv -o texts.csv", 1, "is an input"),
        ("prevalence model.fpi texts.csv", 1, "'theme', 'date'"),
        ("prevalence model.fpi texts.csv --by theme -o model.fpi", 1, "is an input"),
    ],
)
def test_a_mistake_gets_a_message_and_costs_no_file(command, saved, line, status, message):
    assert message in command(line, status).err
    assert Path("model.fpi").read_bytes() == saved
