import gzip
import json

import pytest

from fpi_topics.corpus import read_corpus
from fpi_topics.errors import InputError, TopicWarning

pytestmark = pytest.mark.filterwarnings("error")

PNG = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))


def test_natural_order_ids_and_folders(save, tmp_path):
    names = ["news/2.txt", "news/10.txt", "Sport/a.md", "Sport/B.TXT", "Sport/old/53068"]
    for name in reversed(names):
        save(name, f"about\n{name}")
    corpus = read_corpus(tmp_path)
    assert corpus.ids == names
    assert corpus.texts == [f"about\n{name}" for name in names]
    assert corpus.column("folder") == ["news", "news", "Sport", "Sport", "Sport/old"]


def test_what_is_not_a_document_is_skipped_with_a_note(save, tmp_path, notes):
    junk = {".DS_Store": b"\0\0\0\1Bud1", "photo.png": PNG, "blob": PNG, "~$a.docx": b"x", "README": b"about"}
    for name, content in junk.items():
        save(name, content)
    save("texts/a.txt", "first")
    save("texts/empty.txt", "")
    save("texts/z.txt.gz", gzip.compress("last café".encode("utf-16")))
    assert read_corpus(tmp_path).texts == ["first", "", "last café"]
    assert all(name in notes.text for name in junk)


def test_hidden_folders_and_loops_are_not_entered(save, tmp_path):
    save("a/1.txt", "only")
    save(".git/config", "settings")
    (tmp_path / "a" / "up").symlink_to(tmp_path)
    assert read_corpus(tmp_path).texts == ["only"]


def test_documents_that_cannot_be_read_get_a_warning(save, tmp_path):
    save("a.txt", "first")
    save("b.rtf", "{\\rtf1 second}")
    with pytest.warns(TopicWarning, match=r"b\.rtf"):
        assert read_corpus(tmp_path).ids == ["a.txt"]


def test_one_warning_for_a_folder_in_a_code_page(save, tmp_path):
    for number in range(5):
        save(f"{number}.txt", "crème brûlée".encode("cp1252"))
    with pytest.warns(TopicWarning) as caught:
        assert read_corpus(tmp_path).texts == ["crème brûlée"] * 5
    assert len(caught) == 1


def test_patterns_and_lists(save, tmp_path):
    first, second = save("x/a.txt", "first"), save("y/b.txt", "second")
    save("y/c.md", "third")
    assert read_corpus(f"{tmp_path}/**/*.txt").ids == ["x/a.txt", "y/b.txt"]
    assert read_corpus(f"{tmp_path}/x/*.txt").ids == ["a.txt"]
    assert read_corpus([second, first]).texts == ["second", "first"]
    assert read_corpus(save("odd [1].txt", "a\nb")).texts == ["a", "b"]


def test_listed_files_are_all_read(save):
    paths = [save("README.txt", "first"), save("sub/b.txt", "second")]
    assert read_corpus(paths).texts == ["first", "second"]


def test_parts_of_a_table_are_joined(save, tmp_path):
    save("part-1.csv", "text,label\na,x\n")
    save("part-2.csv", "Label;Text\ny;b\n")
    save("part-10.jsonl", '{"text": "c"}\n')
    save("README.md", "about")
    corpus = read_corpus(tmp_path)
    assert (corpus.texts, corpus.ids) == (["a", "b", "c"], ["0", "1", "2"])
    assert corpus.metadata == {
        "label": ["x", "y", None],
        "file": ["part-1.csv", "part-2.csv", "part-10.jsonl"],
    }
    save("part-11.csv", "n,body\n1,d\n")
    with pytest.raises(InputError, match=r"part-11\.csv has no column 'text'"):
        read_corpus(tmp_path)


def test_one_json_object_a_file(save, tmp_path):
    stories = ["the first story is here and it goes on", "the second one"]
    for number, story in enumerate(stories):
        save(f"{number}.json", json.dumps({"by": "Ann", "story": story, "tags": [{"name": "x"}]}))
    assert read_corpus(tmp_path).texts == stories


def test_table_beside_documents(save, tmp_path):
    save("data.csv", "text\n" + "a row of the table\n" * 3)
    save("notes.txt", "one\ntwo")
    with pytest.raises(InputError, match=r"both tables \('data.csv'\) and other files \('notes.txt'\)"):
        read_corpus(tmp_path)
    assert [len(read_corpus(tmp_path, format=name)) for name in ("csv", "lines", "text")] == [3, 2, 1]
    for number in range(30):
        save(f"{number}.txt", "x")
    assert len(read_corpus(tmp_path)) == 31


def test_nothing_to_read(save, tmp_path):
    with pytest.raises(InputError, match="no documents"):
        read_corpus(tmp_path)
    with pytest.raises(InputError, match="No file matches"):
        read_corpus(tmp_path / "*.txt")
    with pytest.raises(InputError, match=r"does not exist\. Did you mean .*reviews\.csv"):
        read_corpus(save("reviews.csv", "text\na").with_name("review.csv"))
