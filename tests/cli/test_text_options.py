import argparse

import pytest

from fpi_topics.cli.text_options import add_text_arguments, text_options
from fpi_topics.corpus.text import TextSettings
from fpi_topics.errors import InputError


def options(*flags):
    parser = argparse.ArgumentParser()
    add_text_arguments(parser)
    assert "--min-df" in parser.format_help()
    return text_options(parser.parse_args(flags))


def test_no_flags_leave_the_defaults():
    assert options() == {}


def test_flags_become_settings():
    flags = "--language de --min-df 3 --max-df 40% --max-words 99 --lemmas --phrases --no-stop-words"
    assert TextSettings(**options(*flags.split())) == TextSettings(
        language="de", min_df=3, max_df=0.4, max_words=99, word_forms="lemma", phrases=True, stop_words=None
    )


def test_one_is_a_document_and_one_point_zero_is_all():
    assert [type(options("--max-df", text)["max_df"]) for text in ("1", "1.0")] == [int, float]


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_stop_word_file_is_read_as_people_save_it(tmp_path, encoding):
    path = tmp_path / "stop.txt"
    path.write_bytes('für\r\n# a comment\r\n\r\nc#, "new york"\r\nder die\r\n'.encode(encoding))
    words = ["für", "c#", "new york", "der die"]
    assert options("--stop-words", str(path), "--phrases")["stop_words"] == words
    extra = options("--extra-stop-words", str(path), "--extra-stop-words", "one,two")
    assert extra == {"extra_stop_words": [*words[:3], "der", "die", "one", "two"]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("acme corp\n", "acme|corp"),
        ('"all rights reserved"\n', "all rights reserved"),
        ('"Acme, Inc.", said\n', "Acme, Inc.|said"),
        ("said year new\n", "said|year|new"),
        ('aa bb cc dd ee ff\ngg "new york" hh ii\njj\n', "aa|bb|cc|dd|ee|ff|gg|new york|hh|ii|jj"),
    ],
)
def test_spaces_separate_words_outside_double_quotes(tmp_path, content, expected):
    (tmp_path / "stop.txt").write_text(content)
    assert options("--stop-words", str(tmp_path / "stop.txt"))["stop_words"] == expected.split("|")


def test_a_stop_word_file_is_not_announced_as_documents(tmp_path, caplog):
    (tmp_path / "stop.txt").write_text("said\nyear\n")
    with caplog.at_level("INFO", "fpi_topics"):
        assert options("--stop-words", str(tmp_path / "stop.txt"))["stop_words"] == ["said", "year"]
    assert not caplog.text


def test_an_entry_on_the_command_line_may_have_several_words():
    assert options("--extra-stop-words", '"acme corp", said', "--keep-handles") == {
        "extra_stop_words": ["acme corp", "said"],
        "handles": True,
    }


@pytest.mark.parametrize("flag", ["--stop-words", "--extra-stop-words"])
def test_a_missing_stop_word_file_is_reported(flag):
    with pytest.raises(InputError, match=r"absent\.txt"):
        options(flag, "absent.txt")


@pytest.mark.parametrize("flags", [["--stem", "--lemmas"], ["--min-df", "few"]])
def test_bad_flags_are_refused(flags):
    with pytest.raises(SystemExit):
        options(*flags)
