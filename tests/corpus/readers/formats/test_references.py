import csv
import gzip
import io
import sys

import pytest

from fpi_topics.corpus import read_corpus, stream_corpus
from fpi_topics.corpus.readers.tables.references import publication_date
from fpi_topics.errors import InputError, TopicWarning

pytestmark = pytest.mark.filterwarnings("error")

TEXTS = ["Floods in the café district\nRivers rose by 5% and the UK - as ever - paid.", "Teeth"]
RIS = """\
TY  - JOUR
TI  - Floods in the café district
AU  - Müller, A.
AU  - Omega, E.
PY  - 2015///
DA  - 2015/03/07/
T2  - Journal of Examples
AB  - Rivers rose by 5% and the
UK - as ever - paid.
KW  - river
flood
ER  -

TY  - BOOK
T1  - Teeth
A1  - Beta, B.
Y1  - 2016
ER  -
"""
PUBMED = """
PMID- 1000
DP  - 2015 Mar 7
TI  - Floods in the café
      district
LID - 10.1/x [doi]
AB  - Rivers rose by 5% and the
      UK - as ever - paid.
FAU - Müller, A.
AU  - Müller A
FAU - Omega, E.
OT  - river
OT  - flood
JT  - Journal of Examples

PMID- 1001
DP  - 2016 Spring
BTI - Teeth
FAU - Beta, B.
"""
WOS = """\
FN Clarivate Analytics Web of Science
VR 1.0
PT J
AU Müller, A.
   Omega, E.
TI Floods in the café
   district
SO Journal of Examples
DE river;
   flood
ID WATER
AB Rivers rose by 5% and the UK - as ever - paid.
PD MAR 7
PY 2015
ER

PT J
AU Beta, B.
TI Teeth
EA JAN 2017
PY 2016
ER

EF"""
BIBTEX = r"""% Encoding: UTF-8
@string{ex = "Examples"}
@Article{same,
  Title = {{Floods} in the \emph{caf\'{e}}
           district},
  author = {M{\"u}ller, A. and Omega, E.},
  journal = "Journal of " # ex,
  date = {2015-03-07},
  abstract = {Rivers rose by 5% and the {UK} - as~ever - paid.},
  keywords = {river; flood},
}
% @book{old,
%   title = {Left out},
% }
@book{same, title = "Teeth", author = {Beta, B.}, year = 2016}
"""
WOS_TABS = (
    "PT\tAU\tTI\tID\tAB\tPD\tPY\n"
    "J\tMüller, A.; Omega, E.\tFloods in the café district\tWATER\t"
    "Rivers rose by 5% and the UK - as ever - paid.\tMAR 7\t2015\t\n"
    "J\tBeta, B.\tTeeth\t\t\t\t2016\t\n"
)
TAGGED = {"ris": RIS, "nbib": PUBMED, "ciw": WOS, "bib": BIBTEX}
EXPORTS = TAGGED | {"tsv": WOS_TABS}


def assert_references(corpus):
    assert (corpus.texts, corpus.ids) == (TEXTS, ["0", "1"])
    assert corpus.column("authors") == ["Müller, A.; Omega, E.", "Beta, B."]
    assert (corpus.column("year"), corpus.column("date")) == ([2015, 2016], ["2015-03-07", "2016"])


@pytest.mark.parametrize("suffix", EXPORTS)
def test_an_export_is_known_by_its_content(save, monkeypatch, suffix):
    content = EXPORTS[suffix]
    windows = content.replace("\n", "\r\n").encode("utf-16")
    for name, saved in {f"a.{suffix}": content, "a.txt": windows, "b.ris": content}.items():
        assert_references(read_corpus(save(name, saved)))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(content.encode()))))
    assert_references(read_corpus("-"))


@pytest.mark.parametrize("suffix", TAGGED)
def test_other_fields_can_be_the_text(save, suffix):
    path = save("a.txt", f"Provider: Example Library\nEXPORT DATE: 1 May 2024\n\n{TAGGED[suffix]}")
    assert read_corpus(path).column("journal") == ["Journal of Examples", None]
    assert read_corpus(path, text_column=["TI", "keywords"])[0].endswith("district\nriver; flood")


