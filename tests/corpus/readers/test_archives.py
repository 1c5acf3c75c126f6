import gzip
import io
import sys
import zipfile

import pytest

from fpi_topics.corpus import limits, read_corpus
from fpi_topics.corpus.readers import files_read, input_size
from fpi_topics.errors import InputError, TopicWarning

pytestmark = pytest.mark.filterwarnings("error")

FOLDER = {
    "texts/b/10.txt": "third",
    "texts/b/2.txt.gz": gzip.compress(b"second"),
    "texts/a/café.txt": "first",
    "texts/README": "about",
    "texts/.DS_Store": b"\0\0\0\1",
    "__MACOSX/texts/a/._café.txt": b"\0\5\x16\7",
}


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_an_archive_is_read_as_its_folder(save, monkeypatch):
    content = zipped(FOLDER)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    for source in (
        save("a.zip", content),
        save("download", content),
        save("a.zip.gz", gzip.compress(content)),
        "-",
    ):
        corpus = read_corpus(source)
        assert (corpus.texts, corpus.ids[0]) == (["first", "second", "third"], "a/café.txt")
        assert corpus.column("folder") == ["a", "b", "b"]


def test_an_archive_of_one_file_stands_for_it(save, as_csv, assert_clean):
    path = save("a.zip", zipped({"data.csv": as_csv(), "__MACOSX/._data.csv": "x"}))
    assert_clean(read_corpus(path))
    assert (files_read(path), input_size(path)) == ([path], len(as_csv().encode()))
    assert read_corpus(save("b.zip", zipped({"a.txt": "one\ntwo"}))).texts == ["one", "two"]


def test_a_member_can_be_named(save):
    path = save("a.zip", zipped({"train.csv": "text\na\n", "test.csv": "text\nb\n"}))
    assert read_corpus(path).column("file") == ["test.csv", "train.csv"]
    assert read_corpus(path / "train.csv").texts == read_corpus(f"{path}/tr*").texts == ["a"]
    with pytest.raises(InputError, match=r"holds 'train\.csv'"):
        read_corpus(path / "other.csv")


def test_a_folder_of_exported_chats(save, tmp_path):
    for name in "ab":
        files = {
            "_chat.txt": f"[14/03/2024, 10:00:00] Ann: {name}\n",
            "1.opus": "x",
            "2.vcf": "x",
            "3.pdf": "x",
        }
        save(f"{name}.zip", zipped(files))
    assert read_corpus(tmp_path).texts == ["a", "b"]


def test_an_archive_beside_documents_stays_shut(save, tmp_path):
    save("a.txt", "only"), save("backup.zip", zipped({"a.txt": "only"}))
    with pytest.warns(TopicWarning, match=r"backup\.zip"):
        assert read_corpus(tmp_path).texts == ["only"]


def test_limits_and_damage(save, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 1_000_000)
    content = zipped({"a.txt": "one\ntwo"})
    flags = content.index(b"PK\x01\x02") + 8
    for bad, cause in (
        (zipped({f"{n}.txt": "a" * 900_000 for n in range(3)}), "500 times"),
        (zipped({"a.txt.gz": gzip.compress((b"ab " * 99 + b"\n") * 20_000, 1)}), "500 times"),
        (content[:-30], "cut short"),
        (content[:36] + b"\xff" + content[37:], "damaged"),
        (content[:flags] + b"\1" + content[flags + 1 :], "password"),
        (zipped({}), "no documents"),
    ):
        with pytest.raises(InputError, match=cause):
            read_corpus(save("a.zip", bad))
