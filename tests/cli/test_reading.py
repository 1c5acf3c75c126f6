import argparse
import inspect

from fpi_topics.cli.reading import add_input_arguments, read_input, reader_options
from fpi_topics.corpus import read_corpus


def parse(*words):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    return parser.parse_args(list(map(str, words)))


def test_every_option_of_read_corpus_has_a_flag():
    assert set(vars(parse("-"))) - {"input", "embeddings", "encoder"} == set(
        inspect.signature(read_corpus).parameters
    ) - {"source"}
    assert (parse("-").input, reader_options(parse("-"))) == ("-", {})


def test_flags_reach_the_reader(tmp_path):
    (tmp_path / "a.txt").write_text("key\ttitle\tbody\n", encoding="utf-8")
    flags = ["--no-header", "--delimiter", "tab", "--id-column", 1, "--text-column", 2, "--text-column", 3]
    corpus = read_input(parse(tmp_path / "a.txt", *flags))
    assert (corpus.ids, corpus.texts) == (["key"], ["title\nbody"])


def test_several_paths_as_a_shell_gives_them(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.txt").write_text(f"{name}\n{name}", encoding="utf-8")
    assert read_input(parse(*sorted(tmp_path.iterdir()))).ids == ["a.txt", "b.txt"]
