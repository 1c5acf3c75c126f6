import csv
import io
import random

import pytest

from fpi_topics.corpus import read_corpus
from fpi_topics.errors import InputError, TopicWarning

pytestmark = pytest.mark.filterwarnings("error")

FIRST, SECOND, THIRD = "the cat sat on the mat", "a dog barked at the postman", "birds sing in the morning"


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.txt", "export", "a.xlsx"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_separator_is_found_whatever_the_name(save, as_csv, assert_clean, delimiter, name, quoting):
    assert_clean(read_corpus(save(name, as_csv(delimiter=delimiter, quoting=quoting))))


@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n"])
def test_line_ends(save, as_csv, assert_clean, line_end):
    assert_clean(read_corpus(save("a.csv", as_csv().replace("\n", line_end))))


@pytest.mark.parametrize(
    "above",
    [
        "Customer reviews\n",
        "Customer reviews,,\n,,\n",
        "Reviews, all of them, exported in May\n\n",
        "Report:,Reviews,\nExported:,2024-05-01,\n",
        "Description,What the customers wrote to us\nDate,2024-05-01\n\n",
        "# source: shop\n# rows: 7\n",
        "sep=,\n",
        "Reviews, May, 2024\n",
        '"Our shop" reviews\n',
        "\n" * 300,
    ],
)
def test_title_rows_are_skipped(save, as_csv, assert_clean, above):
    assert_clean(read_corpus(save("a.csv", above + as_csv())))


@pytest.mark.parametrize("below", ["\n\n", ",,\n,,\n", "   \n", "\x1a", "id,text,label\n"])
def test_what_trails_the_table_is_no_document(save, as_csv, assert_clean, below):
    assert_clean(read_corpus(save("a.csv", as_csv() + below)))


def test_backslash_escapes(save, as_csv, assert_clean):
    content = as_csv(quoting=csv.QUOTE_ALL, doublequote=False, escapechar="\\")
    assert_clean(read_corpus(save("a.csv", content)))


def test_backslash_before_a_closing_quote_is_text(save):
    assert read_corpus(save("a.csv", 'text,n\n"see, C:\\dir\\",1\n')).texts == ["see, C:\\dir\\"]


@pytest.mark.parametrize("row", [0, 150])
def test_huge_cell(save, row):
    texts = [FIRST] * 200
    texts[row] = "many words, on many lines\n" * 120_000 + "end"
    content = "n,text\n" + "".join(f'{n},"{text}"\n' for n, text in enumerate(texts))
    assert read_corpus(save("a.csv", content)).texts == texts


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{FIRST}\n{SECOND}\n{THIRD}\n", [FIRST, SECOND, THIRD]),
        (f"1,{FIRST}\n2,{SECOND}\n3,{THIRD}\n", [FIRST, SECOND, THIRD]),
        (f"review,{FIRST}\npost,{SECOND}\nreview,{THIRD}\n", [FIRST, SECOND, THIRD]),
        (f"cats\t{FIRST}\ndogs\t{SECOND}\nbirds\t{THIRD}\n", [FIRST, SECOND, THIRD]),
        (f"NA,{FIRST}\n2,{SECOND}\n3,{THIRD}\n", [FIRST, SECOND, THIRD]),
        (
            f"well, {FIRST}\nso, {SECOND}\nyes, {THIRD}\n",
            [f"well, {FIRST}", f"so, {SECOND}", f"yes, {THIRD}"],
        ),
        (f"text\nwell, {FIRST}\nso, {SECOND}\n", [f"well, {FIRST}", f"so, {SECOND}"]),
        (f"News export, 2005\nText,Kind\n{FIRST},a\n{SECOND},b\n", [FIRST, SECOND]),
        (f"Kind,Opinion\nword,{FIRST}\ntext,{SECOND}\nword,{THIRD}\n", [FIRST, SECOND, THIRD]),
        (f"Opinion\n{FIRST}\n\n{SECOND}\n", [FIRST, "", SECOND]),
        (f'text\n{FIRST}\n""\n', [FIRST, ""]),
        (f"My notes\ntext\n{FIRST}\n{SECOND}\n", [FIRST, SECOND]),
        (f"What did you like about your stay?\n{FIRST}\n{SECOND}\n", [FIRST, SECOND]),
        (f"Who,Please tell us about your stay\n1,{FIRST}\n2,{SECOND}\n", [FIRST, SECOND]),
        (f",Opinion\n0,{FIRST}\n1,{SECOND}\n", [FIRST, SECOND]),
        (f",0\n0,{FIRST}\n1,{SECOND}\n", [FIRST, SECOND]),
        (f"Who,,Marks\nkey,Opinion,score\n1,{FIRST},4\n2,{SECOND},5\n", [FIRST, SECOND]),
        (f'Q1,Q2\nAge,Why?\n"{{""ImportId"":1}}","{{""ImportId"":2}}"\n31,{FIRST}\n', [FIRST]),
        (f"text,label\n{FIRST},a\n,\n\n{SECOND},b\n", [FIRST, "", SECOND]),
        (f"text,label\n{FIRST},a,\n{SECOND},b,,\n", [FIRST, SECOND]),
        (f'id, Text \n1, "so, {FIRST}"\n2, {SECOND}\n', [f"so, {FIRST}", SECOND]),
        (f"text;score\nso, {FIRST};1,5\nso, {SECOND};2,5\n", [f"so, {FIRST}", f"so, {SECOND}"]),
        ("text,label\nNA,a\nnull,b\n007,c\n", ["NA", "null", "007"]),
        (f'id\ttext\n1\t"So" {FIRST}\n2\t"{SECOND}\n', [f'"So" {FIRST}', f'"{SECOND}']),
        (
            "编号,正文\n1,北京今天下雨了，很冷\n2,上海明天天气很好\n",
            ["北京今天下雨了，很冷", "上海明天天气很好"],
        ),
    ],
)
def test_layouts(save, content, expected):
    assert read_corpus(save("a.csv", content)).texts == expected


