import pytest

from fpi_topics.corpus import read_corpus, stream_corpus
from fpi_topics.errors import TopicWarning
from fpi_topics.workflow.prevalences.periods import read_times

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "stamp",
    [
        "{d:02}/03/2024, 13:05 - ",
        "3/{d}/24, 1:05\u202fPM - ",
        "{d:02}.03.24, 13:05 - ",
        "{d}/3/24 1:05\xa0p.\xa0m. - ",
        "{d:02}-03-2024 13:05 - ",
        "{d}.3.2024 klo 13.05 - ",
        "{d:02}/03/2024 à 13:05 - ",
        "2024-03-{d:02}, 1:05 p.m. - ",
        "24/03/{d:02}, 13:05 - ",
        "2024/3/{d} 下午1:05 - ",
        "2024. 3. {d}. 오후 1:05 - ",
        "\u200f{d}\u200f/٣\u200f/٢٠٢٤، ١:٠٥ م - ",
        "[{d:02}/03/2024, 13:05:00] ",
        "\u200e[3/{d}/24, 1:05:00\u202fPM] ",
        "[{d:02}.03.24, 1:05:00 nachm.] ",
        "[13:05, {d}/3/2024] ",
        "{d:02}/03/2024, 13:05:00: ",
    ],
)
def test_phones_and_languages(save, stamp):
    first, second = stamp.format(d=2), stamp.format(d=14)
    content = f"{first}Ann Lee: one: two\n\nthree\n{second}\u202a+44 7700 900\u202c: four\n"
    corpus = read_corpus(save("a.txt", content))
    assert (corpus.texts, corpus.column("author")) == (
        ["one: two\n\nthree", "four"],
        ["Ann Lee", "+44 7700 900"],
    )
    assert corpus.column("date") == ["2024-03-02 13:05:00", "2024-03-14 13:05:00"]


@pytest.mark.parametrize(
    ("stamp", "messages"),
    [
        (
            "14/03/2024, 12:05 am - ",
            {
                "Ann added Bo": "",
                'Ann changed the subject to "Trip: May"': "",
                "Ann: <Medien ausgeschlossen>": "",
                "Ann: IMG-20240314-WA0001.jpg (file attached)\nour dog": "our dog",
                "Ann: This message was deleted": "",
                "Ann: see you <This message was edited>": "see you",
                "Ann: <3": "<3",
                "Ann:": "",
                "Ann: \u200eshe sent\n[01/02/2023, 10:00] Bo: hi": "she sent\n[01/02/2023, 10:00] Bo: hi",
            },
        ),
        (
            "[14/03/2024, 00:05:00] ",
            {
                "Club: \u200eNachrichten sind Ende-zu-Ende-verschlüsselt.": "",
                "Ann: \u200eBild weggelassen": "",
                "Ann: image omitted": "",
                "Ann: our dog \u200e<Anhang: 001-PHOTO.jpg>": "our dog",
                "Ann: our cat \u200eimage omitted": "our cat",
                "Ann: a.pdf • \u200e2 pages \u200edocument omitted": "",
                "~\u202fAnn: ask @\u2068Bo\u2069": "ask @Bo",
            },
        ),
    ],
)
def test_what_nobody_wrote_is_an_empty_document(save, stamp, messages):
    corpus = read_corpus(save("a.txt", "".join(f"{stamp}{message}\n" for message in messages)))
    assert corpus.texts == list(messages.values())
    assert set(corpus.column("date")) == {"2024-03-14 00:05:00"}
    assert corpus.column("author")[-1] == "Ann"


def test_day_and_month_are_never_guessed(save):
    with pytest.warns(TopicWarning, match="'01/03/2024'.*--date-order"):
        dates = read_corpus(save("a.txt", "01/03/2024, 1:05 pm - A: x\n02/03/2024, 1:05 pm - B: y\n")).column(
            "date"
        )
    assert [(time.month, time.hour) for time in read_times(dates, "mdy")] == [(1, 13), (2, 13)]


def test_a_late_date_settles_the_early_ones(save):
    path = save("a.txt", "3/1/24, 10:00 - A: x\n" * 4100 + "3/13/24, 10:00 - A: y\n")
    assert next(stream_corpus(path, batch_size=1)).column("date") == ["2024-03-01 10:00:00"]


def test_a_title_above_a_chat(save):
    assert read_corpus(save("a.txt", "Our club\n\n" + "3/13/24, 10:00 - A: x\n" * 3)).texts == ["x"] * 3


def test_a_log_is_no_chat(save):
    with pytest.warns(TopicWarning, match="structured"):
        assert read_corpus(save("a.log", "2024-03-01 10:00:00 - INFO: started\n" * 9)).metadata == {}
