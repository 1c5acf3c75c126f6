"""Handles, placeholders, codes and doubly encoded text; and that an old model knows none of these rules."""

import pickle
import subprocess
import sys

import pytest

from fpi_topics.corpus.text import Vectorizer


@pytest.mark.parametrize(
    "noise",
    [
        *["@Blue_Air", "RT @name:", "(.@josé's)", "@user@host.social", "<@U123>", "<@U123|bob>", "@张三："],
        *["<#C12345|general>", "/u/some-name", "(u/name)", "r/AskScience,", "[removed]", "[deleted]"],
        *["[No abstract available]", "<Media omitted>", "[ Removed by Reddit ]", "<attached: 1-PHOTO.jpg>"],
    ],
)
@pytest.mark.parametrize("phrases", [False, True])
def test_handles_and_placeholders_leave_nothing(words_of, noise, phrases):
    assert words_of(f"before {noise} after", phrases=phrases) == ["before", "after"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\u200eimage omitted", ""),
        ("No abstract available.", ""),
        ("the image omitted a removed tree [music video]", "the image omitted removed tree music video"),
        ("price@ten and/or our/their R/Python", "price ten and or our their python"),
        ("ERR-1042, err-1042 ERR-2077. ERR_1042", "err-1042 err-1042 err-2077 err_1042"),
        ("CVE-2021-44228 cve-2021-44228 MS08-067", "cve-2021-44228 cve-2021-44228 ms08-067"),
        ("0x80070005 800x600", "0x80070005"),
        ("mid-1800 fall-2004 JAN-1987 won-3-2", "mid fall jan won"),
        ('צה"ל צה״ל צה"ל ח"כים ב"הארץ" ה"בית"', 'צה"ל צה"ל צה"ל ח"כים הארץ בית'),
        ("Fuß“ CAFÉ” NÃO KYLLÄ… Úžasný Рівне", "fuß café não kyllä úžasný рівне"),
    ],
)
def test_words_of_a_text(words_of, text, expected):
    assert words_of(text) == expected.split()


def test_handles_can_be_kept_and_the_choice_is_saved(fit):
    vectorizer, _ = fit(["@BlueAir lost my bag"], handles=True, language="en")
    assert vectorizer.vocabulary == ["bag", "blueair", "lost"]
    assert Vectorizer.from_state(vectorizer.to_state()).transform(["@blueair"]).sum() == 1


@pytest.mark.parametrize(("encoding", "times"), [("cp1252", 1), ("latin-1", 1), ("latin-1", 2)])
def test_doubly_encoded_text_counts_as_the_original_and_keeps_its_places(fit, encoding, times):
    def spoilt(text):
        for _ in range(times):
            text = text.encode().decode(encoding)
        return text

    text = "Ann’s café—über się şey, привет Việt end"
    vectorizer, counts = fit([text], stop_words=None)
    assert (vectorizer.transform([spoilt(text)]) != counts).nnz == 0
    assert [(spoilt(text)[start:end], column) for start, end, column in vectorizer.spans(spoilt(text))] == [
        (spoilt(text[start:end]), column) for start, end, column in vectorizer.spans(text)
    ]


def test_bytes_that_were_lost_on_the_way_do_no_harm(words_of):
    assert words_of("â€œhelloâ€ voilÃ  priceÂ now") == ["hello", "voilà", "price", "now"]


def test_sound_text_does_not_import_ftfy():
    program = (
        "import sys; from fpi_topics.corpus.text.mojibake import mend_chunks; "
        "mend_chunks('caf\\xe9\\nS\\xc3O\\ndon\\u2019t\\n'); sys.exit('ftfy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def as_saved_by_the_first_rules(vectorizer):
    state = vectorizer.to_state() | {"version": 1}
    del state["entries"], state["local_stop_words"], state["settings"]["handles"]
    return Vectorizer.from_state(state)


def as_pickled_by_the_first_rules(vectorizer):
    old = pickle.loads(pickle.dumps(vectorizer))
    del vars(old)["_seeds"], vars(old.settings)["handles"]
    for name in ("rules", "entries", "local_stop_words"):
        del vars(old.lexicon)[name]
    return pickle.loads(pickle.dumps(old))


@pytest.mark.parametrize("aged", [as_saved_by_the_first_rules, as_pickled_by_the_first_rules])
def test_an_old_model_keeps_the_old_rules_when_saved_or_extended(fit, aged):
    new, _ = fit(["bob removed err itâ צה"], stop_words=None)
    text = '@bob [removed] ERR-1042 itâ€™s צה"ל'
    assert new.transform([text]).sum() == 0
    old = aged(new)
    for kept in (old, Vectorizer.from_state(old.to_state()), old.extended(["@ann"])):
        assert kept.transform([text]).sum() == len(kept.spans(text)) == 5
    assert old.extended(["@ann"]).vocabulary[-1] == "ann"
