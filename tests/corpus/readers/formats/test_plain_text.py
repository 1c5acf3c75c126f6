import random
import textwrap

import pytest

from fpi_topics.corpus import read_corpus
from fpi_topics.errors import TopicWarning

pytestmark = pytest.mark.filterwarnings("error")

WORDS = ["the", "river", "rose", "over", "its", "banks", "and", "flooded", "every", "well-kept", "garden"]


def sentences(rng, n):
    return " ".join(" ".join(rng.choices(WORDS, k=rng.randint(6, 16))).capitalize() + "." for _ in range(n))


@pytest.fixture
def paragraphs():
    rng = random.Random(0)
    return [sentences(rng, rng.randint(1, 7)) for _ in range(40)]


@pytest.mark.parametrize("width", [40, 72, 120])
@pytest.mark.parametrize(("between", "indent"), [("\n\n", ""), ("\n \n\n", "  "), ("\n", "    ")])
def test_wrapped_prose_is_read_by_paragraph(save, notes, paragraphs, width, between, indent):
    content = between.join(textwrap.fill(text, width, initial_indent=indent) for text in paragraphs)
    assert read_corpus(save("a.txt", content)).texts == paragraphs
    assert "each paragraph is one document" in notes.text
    assert read_corpus(save("a.txt", content), format="lines").texts == content.split("\n")


def test_wrapped_prose_without_spaces(save):
    text = "北京今天下雨了，天气很冷。" * 9
    assert read_corpus(save("a.txt", "\n\n".join([textwrap.fill(text, 35)] * 5))).texts == [text] * 5


def test_lists_stay_lines_and_that_is_announced(save, notes, paragraphs):
    cut = [text[:70].strip() for text in paragraphs]
    for lines in (paragraphs, cut, [text.lower().replace(".", "") for text in cut], ["RT @a: so"] * 9):
        notes.clear()
        assert read_corpus(save("a.txt", "\n".join(lines))).texts == lines
        assert "each line is one document" in notes.text


def test_paragraphs_can_be_asked_for(save):
    assert read_corpus(save("a.txt", "a\nb\n\n\nc\n"), format="paragraphs").texts == ["a b", "c"]


@pytest.mark.parametrize(
    "record",
    [
        "%0 Journal Article\n%T Title {n}\n%X Its abstract\n\n",
        "Title: number {n}\nAuthor: Ann\n\nSome text\nand more\nand yet more\n\n",
        "<doc>\n<title>Number {n}</title>\nsome text\n</doc>\n",
        "BEGIN:VEVENT\nSUMMARY:Meeting {n}\nEND:VEVENT\n",
        "- title: number {n}\n  body: some text\n",
        "RT Journal Article\nT1 Number {n}\nAB Its abstract\n\n",
        "Mar  1 10:00:0{n} host sshd: closed\n",
    ],
)
def test_unknown_structure_gets_a_warning(save, record):
    path = save("a.txt", "".join(record.format(n=n) for n in range(9)))
    with pytest.warns(TopicWarning, match="structured text"):
        read_corpus(path)
    read_corpus(path, format="lines")
