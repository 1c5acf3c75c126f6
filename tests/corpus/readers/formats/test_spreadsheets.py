import datetime
import gzip
import io
import zipfile
from xml.sax.saxutils import escape

import pytest
import xlwt

from fpi_topics.corpus import limits, read_corpus
from fpi_topics.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def xls(**sheets):
    book, file, day = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, *[day] * isinstance(cell, datetime.date))
    book.save(file)
    return file.getvalue()


def ods(row_attribute="", **sheets):
    def cell(value):
        if isinstance(value, str):
            lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in value.split("\n"))
            return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'
        kind, name = ("date", "date-value") if isinstance(value, datetime.date) else ("float", "value")
        return f'<table:table-cell office:value-type="{kind}" office:{name}="{value}"/>'

    tables = "".join(
        f'<table:table table:name="{title}">'
        + "".join(
            f"<table:table-row {row_attribute}>{''.join(map(cell, row))}</table:table-row>" for row in rows
        )
        + "</table:table>"
        for title, rows in sheets.items()
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return file.getvalue()


@pytest.mark.parametrize("make", [xls, ods])
def test_sheet(save, records, assert_clean, make):
    rows = [["Reviews"], list(records[0]), *(list(record.values()) for record in records)]
    content = make(cover=[["Our survey"]], blank=[], data=rows)
    for name, saved in {
        f"a.{make.__name__}": content,
        "export": content,
        "a.gz": gzip.compress(content),
    }.items():
        assert_clean(read_corpus(save(name, saved)))
    with pytest.raises(InputError, match="Cannot read"):
        read_corpus(save(f"cut.{make.__name__}", content[:600]))


@pytest.mark.parametrize("make", [xls, ods])
def test_web_of_science_workbook(save, make):
    names = ["Article Title", "Abstract", "Publication Year", "Date of Export"]
    corpus = read_corpus(
        save("savedrecs", make(a=[names, ["Teeth", "Decay", 2015, datetime.date(2024, 5, 1)]]))
    )
    assert (corpus.texts, repr(corpus.column("Publication Year"))) == (["Teeth\nDecay"], "[2015]")
    assert (corpus.column("year"), corpus.column(names[3])) == ([2015], [datetime.datetime(2024, 5, 1)])


def test_text_under_the_name_of_a_workbook(save, as_csv, assert_clean):
    assert_clean(read_corpus(save("a.xls", as_csv(delimiter="\t"))))
    with pytest.raises(InputError, match="web page"):
        read_corpus(save("a.xls", "<html><table><tr><td>text</td></tr></table>"))


def test_a_repeated_row_is_held_to_the_limit(save, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 1_000_000)
    with pytest.raises(InputError, match="500 times"):
        read_corpus(save("a.ods", ods('table:number-rows-repeated="5000"', a=[["word " * 400]])))
