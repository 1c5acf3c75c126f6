"""Excel workbooks, through openpyxl, which unlike calamine reads a sheet a row at a time."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate
from typing import Any

from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.formats.office import is_office_file, open_archive
from fpi_topics.corpus.readers.options import Table
from fpi_topics.corpus.readers.tables.grids import Row, read_grid
from fpi_topics.corpus.readers.tables.sheets import choose_sheet
from fpi_topics.errors import InputError, require

_SUFFIXES = (".xlsx", ".xlsm")
# Excel writes a control character, such as the \r of a Windows line end, as _x000D_.
_EXCEL_ESCAPE = re.compile(r"_x00([01][0-9A-Fa-f])_")
# The last row of an Excel sheet. A file that numbers a row beyond it would have us count up to there.
EXCEL_ROWS = 1_048_576


def read_xlsx(file: OpenFile) -> Iterator[Table]:
    """The rows of one sheet. A formula gives the value that Excel last saved for it."""
    openpyxl = require("openpyxl", "excel", "Reading Excel")
    with file.parsed_as("Excel"), open_archive(file, "worksheets/") as (content, packed, unpacked):
        with warnings.catch_warnings():
            # These are about styles and extensions that openpyxl would lose if it saved the workbook.
            warnings.filterwarnings("ignore", module="openpyxl")
            workbook = openpyxl.load_workbook(content, read_only=True, data_only=True)
        with closing(workbook):
            for sheet in workbook.worksheets:
                # Many programs declare the extent wrongly, and openpyxl would stop at it.
                sheet.reset_dimensions()
            visible = {sheet.title: sheet.sheet_state == "visible" for sheet in workbook.worksheets}
            sheet = workbook[
                choose_sheet(
                    visible, lambda title: _sheet_rows(workbook[title], file.name), file.name, file.options
                )
            ]
            yield from read_grid(
                _checked_rows(sheet, file, packed, unpacked), file.name, file.options, is_sheet=True
            )


def _checked_rows(sheet: Any, file: OpenFile, packed: int, unpacked: int) -> Iterator[Row]:
    """A repeated text is stored once, so rows that outgrow the archive are added up before more are read."""
    rows, size = _sheet_rows(sheet, file.name), 0
    for row in rows:
        yield row
        size += row[2]
        if size > unpacked:
            for total in accumulate(length for _, _, length in _sheet_rows(sheet, file.name)):
                file.stream.check_expansion(packed, total)
            break
    yield from rows


def _sheet_rows(sheet: Any, name: str) -> Iterator[Row]:
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > EXCEL_ROWS:
            raise InputError(f"{name} declares more than Excel's limit of {EXCEL_ROWS:,} rows.")
        cells = [_unescape(cell) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] is None:
            cells.pop()
        yield number, cells, sum(len(cell) for cell in cells if isinstance(cell, str))


def _unescape(cell: str) -> str:
    return _EXCEL_ESCAPE.sub(lambda code: chr(int(code[1], 16)), cell).replace("\r\n", "\n")


XLSX = Format(
    "xlsx",
    "table",
    read_xlsx,
    suffixes=_SUFFIXES,
    aliases=("excel",),
    has_signature=lambda file: is_office_file(file, _SUFFIXES, (b"xl/workbook", b"xl/worksheets")),
    is_binary=True,
    packing=3,
)
