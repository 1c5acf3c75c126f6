"""A corpus says which columns its text came from, and a model's columns are preferred."""

import pandas as pd
import pytest

from fpi_topics import Corpus, TopicWarning, read_corpus, stream_corpus
from fpi_topics.corpus.documents import concatenate
from fpi_topics.corpus.readers.iterables import batches_of
from fpi_topics.corpus.readers.objects import as_corpus

pytestmark = pytest.mark.filterwarnings("error")

TABLE = {
    "Title": ["Rates", "Cup", "Rain"],
    "body": [
        f"the {n} long story of what happened on that day in the town" for n in ("first", "next", "last")
    ],
}
FRAME = pd.DataFrame(TABLE)


def test_the_columns_are_kept_by_slices_batches_and_joins():
    corpus = read_corpus(TABLE, text_column=["title", "body"])
    for part in (corpus, corpus[1:], corpus[[0, 2]], concatenate([corpus[:1], corpus[1:]])):
        assert part.text_columns == ("Title", "body")
    assert {batch.text_columns for batch in stream_corpus(TABLE, batch_size=2)} == {("body",)}
    assert Corpus(["a"]).text_columns == ()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "one line\nand another\n"),
        ("a.json", '["one text", "two"]'),
        ("a.csv", "1,a b c d e\n2,f g h i j\n"),
    ],
)
def test_input_without_names_has_no_text_columns(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert read_corpus(tmp_path / name).text_columns == ()


@pytest.mark.parametrize("documents", [TABLE, FRAME, FRAME.to_dict("records")])
def test_the_preferred_columns_are_the_text(documents):
    assert as_corpus(documents, preferred_columns=("title",)).texts == TABLE["Title"]
    with pytest.warns(TopicWarning, match="'headline'.*'body'"):
        assert as_corpus(documents, preferred_columns=("headline",)).texts == TABLE["body"]


def test_files_and_iterators_prefer_them_too_unless_a_column_is_named(tmp_path):
    FRAME.to_csv(path := tmp_path / "a.csv", index=False)
    assert next(stream_corpus(path, preferred_columns=("Title",))).texts == TABLE["Title"]
    assert next(stream_corpus(path, preferred_columns=("Title",), text_column="body")).texts == TABLE["body"]
    records = iter(FRAME.to_dict("records"))
    assert next(batches_of(records, None, preferred_columns=("Title",))).texts == TABLE["Title"]


def test_a_lone_column_needs_no_warning():
    frame = FRAME[["body"]].set_axis(list("abc"))
    assert as_corpus(frame, preferred_columns=("Title",)).texts == TABLE["body"]
