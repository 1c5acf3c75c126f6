import io
import sys

import docx
import pypdf
import pytest
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject

from fpi_topics.corpus import limits, read_corpus
from fpi_topics.errors import InputError, MissingExtraError, TopicWarning


def pdf(*lines):
    def entries(**values):
        return DictionaryObject({NameObject(f"/{key}"): value for key, value in values.items()})

    writer, file, content = pypdf.PdfWriter(), io.BytesIO(), DecodedStreamObject()
    page = writer.add_blank_page(300, 300)
    font = entries(Type=NameObject("/Font"), Subtype=NameObject("/Type1"), BaseFont=NameObject("/Helvetica"))
    page[NameObject("/Resources")] = entries(Font=entries(F1=font))
    content.set_data(
        f"BT /F1 12 Tf 14 TL 10 280 Td {' T* '.join(f'({line}) Tj' for line in lines)} ET".encode()
    )
    page.replace_contents(content)
    writer.write(file)
    return file.getvalue()


def test_word_and_pdf_in_a_folder(save, tmp_path):
    document = docx.Document()
    document.add_paragraph("A café ").add_run("story").bold = True
    document.add_table(1, 1).cell(0, 0).text = "in a table"
    document.add_paragraph("the\tend")
    document.save(tmp_path / "a.docx")
    save("b.pdf", pdf("The govern-", "ment fell"))
    save("c.txt", "plain")
    assert read_corpus(tmp_path).texts == [
        "A café story\nin a table\nthe end",
        "The government fell",
        "plain",
    ]


def test_scans_and_damaged_documents_keep_their_rows(save, tmp_path):
    for name, content in {"a.pdf": pdf(), "b.pdf": pdf("cut")[:60], "c.docx": b"PK", "d.txt": "x"}.items():
        save(name, content)
    with pytest.warns(TopicWarning, match=r"'a\.pdf', 'b\.pdf', 'c\.docx'"):
        assert read_corpus(tmp_path).texts == ["", "", "", "x"]


def test_missing_library_names_the_extra(save, tmp_path, monkeypatch):
    save("a.pdf", pdf("text"))
    monkeypatch.setitem(sys.modules, "pypdf", None)
    with pytest.raises(MissingExtraError, match="'documents' extra"):
        read_corpus(tmp_path)


def test_truncated_file(save):
    with pytest.raises(InputError, match="Cannot read"):
        read_corpus(save("a.pdf", pdf("x")[:200]))


def test_word_file_over_the_size_of_a_document(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_CHARACTERS", 100)
    document = docx.Document()
    document.add_paragraph("word " * 30)
    document.save(tmp_path / "a.docx")
    with pytest.raises(InputError, match="limit of 100 characters"):
        read_corpus(tmp_path / "a.docx")


def test_pdf_whose_page_is_a_bomb(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 100_000)
    writer = pypdf.PdfWriter(io.BytesIO(pdf("a" * 2_000_000)))
    writer.pages[0].compress_content_streams()
    writer.write(tmp_path / "a.pdf")
    with pytest.raises(InputError, match="500 times"):
        read_corpus(tmp_path / "a.pdf")


def test_pdf_that_is_encrypted_but_opens_without_a_password(save, tmp_path, monkeypatch):
    writer = pypdf.PdfWriter(clone_from=io.BytesIO(pdf("open to all")))
    writer.encrypt("", "owner", algorithm="AES-128")
    writer.write(tmp_path / "a.pdf")
    assert read_corpus(tmp_path).texts == ["open to all"]

    def without_ciphers(source):
        raise pypdf.errors.DependencyError("cryptography is required")

    monkeypatch.setattr(pypdf, "PdfReader", without_ciphers)
    with pytest.raises(MissingExtraError, match="cryptography"):
        read_corpus(tmp_path)
