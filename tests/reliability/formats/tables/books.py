"""Rows written as the files that spreadsheets save."""

import io
import zipfile

import openpyxl
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def ods(sheets):
    """A cell may be a dict of its attributes, with its text under "text"."""
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            table.addElement(line := TableRow())
            for value in row or [None]:
                line.addElement(_ods_cell(value))
        book.spreadsheet.addElement(table)
    saved = io.BytesIO()
    book.write(saved)
    return saved.getvalue()


def _ods_cell(value):
    if value is None:
        return TableCell()
    if isinstance(value, str):
        value = {"valuetype": "string", "text": value}
    elif not isinstance(value, dict):
        value = {"valuetype": "float", "value": value, "text": str(value)}
    cell = TableCell(**{name: setting for name, setting in value.items() if name != "text"})
    cell.addElement(P(text=value["text"]))
    return cell


def repacked(data, change):
    """The zip with `change(name, content)` applied to each member."""
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return saved.getvalue()