def test_missing_header_is_announced_and_can_be_overruled(save, notes):
    path = save("a.csv", f"{FIRST}\n{SECOND}\n")
    assert len(read_corpus(path)) == 2
    assert "no header" in notes.text
    assert read_corpus(path, header=True).texts == [SECOND]
    assert read_corpus(save("b.csv", "text\nword\n"), header=False).texts == ["text", "word"]
    assert read_corpus(save("c.csv", f"1:{FIRST}\n2:{SECOND}\n"), delimiter=":", text_column="2")[0] == FIRST


@pytest.mark.parametrize("n_before", [0, 500])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("9,one, two,x", "has 4 fields"),
        ("the rest of a broken line", "has 1 field"),
        ('9,"never closed,x', "opens a quote"),
        ('9,"a "quoted" word",x', "opens a quote"),
    ],
)
def test_malformed_row_is_reported_with_its_line(save, n_before, row, cause):
    content = "id,text,label\n" + '1,"two\nlines",x\n' * n_before + f"{row}\n3,{FIRST},x\n"
    with pytest.raises(InputError, match=f"line {2 + 2 * n_before:,} {cause}"):
        read_corpus(save("a.csv", content))


def test_stray_quotes_do_not_swallow_the_rows_between_them(save):
    with pytest.warns(TopicWarning, match="line 2 opens a quote that line 4 closes"):
        corpus = read_corpus(save("a.tsv", f'id\ttext\n1\t"{FIRST}\n2\t{SECOND}\n3\t{THIRD}"\n'))
    assert corpus.texts == [f'"{FIRST}', SECOND, f'{THIRD}"']


@pytest.mark.parametrize("header", ["", "Section,Story\n"])
def test_table_with_no_usual_names_and_no_suffix(save, header):
    content = f'{header}cats,"{FIRST}\n{SECOND}"\nbirds,{THIRD}\n'
    assert read_corpus(save("export", content)).texts == [f"{FIRST}\n{SECOND}", THIRD]


def test_short_row_is_kept_and_reported(save):
    with pytest.warns(TopicWarning, match="line 3 has 2 fields"):
        corpus = read_corpus(save("a.csv", f"id,text,label\n1,{FIRST},x\n2,{SECOND}\n"))
    assert corpus.column("label") == ["x", None]


@pytest.mark.parametrize("seed", range(40))
def test_whatever_the_csv_module_writes_is_read_back(save, seed):
    rng = random.Random(seed)
    parts = ["word", "text", "é", "北京", " ", " ", ",", ";", "|", '"', "\n", "\\", "'", "1", "\u2028", "\t"]
    texts = ["".join(rng.choices(parts, k=rng.randrange(30))).strip() for _ in range(rng.choice([3, 150]))]
    names = rng.sample(["text", "n", "stars"], 3)
    file = io.StringIO()
    writer = csv.DictWriter(file, names, delimiter=rng.choice(",;|\t"))
    writer.writeheader()
    writer.writerows({"text": text, "n": n, "stars": rng.randrange(5)} for n, text in enumerate(texts))
    assert read_corpus(save("a.csv", file.getvalue())).texts == texts


@pytest.mark.parametrize("seed", range(30))
def test_a_backslash_before_a_quote_is_text_in_a_valid_file(save, seed):
    rng = random.Random(seed)
    parts = ["echo word ", '\\"', "\n", ", and ", ",", "\\", ";"]
    texts = [
        f"{FIRST} {''.join(rng.choices(parts, k=rng.randrange(8)))} end" for _ in range(rng.choice([3, 40]))
    ]
    file = io.StringIO()
    csv.writer(file).writerows([("id", "text"), *enumerate(texts)])
    assert read_corpus(save("a.csv", file.getvalue())).texts == texts


@pytest.mark.parametrize("names", ["1,2,3,4", "2019,2020,2021,2022", "101,205,307,999", "1.1,1.2,2.1,2.2"])
def test_columns_named_by_numbers(save, names):
    rows = "".join(f"{FIRST},{n % 2},0,1,{n % 3}\n" for n in range(9))
    assert read_corpus(save("a.csv", f"verbatim,{names}\n{rows}")).texts == [FIRST] * 9
    assert len(read_corpus(save("a.csv", f"Good,1,0,0,2\n{rows}"))) == 10
