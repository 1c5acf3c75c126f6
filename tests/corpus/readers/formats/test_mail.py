import mailbox
from email.message import EmailMessage

import pytest

from fpi_topics.corpus import read_corpus
from fpi_topics.corpus.readers import streams
from fpi_topics.corpus.readers.replies import html_text, own_words

pytestmark = pytest.mark.filterwarnings("error")

TEXT = "Le café est fermé.\n\nFrom now on we meet at 10:30\nNote: bring cups."


def message(text=TEXT, **content):
    mail = EmailMessage()
    mail["From"], mail["Subject"] = '"Müller, Ann" <Ann@example.org>', "Re: café"
    mail["Date"] = "Fri, 15 Mar 2024 23:10:00 -0700"
    mail.set_content(text, **content)
    return mail


@pytest.fixture
def mails():
    both, attached = message(), message()
    both.add_alternative("<p>the same again</p>", subtype="html")
    attached.add_attachment("not the text", filename="a.txt")
    attached.add_attachment(message("nor this"))
    return [
        message(charset="iso-8859-1", cte="8bit"),
        message(cte="base64"),
        message(charset="gb18030", cte="base64"),
        message(f"{TEXT}\n\nOn 1 May 2024, Bo wrote:\n> old words\n", cte="quoted-printable"),
        both,
        attached,
    ]


@pytest.mark.parametrize("chunk", [5000, 333])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_mailbox(tmp_path, mails, monkeypatch, chunk, line_end):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk)
    box = mailbox.mbox(path := tmp_path / "Inbox")
    for mail in [*mails, message("")]:
        box.add(mail)
    box.close()
    path.write_bytes(path.read_bytes().replace(b"\n", line_end))
    corpus = read_corpus(path)
    assert corpus.texts == [TEXT] * len(mails) + [""]
    found = [set(corpus.column(name)) for name in ("author", "address", "subject", "date")]
    assert found == [{"Müller, Ann"}, {"ann@example.org"}, {"Re: café"}, {"2024-03-15 23:10:00-07:00"}]


@pytest.mark.parametrize("suffix", [".eml", ""])
def test_folder_of_messages(save, tmp_path, mails, suffix):
    paths = [save(f"{'ab'[n % 2]}/{n}{suffix}", mail.as_bytes()) for n, mail in enumerate(mails)]
    corpus = read_corpus(tmp_path)
    assert (corpus.texts, corpus.ids[0], corpus.column("folder")[-1]) == ([TEXT] * 6, f"a/0{suffix}", "b")
    assert read_corpus(tmp_path, text_column="subject").texts == ["Re: café"] * 6
    assert read_corpus(paths[0]).texts == [TEXT]
    assert read_corpus(paths[1:3], format="text")[0].startswith("From: ")


def test_untidy_message(save):
    content = "From ann at x.org  Fri Mar 15 10:00:00 2024\nFrom: ann at x.org (Zoë)\n"
    content += "Content-Type: text/html; charset=no-such\n\n<style>p {}</style><p>caf&eacute; <b>clo</b>sed’"
    corpus = read_corpus(save("2024-March.txt", content))
    assert (corpus[0], corpus.column("author")) == ("café closed’", ["Zoë"])
    assert corpus.column("date") == ["2024-03-15 10:00:00"]


@pytest.mark.parametrize(
    "quoted",
    [
        "On Fri, 15 Mar 2024 at 10:00, Bo Example <\nbo@example.org> wrote:\n\n> old\n>> older",
        "On Fri, 15 Mar 2024 at 10:00, Bo Example <bo@example.org>\nwrote:\n> old",
        "Am 15.03.24 um 10:00 schrieb Bo:\n> alt",
        "Le 15 mars 2024 à 10:00, Bo a écrit :\n\nvieux",
        "Bo <bo@example.org> writes:\n> old",
        "-----Original Message-----\nFrom: Bo\n\nold",
        "________________________________\nVon: Bo\nGesendet: Freitag\nAn: Ann\n\nalt",
        "-- \nAnn, Head of Cups",
    ],
)
def test_quoted_replies(quoted):
    assert own_words(f"new words\n\n{quoted}\n") == "new words"


def test_what_is_not_a_quoted_reply_stays():
    assert own_words("Bo wrote:\n> why?\nbecause\n> when?\nnow") == "because\nnow"
    for text in ("As Keynes wrote:\nwe are all dead", "From: the station\nTo: the hotel\ntake a bus"):
        assert own_words(text) == text
    assert own_words("see\n---- Forwarded message ----\nFrom: Bo\nDate: x\nTo: y\n\nnews") == "see\nnews"


def test_quotations_in_html():
    markup = "<div>new</div><div>On 1 May, Bo wrote:<br></div><blockquote><p>old</p>older</blockquote>last"
    assert own_words(html_text(markup)) == "new\nlast"
