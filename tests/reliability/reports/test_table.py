import csv
import io
import json
from decimal import Decimal

import pytest

from reliability.numbers import json_value, plain
from reliability.reports import table as tables
from reliability.reports.table import Count, Table


def as_csv(table):
    return b"".join(table.csv_chunks()).decode()


@pytest.mark.parametrize(
    ("number", "text", "in_json"),
    [
        (Decimal("2.0"), "2", 2),
        (Decimal("0.30"), "0.3", 0.3),
        (Decimal("1E+3"), "1000", 1000),
        (Decimal("1E-7"), "0.0000001", 1e-7),
        (Decimal("0.12345678901234567891"), "0.12345678901234567891", "0.12345678901234567891"),
        (Decimal("Infinity"), "inf", "inf"),
        (2**70, "1180591620717411303424", "1180591620717411303424"),
        (3.0, "3", 3),
        (1 / 3, "0.333333333333", 0.333333333333),
        (2.5e-9, "2.5e-09", 2.5e-9),
    ],
)
def test_numbers_are_plain_and_exact(number, text, in_json):
    assert (plain(number), json_value(number)) == (text, in_json)


def test_text_stays_text_in_a_spreadsheet():
    texts = ["=1+1", "+1", "-x", "@a", "\ta", "\ra", "'=x", "it's", "'tis", 'a,"b"\nc', "é"]
    for text, guarded in zip(texts, [True] * 7 + [False] * 4, strict=True):
        written = as_csv(Table.of_rows(["name", "number"], [(text, -1)]))
        assert list(csv.reader(io.StringIO(written, newline="")))[1] == ["'" * guarded + text, "-1"]


def test_a_huge_count_is_whole_in_every_form():
    table = Table.of_rows(["cuts"], [(Count(2**15_000),), (Count(2),)])
    digits = as_csv(table).split()[1]
    assert Decimal(digits) == 2**15_000
    assert json.loads(b"".join(table.json_chunks())) == [{"cuts": digits}, {"cuts": "2"}]
    assert table.to_pandas().cuts.tolist() == [2**15_000, 2]


@pytest.mark.parametrize("rows", [0, 1, 7])
def test_blocks_join_up(rows, monkeypatch):
    monkeypatch.setattr(tables, "BLOCK_ROWS", 3)
    table = Table.of_rows(["a", "b"], [(row, None) for row in range(rows)])
    assert as_csv(table) == "a,b\r\n" + "".join(f"{row},\r\n" for row in range(rows))
    assert json.loads(b"".join(table.json_chunks())) == [{"a": a, "b": None} for a in range(rows)]
    assert table.to_pandas().a.tolist() == list(range(rows))
