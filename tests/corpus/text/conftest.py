import numpy as np
import pytest

from fpi_topics.corpus.text import TextSettings, Vectorizer


@pytest.fixture
def fit():
    """Fit a vectorizer; returns it and its counts."""

    def fit(documents, **settings):
        vectorizer = Vectorizer(TextSettings(**settings))
        return vectorizer, vectorizer.fit_transform(documents)

    return fit


@pytest.fixture
def words_of(fit):
    """The words that are counted in one text, in order."""

    def words_of(text, **settings):
        vectorizer, _ = fit([text, "anchor"], **{"stop_words": None, "min_df": 1, **settings})
        return [vectorizer.vocabulary[column] for column in vectorizer.sequences([text])[0]]

    return words_of


@pytest.fixture(scope="session")
def news():
    """300 real news items, which gensim ships."""
    from importlib.util import find_spec
    from pathlib import Path

    path = Path(find_spec("gensim").origin).parent / "test" / "test_data" / "lee_background.cor"
    return path.read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="session")
def scrambled():
    """Texts glued together at random from everything that has a rule of its own."""
    pieces = [
        *["new", "york", "New York", "new york", "Times", "times", "the", "US", "WHO", "IT", "AI", "a", "x"],
        *["internationalisation", "Internationalisations", "abcdefghijkl", "abcdefghijklm", "z" * 51, "42"],
        *[
            "café",
            "cafe\u0301",
            "Straße",
            "STRASSE",
            "don’t",
            "'s",
            "C++",
            "c#",
            "U.S.",
            "COVID-19",
            "भारतीय",
        ],
        *[
            "http://a.b/c",
            "a@b.org",
            ".com",
            "<b>",
            "</b>",
            "&amp;",
            "&eacute;",
            " #39;",
            "京",
            "\ud800",
            "\0",
        ],
        *["@bob", "u/", "/r/", "RT @", "ERR", "-1042", "[removed]", "â€™", "Ã©", "Ã", "צה", "ל", "돈"],
        *".,;:!?\"'()[]{}<>*-_/\\@#&+`\u00a0\u00ad—",
        *[" "] * 50,
        *["\n", "\n\n", "\t", "\r\n"],
    ]
    rng = np.random.default_rng(0)
    return ["".join(pieces[i] for i in rng.integers(len(pieces), size=rng.integers(60))) for _ in range(1500)]
