import scipy.sparse as sp

from fpi_topics import Corpus, TopicModel
from fpi_topics.model.display import label
from fpi_topics.model.fitted import as_fitted
from fpi_topics.report.excerpts import PASSAGE_LENGTH, Excerpts


def highlighted(model, corpus, *words):
    return Excerpts(as_fitted(model), corpus).highlighted(
        0, {model.vocabulary_.index(word) for word in words}
    )


def test_words_are_marked_as_they_are_written(model):
    parts = highlighted(model, Corpus(["🚀 A ROCKET,\n\nno rocketry, and cre\u0300me"]), "rocket", "crème")
    assert parts == ["🚀 A ", "ROCKET", ", no rocketry, and ", "crème", ""]


def test_stems_are_marked_in_every_form(corpus):
    model = TopicModel(1, word_forms="stem").fit(corpus)
    assert highlighted(model, Corpus(["Rockets and a rocket"]), "rocket")[1::2] == ["Rockets", "rocket"]


def test_a_long_document_shows_its_richest_sentence(model):
    filler = "Nothing happens here. " * 100
    parts = highlighted(
        model, Corpus([f"A comet. {filler}Then a comet, comet and comet came. {filler}"]), "comet"
    )
    assert parts[0] == "… Then a "
    assert parts[1::2] == ["comet"] * 3
    assert parts[-1].endswith(" …")
    assert len("".join(parts)) < 1.1 * PASSAGE_LENGTH


def test_counts_read_as_their_most_frequent_words(model):
    corpus = Corpus(
        counts=sp.csr_matrix([[1.0, 1200, 0, 2]]), vocabulary=["comet", "other", "oven", "rocket"]
    )
    assert Excerpts(as_fitted(model), corpus).text(0, 100) == "other (1200) rocket (2) comet"
    assert highlighted(model, corpus, "rocket") == ["other (1200) ", "rocket", " (2) comet"]


def test_tokens(model):
    assert highlighted(model, Corpus(tokens=[["big", "rocket"]]), "rocket") == ["big ", "rocket", ""]


def test_labels_are_short_and_cannot_turn_the_line_around():
    assert label("a\u202eb\x00\nc") == "a b c"
    assert label("x" * 10_000) == "x" * 119 + "…"
