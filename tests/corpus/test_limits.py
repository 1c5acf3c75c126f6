import gzip

import pytest

from fpi_topics.corpus import limits, read_corpus
from fpi_topics.errors import InputError


@pytest.mark.parametrize("line", [b"a\n", b"\n\n", b"aa"])
def test_compression_bomb_is_refused(tmp_path, line):
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(line * 5_000_000) * 1000)
    with pytest.raises(InputError, match="limit of 500 times"):
        read_corpus(tmp_path / "a.txt.gz")


@pytest.mark.parametrize(
    ("name", "start", "part"),
    [
        ("a.txt", "", "word "),
        ("a.csv", 'n,text\n1,"', "word " * 200 + "\n"),
        ("a.jsonl", '{"text": "a"}\n{"text": "', "word "),
        ("a.json", '["', "word "),
        ("folder/a.txt", "", "word\n"),
    ],
    ids=range(5),
)
def test_endless_document_is_refused(tmp_path, name, start, part):
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(start + part * (limits.MAX_DOCUMENT_CHARACTERS // len(part) + 10))
    with pytest.raises(InputError, match="limit of 50,000,000 characters"):
        read_corpus(tmp_path / name.partition("/")[0])
    path.unlink()


@pytest.mark.parametrize("depth", [150, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}")])
def test_deep_json_is_refused(tmp_path, depth, opening, closing):
    (tmp_path / "a.jsonl").write_text(
        '{"text": "a", "deep": ' + opening * depth + "1" + closing * depth + "}"
    )
    with pytest.raises(InputError, match="limit of 100 levels"):
        read_corpus(tmp_path / "a.jsonl")


def test_too_many_columns(tmp_path):
    (tmp_path / "a.csv").write_text("text" + ",a" * 20_000 + "\nwords" + ",1" * 20_000)
    with pytest.raises(InputError, match="limit of 16,384 columns"):
        read_corpus(tmp_path / "a.csv")


@pytest.mark.parametrize("declared", [{"n_topics": 10**6}, {"n_words": -1}, {"n_documents": 10**12}])
def test_declared_dimensions(declared):
    limits.check_dimensions("The model", n_documents=10**8, n_words=10**6, n_topics=1000)
    with pytest.raises(InputError, match="The model declares"):
        limits.check_dimensions("The model", **declared)
