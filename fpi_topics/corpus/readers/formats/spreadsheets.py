"""Old Excel workbooks and OpenDocument spreadsheets, through python-calamine."""

from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time
from itertools import accumulate
from typing import Any

from fpi_topics.corpus.limits import check_parsed_whole
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.formats.office import open_archive
from fpi_topics.corpus.readers.options import Table
from fpi_topics.corpus.readers.tables.grids import Row, read_grid
from fpi_topics.corpus.readers.tables.sheets import choose_sheet
from fpi_topics.errors import require

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
# The record with which a workbook begins, and the name of its stream in an old Office file.
_WORKBOOK_MARKS = (b"\x09\x08\x10\x00\x00\x06\x05\x00", "Workbook\0".encode("utf-16-le"))


def read_spreadsheet(file: OpenFile) -> Iterator[Table]:
    """The rows of one sheet. The workbook is parsed whole."""
    calamine = require("python_calamine", "excel", "Reading .xls and .ods files")
    with file.parsed_as("a spreadsheet"):
        if file.stream.head.startswith(b"PK"):
            with open_archive(file) as (content, _, _):
                workbook = calamine.CalamineWorkbook.from_filelike(content)
        else:
            check_parsed_whole(file.stream.least_size, file.name)
            source = file.stream.seekable()
            with source if hasattr(source, "read") else source.open("rb") as content:
                workbook = calamine.CalamineWorkbook.from_filelike(content)
        with closing(workbook):
            sheets = [
                sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            visible = {sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible for sheet in sheets}
            title = choose_sheet(visible, lambda title: _rows(workbook, title), file.name, file.options)
            # A repeated text is stored once, so the size of the file does not show what the rows come to.
            for total in accumulate(size for _, _, size in _rows(workbook, title)):
                file.stream.check_expansion(file.stream.least_size, total)
            yield from read_grid(_rows(workbook, title), file.name, file.options, is_sheet=True)


def _rows(workbook: Any, title: str) -> Iterator[Row]:
    sheet = workbook.get_sheet_by_name(title)
    for number, row in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        cells = list(map(_value, row))
        while cells and cells[-1] is None:
            cells.pop()
        yield number, cells, sum(len(cell) for cell in cells if isinstance(cell, str))


def _value(cell: Any) -> Any:
    """A cell in the type that it has in an xlsx file."""
    if isinstance(cell, str):
        return cell.replace("\r\n", "\n") or None
    if type(cell) is date:
        return datetime.combine(cell, time())
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _is_xls(file: OpenFile) -> bool:
    head = file.stream.head
    if not head.startswith(_OLD_OFFICE) or file.suffix in (".doc", ".ppt", ".msg"):
        return False
    return file.suffix == ".xls" or any(mark in head for mark in _WORKBOOK_MARKS)


def _is_ods(file: OpenFile) -> bool:
    head = file.stream.head
    return head.startswith(b"PK\x03\x04") and (
        file.suffix == ".ods" or b"opendocument.spreadsheet" in head[:200]
    )


XLS = Format("xls", "table", read_spreadsheet, suffixes=(".xls",), has_signature=_is_xls, is_binary=True)
ODS = Format(
    "ods", "table", read_spreadsheet, suffixes=(".ods",), has_signature=_is_ods, is_binary=True, packing=3
)
