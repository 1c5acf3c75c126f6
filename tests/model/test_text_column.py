import numpy as np
import pandas as pd
import pytest

from fpi_topics import TopicModel, TopicWarning, read_corpus
from fpi_topics.cli import main
from fpi_topics.workflow import prevalence


@pytest.fixture
def table(themed_texts):
    texts = themed_texts[0]
    return pd.DataFrame(
        {"title": [text[:50] for text in texts], "body": texts[::-1], "desk": ["a", "b"] * 90}
    )


def test_a_frame_is_scored_on_the_column_that_was_fitted(table, tmp_path):
    TopicModel(3).fit(read_corpus(table, text_column="title")).save(tmp_path / "m.fpi")
    model = TopicModel.load(tmp_path / "m.fpi")
    expected = model.transform(table["title"])
    np.testing.assert_array_equal(model.transform(table), expected)
    np.testing.assert_array_equal(model.transform(iter(table.to_dict("records"))), expected)
    np.testing.assert_allclose(prevalence(model, table, by="desk").means[0], expected[::2].mean(axis=0))
    with pytest.warns(TopicWarning, match="'title'"):
        model.transform(table.drop(columns="title"))


def test_a_corpus_read_from_another_column_is_scored_with_a_warning(table):
    model = TopicModel(3).fit(read_corpus(table, text_column="title"))
    with pytest.warns(TopicWarning, match="'title'.*'body'"):
        found = model.transform(read_corpus(table, text_column="body"))
    np.testing.assert_array_equal(found, model.transform(table["body"]))


@pytest.mark.parametrize(
    "command",
    [
        ["transform"],
        ["show", "--refits", "0"],
        ["evaluate"],
        ["prevalence", "--by", "desk"],
        ["similar", "--to", "0"],
    ],
)
def test_every_command_reads_the_fitted_column(table, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table.to_csv("in.csv", index=False)
    assert main(["fit", "in.csv", "--text-column", "title", "-k", "3", "-o", "m.fpi"]) == 0
    outputs = []
    for flags in ([], ["--text-column", "title"], ["--text-column", "body"]):
        capsys.readouterr()
        assert main([command[0], "m.fpi", "in.csv", *command[1:], *flags]) == 0
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1] != outputs[2]