@pytest.mark.parametrize("suffix", ["ris", "nbib", "ciw"])
def test_an_export_that_was_pasted_from_a_web_page(save, suffix):
    assert_references(read_corpus(save("a.txt", TAGGED[suffix].replace("  - ", "  – ").replace(" ", "\xa0"))))


def test_colour_codes_do_not_hide_a_tag(save):
    assert_references(read_corpus(save("a.txt", RIS.replace("AB  - ", "\x1b[32mAB  - \x1b[0m"))))


def test_the_type_of_a_reference(save):
    assert read_corpus(save("a.txt", RIS)).column("type") == ["JOUR", "BOOK"]


def test_exports_of_several_databases_are_one_table(save, tmp_path):
    for number, content in enumerate(EXPORTS.values()):
        save(f"savedrecs ({number}).txt", content)
    corpus = read_corpus(tmp_path)
    assert (corpus.texts, corpus.column("year")) == (TEXTS * 5, [2015, 2016] * 5)
    assert len(read_corpus(tmp_path, format="text")) == 5


def test_a_model_finds_its_columns_in_another_export(save):
    for preferred, content in ((("title",), WOS_TABS), (("Article Title",), RIS)):
        assert next(stream_corpus(save("a", content), preferred_columns=preferred))[0].endswith("district")


def test_no_ris_record_is_lost_or_merged(save):
    content = "TY - JOUR\nTI - One\nAB - Aims.\nAB - Results.\n\nTY - JOUR\nER -\n2.\nTY - JOUR\nTI - Three\n"
    with pytest.warns(TopicWarning, match="cut short"):
        assert read_corpus(save("a.txt", content)).texts == ["One\nAims. Results.", "", "Three"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ris", RIS.replace("TY  - BOOK\n", ""), "line 14 is outside any RIS record"),
        ("a.ris", "only prose\n", "no RIS record"),
        (
            "a.bib",
            "@book{a, title={x}}\n@book{b,\n title={never closed,\n@book{c, title={y}}",
            "line 2 starts",
        ),
    ],
)
def test_damaged_exports(save, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read_corpus(save(name, content))


def test_latex(save):
    title = r"{\c C}a \v{s}\'{\i}, Stra\ss e: \texttt{x} \& $\alpha$ \$5 {[}1{]} \textbf {b} A\textendash{}B"
    assert (
        read_corpus(save("a.bib", f"@misc{{a, title={{{title}}}}}"))[0] == "Ça ší, Straße: x & α $5 [1] b A–B"
    )


def test_quotes_in_a_web_of_science_table_are_text(save):
    content = 'PT\tAU\tTI\tAB\tPY\nJ\tA\t"Open title\tIt ends so"\t2015\t\n'
    assert read_corpus(save("savedrecs.txt", content)).texts == ['"Open title\nIt ends so"']


def test_scopus_table_is_not_read_by_its_longest_column(save):
    content = f"Title,Year,Source title,Abstract,References\nTeeth,2016,J,They decay,{'cited work ' * 99}\n"
    assert read_corpus(save("scopus.csv", content)).texts == ["Teeth\nThey decay"]


@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
@pytest.mark.parametrize("content", EXPORTS.values(), ids=list(EXPORTS))
def test_a_table_that_holds_an_export_is_a_table(save, name, content):
    file = io.StringIO()
    csv.writer(file).writerows([("id", "text"), (1, f"See:\n{content.strip()}"), (2, "other words")])
    assert len(read_corpus(save(name, file.getvalue()))) == 2


@pytest.mark.parametrize(
    ("year", "day", "expected"),
    [
        (2015, "JAN-FEB", "2015-01"),
        ("2015 Dec 30-2016 Jan 5", None, "2015-12-30"),
        ("2015", "7 March 2015", "2015-03-07"),
        ("2015", "3", "2015-03"),
        ("2015", "03/07/2015", "2015"),
        ("2015", "03/07", "2015"),
        ("2015", "2014/12/01", "2015"),
        (None, "20150307", "2015-03-07"),
        ("2015/00/00", None, "2015"),
        ("in press", None, None),
    ],
)
def test_publication_date(year, day, expected):
    assert publication_date(year, day) == expected
