"""Decodes a workbook in a process of its own: `python sheet_process.py MEMORY SHEET FILE`.

calamine lays each sheet out as a full rectangle and aborts when that does not fit, so a few
stray cells in a tiny file could end the caller. Here they only exhaust this process's allowance.
The script imports nothing of Cutset, which keeps its start quick.
"""

import datetime
import json
import sys
from contextlib import suppress
from decimal import Decimal
from typing import Any

OUT_OF_MEMORY = 3


def shown(value: object) -> str:
    """A cell as a spreadsheet shows it by default: to 15 digits, and 1 rather than 1.0."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        return f"{Decimal(f'{value:.15g}'):f}"
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def _cells(sheet: Any) -> dict[str, Any]:
    """The sheet by columns, with each run of empty rows shortened to one."""
    top, left = sheet.start or (0, 0)
    rows: list[list[str]] = []
    places: list[int] = []
    in_gap = True
    for place, row in enumerate(sheet.to_python(), top + 1):
        empty = row.count("") == len(row)
        if not (empty and in_gap):
            rows.append(list(map(shown, row)))
            places.append(place)
        in_gap = empty
    merged = [
        (first[0] + 1, last[0] + 1, first[1] - left)
        for first, last in sheet.merged_cell_ranges or ()
        if last[0] > first[0]
    ]
    columns = list(zip(*rows, strict=True))
    return {"left": left, "places": places, "columns": columns, "merged": merged}


def _decode(path: str, wanted: str) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_path(path)
    names = book.sheet_names
    chosen = [at for at, name in enumerate(names) if name.strip().casefold() == wanted.casefold()]
    chosen = chosen or [at for at in range(len(names)) if wanted in ("", str(at + 1))]
    sheets = [
        {"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}
        | _cells(book.get_sheet_by_index(at))
        for at in chosen
        if (about := book.sheets_metadata[at]).typ == SheetTypeEnum.WorkSheet
    ]
    return {"names": names, "sheets": sheets}


def main() -> None:
    memory, wanted = int(sys.argv[1]), json.loads(sys.argv[2])
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # A lower limit may already be in force, and macOS refuses this one.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        sys.stdout.write(json.dumps(_decode(sys.argv[3], wanted)))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    main()
