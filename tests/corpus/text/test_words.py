"""Which words a text holds."""

import base64
import binascii

import numpy as np
import pytest

from fpi_topics.corpus.text.markup import clean_markup


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("भारतीय क्रिकेट टीम", "भारतीय क्रिकेट टीम"),
        ("தமிழ் மொழி", "தமிழ் மொழி"),
        ("বাংলা ভাষা, ಕನ್ನಡ।", "বাংলা ভাষা ಕನ್ನಡ"),
        ("한국어 뉴스; Новости дня", "한국어 뉴스 новости дня"),
        ("می\u200cخواهم сім'я צה״ל", "می\u200cخواهم сім'я צה״ל"),
        ("C++, C#. COVID-19 (5G) AI", "c++ c# covid-19 5g ai"),
        ("F-16 mp3 3D 4K ASP.NET node.js AT&T R&D e-mail", "f-16 mp3 3d 4k asp.net node.js at&t r&d e-mail"),
        ("U.N.-led, U.N talks", "u.n. led u.n. talks"),
        ("well-known snake_case and/or #hashtag end.Begin", "well known snake case and or hashtag end begin"),
        ("2004 3.5% $4bn 1990s 21st 10am 800x600 ١٢٣ ½ x", ""),
        ("John's players' l'homme dell'arte Türkiye'nin o'clock", "john players homme arte türkiye o'clock"),
        ("İstanbul IŞIK sınır sinir", "istanbul ışık sınır sinir"),
        ("soft\u00adhyphen no\u00a0break 😀smile😀 word² \ufeffmark", "softhyphen no break smile word mark"),
        ("nul\0byte lone\ud800half", "nul byte lone half"),
        ("x" * 51 + " short", "short"),
    ],
)
def test_words_of_a_text(words_of, text, expected):
    assert words_of(text) == expected.split()


@pytest.mark.parametrize(
    ("spellings", "shown"),
    [
        (["café", "cafe\u0301", "CAFÉ", "caf&eacute;", "caf&#233;"], "café"),
        (["Straße", "STRASSE"], "straße"),
        (["Straße", "Strasse", "STRASSE"], "strasse"),
        (["ﬁnance", "finance", "Ｆｉｎａｎｃｅ"], "finance"),
        (["λόγος", "λόγος", "ΛΟΓΟΣ"], "λόγος"),
        (["ёлка", "елка"], "ёлка"),
        (["مُحَمَّد", "محمد", "محـــمد"], "محمد"),
        (["US", "US", "U.S."], "US"),
    ],
)
def test_spellings_of_a_word_share_a_column_and_the_commonest_is_shown(fit, spellings, shown):
    vectorizer, counts = fit(spellings)
    assert vectorizer.vocabulary == [shown]
    assert counts.toarray().tolist() == [[1]] * len(spellings)


def test_contractions_are_removed_whole(words_of):
    text = "don't don’t DON'T don`t don&#39;t don #39;t isn't we'll they’ve it's I'd've won't Don won"
    assert words_of(text, stop_words="auto", language="en") == ["don", "won"]


def test_acronyms_are_not_stop_words_unless_shouted(words_of):
    text = "Tell us who runs it: the WHO and US firms in IT. GIVE IT TO US NOW, WHO CARES"
    assert words_of(text, stop_words="auto") == ["runs", "WHO", "US", "firms", "IT", "cares"]


@pytest.mark.parametrize(
    "noise",
    [
        "http://www.example.com/a?b=c&d=e",
        "(HTTPS://example.org/Straße)",
        "www.example.de",
        "pic.twitter.com/abc",
        "cs.example.edu",
        "first.last+tag@mail.example.co.uk",
        "<jörg@bücher.de>",
        '<a href="http://example.com/two words" target=_blank></a><br/><P>',
        '&lt;FONT face="verdana"&gt;&lt;/FONT&gt; &amp;lt;b&amp;gt;',
        "<script>var hidden = 1 < 2;</script><style>p { color: red }</style><!-- hidden <b> too -->",
        "<?xml version='1.0'?><entry></entry>",
        "[url=http://example.com][b][/b][/url]",
        "&amp; &quot; &nbsp; &amp;amp; &#39; &#x27; #39; quot; amp; #151;",
        "data:image/png;base64,iVBORw0KGgo/AAAA+NSUhEUg",
        base64.b64encode(bytes(range(200, 256))).decode(),
        binascii.b2a_uu(bytes(range(100, 145))).decode(),
    ],
)
def test_addresses_markup_and_attachments_leave_nothing(words_of, noise):
    assert words_of(f"before {noise} after") == ["before", "after"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("List<String> of <IBM>", "list string of ibm"),
        ("if a<b then total=sum>limit", "if then total sum limit"),
        ("one<br>two<td>three", "one two three"),
        ("Amazon.com and AT&amp;T; camp; result;", "amazon and at&t camp result"),
        ("[label](https://example.com/page) next", "label next"),
        ("<script> never closed", "never closed"),
    ],
)
def test_text_that_only_resembles_markup_is_kept(words_of, text, expected):
    assert words_of(text) == expected.split()


def test_cleaning_keeps_every_position(scrambled):
    assert all(len(clean_markup(text)) == len(text) for text in scrambled)


@pytest.mark.parametrize(
    "unit", ["a.", "a@", "<a ", "<!--", "<script>", "&amp;", "'s", "a-", "é\u0301", "A#"]
)
def test_long_repetitive_text_is_read(words_of, unit):
    """A rule that rescanned the text from each position would need hours here."""
    assert words_of(unit * 60_000 + " last")[-1] == "last"


@pytest.mark.parametrize("phrases", [False, True])
def test_the_fast_path_agrees_with_the_rules_applied_to_whole_texts(fit, scrambled, phrases):
    vectorizer, _ = fit(scrambled, min_df=1, max_words=None, language="en", phrases=phrases)
    assert ("new york" in vectorizer.vocabulary) == phrases
    ids, offsets = vectorizer.sequences(scrambled)
    for text, columns in zip(scrambled, np.split(ids, offsets[1:-1]), strict=True):
        assert [column for _, _, column in vectorizer.spans(text)] == columns[columns >= 0].tolist(), text


def test_many_distinct_words_of_every_length_are_told_apart(fit):
    rng = np.random.default_rng(0)
    words = {"".join(rng.choice(list("abcé"), size)) for size in rng.integers(2, 16, 30_000)}
    vectorizer, counts = fit([" ".join(words)] * 2, stop_words=None, max_words=None)
    assert vectorizer.vocabulary == sorted(words)
    assert counts.sum() == counts.nnz == 2 * len(words)
