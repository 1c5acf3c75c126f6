"""A small corpus of four plain themes, a model of it, and a way to run commands on both."""

import csv
import shlex

import numpy as np
import pytest

from fpi_topics import Corpus, TopicModel
from fpi_topics.cli import main

THEMES = {
    "farm": "barley tractor harvest meadow cattle plough orchard barn wheat shepherd",
    "law": "judge verdict appeal statute witness jury lawyer trial evidence sentence",
    "chess": "bishop gambit pawn rook endgame knight castling checkmate opening blunder",
    "weather": "drizzle thunder forecast breeze frost humid cloud monsoon hail sunshine",
}


@pytest.fixture(scope="session")
def write_documents():
    """Documents on the given themes. Every third strays into another theme."""

    def write(labels, seed=0, extra=""):
        generator, texts = np.random.default_rng(seed), []
        for row, label in enumerate(labels):
            other = generator.choice(list(THEMES)) if row % 3 == 0 else label
            words = [
                *generator.choice(THEMES[label].split(), 18),
                *generator.choice(THEMES[other].split(), 7),
            ]
            texts.append(" and ".join(words) + f" {extra}")
        return texts

    return write


@pytest.fixture(scope="session")
def corpus(write_documents):
    """80, 60, 40 and 20 documents of the themes, over two years, and then an empty one."""
    labels = [label for label, size in zip(THEMES, (80, 60, 40, 20), strict=True) for _ in range(size)]
    dates = [f"{2020 + row % 2}-03-{1 + row % 9:02}" for row in range(201)]
    return Corpus(
        [*write_documents(labels), ""],
        ids=[f"d{row}" for row in range(201)],
        metadata={"theme": [*labels, "farm"], "date": dates},
    )


@pytest.fixture(scope="session")
def saved(corpus, tmp_path_factory):
    path = tmp_path_factory.mktemp("workflow") / "model.fpi"
    TopicModel(4, solver="search").fit(corpus).save(path)
    return path.read_bytes()


@pytest.fixture
def model(saved, tmp_path):
    """Topics 0 to 3 are the themes in order. The test fails if it changes the model."""
    path = tmp_path / "given.fpi"
    path.write_bytes(saved)
    model = TopicModel.load(path)
    model.save(path)
    before = path.read_bytes()
    yield model
    model.save(path)
    assert path.read_bytes() == before


@pytest.fixture
def command(saved, corpus, tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with model.fpi and texts.csv, and returns its output and errors."""

    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.fpi").write_bytes(saved)
    with open("texts.csv", "w", newline="") as file:
        rows = zip(corpus.ids, corpus, *corpus.metadata.values(), strict=True)
        csv.writer(file).writerows([("id", "text", *corpus.metadata), *rows])

    def run(line, status=0):
        try:
            ended = main(shlex.split(line))
        except SystemExit as stop:
            ended = stop.code
        captured = capsys.readouterr()
        assert ended == status, captured.err
        return captured

    return run
