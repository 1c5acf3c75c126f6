import numpy as np
import pytest

from fpi_topics import Corpus, InputError
from fpi_topics.corpus.passages import PASSAGE_WORDS, Passages, choose_split, spans
from fpi_topics.corpus.text import TextSettings, Vectorizer


def parts(text, split):
    return [text[start:end] for start, end in spans(text, split)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_paragraphs_end_at_blank_lines_and_not_at_wrapped_ones(end):
    text = 'One wrapped\nline. And more.\nStill one.\n \n"Two," she said.\n\n\nThree'.replace("\n", end)
    assert [part.split() for part in parts(text, "paragraphs")] == [
        ["One", "wrapped", "line.", "And", "more.", "Still", "one."],
        ['"Two,"', "she", "said."],
        ["Three"],
    ]


def test_without_blank_lines_a_paragraph_ends_with_a_line_that_ends_a_sentence():
    text = 'One wrapped\nline. Same one.\nHe said "two."\nThree'
    assert parts(text, "paragraphs") == ["One wrapped\nline. Same one.", 'He said "two."', "Three"]


def test_a_cut_prefers_a_paragraph_to_a_sentence_and_that_to_a_word():
    words = ["word"] * 300
    words[79] = "stop.\n\n"
    words[99] = words[189] = "stop."
    assert [len(part.split()) for part in parts(" ".join(words), 100)] == [80, 110, 110]


def test_text_without_spaces_is_cut_at_its_sentences():
    found = parts("北京今天下雨了，街上的人很少。" * 200, 100)
    assert 12 <= len(found) <= 16
    assert all(part.endswith("。") for part in found)


@pytest.mark.parametrize("split", [1, 7, 40, "paragraphs"])
def test_passages_hold_every_word_once_and_no_markup_leaks(split):
    rng = np.random.default_rng(0)
    pieces = [
        "cat",
        "dog.",
        "owl!\n",
        "\n\n",
        '"bee',
        "é",
        "<script>var secret\n\nmore</script>",
        "<a href='x y'>",
        ".",
    ]
    texts = [" ".join(rng.choice(pieces, n)) for n in [0, 1, 2, *rng.integers(3, 400, 40)]]
    vectorizer = Vectorizer(TextSettings(min_df=1, max_df=1.0, stop_words=None, keep_boilerplate=True))
    whole = vectorizer.fit_transform(texts).toarray()
    passages = Passages(Corpus(texts), split)
    assert vectorizer.vocabulary == ["bee", "cat", "dog", "owl"]
    assert vectorizer.sequences(passages)[0].min() >= 0
    added = np.add.reduceat(vectorizer.transform(passages).toarray(), passages.first_rows[:-1])
    np.testing.assert_array_equal(added, whole)
    assert passages.texts == [
        texts[row][a:b] for row, (a, b) in zip(passages.sources, passages.spans, strict=True)
    ]


def test_token_lists_are_cut_evenly_and_have_no_paragraphs():
    assert spans(["a"] * 10, 3) == [(0, 3), (3, 7), (7, 10)]
    assert spans([], 3) == [(0, 0)]
    with pytest.raises(InputError, match="no paragraphs"):
        spans(["a"], "paragraphs")


@pytest.mark.parametrize(("n_long", "expected"), [(0, None), (2, None), (3, PASSAGE_WORDS)])
def test_documents_are_split_unasked_if_a_quarter_are_long(n_long, expected):
    texts = ["word " * 1001] * n_long + ["extraordinarily " * 900] * (12 - n_long) + [""] * 20
    assert choose_split("auto", [Corpus(texts)]) == expected
    assert choose_split("auto", [Corpus(tokens=[text.split() for text in texts])]) == expected
