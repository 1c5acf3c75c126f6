import pytest

from fpi_topics.corpus import read_corpus

pytestmark = pytest.mark.filterwarnings("error")

SRT = "1\n00:00:01,500 --> 00:00:03,000\n{\\an8}<i>Tea &amp;</i>\ncake\n\n"
SRT += "2\n01:00:00,000 --> 01:00:02,000\n1984\n"
VTT = """WEBVTT
Kind: captions

STYLE
::cue { color: red }

first
00:01.500 --> 00:03.000 align:start
<v Ann Lee>Tea &amp; <c.loud>cake</c></v>

NOTE not said

a7f-2
01:00:00.000 --> 01:00:02.000
1984
"""


@pytest.mark.parametrize("content", [SRT, SRT.replace("\n\n", "\n"), VTT])
def test_a_cue_is_a_document(save, content):
    corpus = read_corpus(save("a.txt", content))
    assert (corpus.texts, corpus.column("start")) == (["Tea & cake", "1984"], [1.5, 3600])
    assert corpus.column("author") == ["Ann Lee" if content is VTT else None, None]


def test_in_a_folder_a_file_is_a_document(save, tmp_path):
    save("a.srt", SRT), save("b.txt", VTT), save("c.srt", SRT)
    assert read_corpus(tmp_path).texts == ["Tea & cake\n1984"] * 3
    assert read_corpus(tmp_path, format="srt").column("file") == ["a.srt", "a.srt", "c.srt", "c.srt"]


def test_speakers_of_a_meeting(save):
    cues = "".join(f"\n{n}\n00:0{n}.000 --> 00:09.000\n{name}: yes\n" for n, name in enumerate(["Ann", "Bo"]))
    corpus = read_corpus(save("a.vtt", f"WEBVTT\n{cues}"))
    assert (corpus.texts, corpus.column("author")) == (["yes", "yes"], ["Ann", "Bo"])


def test_rolling_captions_count_once(save):
    cues = [" \none<00:00:00.500><c> two</c>", "one two\n ", "one two\nthree<00:00:02.500><c> four</c>"]
    content = "WEBVTT\n" + "".join(f"\n00:00:01.000 --> 00:00:02.000\n{cue}\n" for cue in cues)
    assert read_corpus(save("a.vtt", content)).texts == ["one two", "three four"]
