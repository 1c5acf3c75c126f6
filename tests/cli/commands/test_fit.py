import json
import subprocess
import sys

import pytest

from fpi_topics import TopicModel
from fpi_topics.cli import COMMANDS, main
from fpi_topics.cli.output import print_table


@pytest.fixture
def source(themed_texts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{row},{text}" for row, text in enumerate([*themed_texts[0], ""])]
    (tmp_path / "texts.csv").write_text("\n".join(["id,text", *rows]))
    return "texts.csv"


def test_the_table_goes_to_stdout_and_the_model_to_its_file(source, capsys):
    assert main(["fit", source, "-k", "3", "-o", "m.fpi", "--seed-words", "Sky=orbit,comet"]) == 0
    printed = capsys.readouterr()
    lines = printed.out.splitlines()
    share = TopicModel.load("m.fpi").unexplained_
    assert (
        lines[0]
        == f"181 documents (1 empty), 36 words, 3 topics; {share:.0%} of the text belongs to no topic"
    )
    assert lines[5].endswith("[Sky] " + ", ".join(TopicModel.load("m.fpi").top_words()[2]))
    assert "'text'" in printed.err


def test_json_has_the_documented_fields_and_repeats(source, capsys, theme_words):
    outputs = []
    for _ in range(2):
        assert main(["fit", source, "--json", "--words", "12", "-q"]) == 0
        outputs.append(capsys.readouterr())
    assert outputs[0] == outputs[1] == (outputs[0].out, "")
    result = json.loads(outputs[0].out)
    topics = result.pop("topics")
    assert 0 < result.pop("unexplained") < 0.1
    assert result == {"n_documents": 181, "n_empty": 1, "n_words": 36, "split": None, "boilerplate": []}
    assert [list(topic) for topic in topics] == [["id", "share", "words"]] * 3
    assert [set(topic["words"]) for topic in topics] == list(theme_words.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv", "-k", "3"], "missing.csv"),
        (["texts.csv", "-k", "500"], "at most"),
        (["texts.csv", "-k", "3", "--min-df", "500"], "vocabulary"),
        (["texts.csv", "-k", "3", "-o", "nowhere/m.fpi"], "does not exist"),
        (["texts.csv", "-k", "3", "-o", "texts.csv"], "an input"),
        (["texts.csv", "--seed-words", "a=goal", "--seed-words", "a=oven"], "same name"),
    ],
)
def test_a_mistake_gets_a_line_that_names_it(source, capsys, arguments, message):
    assert main(["fit", "-q", *arguments]) == 1
    printed = capsys.readouterr()
    assert not printed.out
    assert message in printed.err
    assert len(printed.err.splitlines()) <= 2


@pytest.mark.parametrize("value", ["0", "-2", "many"])
def test_an_impossible_k_is_refused_before_reading(capsys, value):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "missing.csv", "-k", value])
    assert "at least 1" in capsys.readouterr().err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "--json" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fpi_topics", "--help"], capture_output=True, text=True
    )
    assert "transform" in done.stdout
    assert "numpy" not in done.stderr


def test_fit_and_transform_run_without_scikit_learn(source):
    for command in (["fit", source, "-k", "3", "-o", "m.fpi"], ["transform", "m.fpi", source]):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "fpi_topics", *command], capture_output=True, text=True
        )
        assert done.returncode == 0
        assert "scipy.sparse" in done.stderr
        assert "sklearn" not in done.stderr


def test_tables_align_wide_characters_and_defuse_control_ones(capsys):
    print_table(("word", "n"), [("北京", 5), ("a\x1bb", 10)])
    assert capsys.readouterr().out == "word   n\n北京   5\na b   10\n"
