import pytest

from reliability.formats import limits
from tests.reliability.formats.reading import codes, ends, fact, load, refusal
from tests.reliability.formats.tables.books import ods, repacked, xlsx

LINKS = [("From", "To", "Capacity"), ("a", "b", 10), ("b", "c", 2.5)]
ENDS = [("a", "b"), ("b", "c")]
each_kind = pytest.mark.parametrize("save", [xlsx, ods])


@each_kind
def test_a_table_under_a_title_away_from_a1_on_a_later_sheet(save):
    table = [(), (None, "Backbone"), (), *((None, None, *row) for row in LINKS)]
    sites = [("City", "Country"), ("a", "x"), ("b", "y")]
    net = load(save({"Cover": [("Plan",)], "Sites": sites, "Links": table}))
    assert (ends(net), fact(net)) == (ENDS, ["10", "2.5"])
    assert 'Left out "Cover", "Sites"' in net.notes[0].message


@each_kind
def test_numbers_read_as_they_are_shown(save):
    net = load(save({"S": [LINKS[0], (1.0, "001", 0.1 + 0.2), (1, 20000000000.0, 1e-7)]}))
    assert (net.nodes, fact(net)) == (("1", "001", "20000000000"), ["0.3", "0.0000001"])


def test_percent_and_padded_formats():
    def format_cells(book):
        book["S"]["A2"].number_format, book["S"]["C2"].number_format = "000", "0.0%"

    header = ("source", "target", "Availability (%)")
    padded = {"valuetype": "float", "value": 7, "text": "007"}
    percent = {"valuetype": "percentage", "value": 0.9995, "text": "100.0%"}
    for data in (
        xlsx({"S": [header, (7, "b", 0.9995)]}, format_cells),
        ods({"S": [header, (padded, "b", percent)]}),
    ):
        net = load(data)
        assert (net.nodes, fact(net, "unavailability")) == (("007", "b"), ["0.0005"])


def test_merged_headings_and_a_device_merged_down_its_ports():
    def merge(book):
        for cells in "A1:B1", "C1:D1", "E1:E2", "A3:A4":
            book["S"].merge_cells(cells)

    rows = [("A End", None, "Z End", None, "Speed"), ("Device", "Port", "Device", "Port")]
    rows += [("a", 1, "b", 1, "10G"), (None, 2, "c", 1, "1G"), ("b", 1, "a", 1, "10G")]
    net = load(xlsx({"S": rows}, merge))
    assert (ends(net), fact(net)) == ([("a", "b"), ("a", "c")], ["10", "1"])


def test_a_link_that_recurs_on_another_sheet_counts_once():
    header = LINKS[0][:2]
    second = [header, ("b", "a"), ("c", "d"), ("c", "d")]
    net = load(xlsx({"One": [header, *ENDS], "Two": second}))
    assert ends(net) == [*ENDS, ("c", "d"), ("c", "d")]
    assert "repeated_on_sheets" in codes(net)


def test_ports_tell_apart_the_cables_of_two_sheets():
    header = ("Source", "Port", "Destination", "Port")
    second = [header, ("b", 2, "a", 1), ("a", 3, "b", 4)]
    assert load(xlsx({"One": [header, ("a", 1, "b", 2)], "Two": second})).link_count == 2


def test_hidden_sheets_and_demands_are_not_links():
    other = [("source", "target"), ("a", "c")]

    def hide(book):
        book["Old"].sheet_state = "hidden"

    data = xlsx({"Demands": other, "Links": LINKS, "Old": other}, hide)
    assert ends(load(data)) == ENDS
    assert ends(load(data, sheet="old")) == ends(load(data, sheet="1")) == [("a", "c")]
    assert '"Demands", "Links", "Old"' in refusal(data, sheet="4").message


def test_letters_count_from_column_a_and_errors_name_the_cell_row():
    data = xlsx({"S": [(), *((None, *row) for row in [*LINKS, ("c", "d", "fast")])]})
    error = refusal(data, source_column="C", target_column="B")
    assert (error.code, error.where) == ("bad_capacity", 'upload.dat, sheet "S", row 5')


def test_a_stray_cell_in_the_far_corner_is_refused():
    data = xlsx({"S": LINKS}, lambda book: book["S"].cell(1048576, 16384, "x"))
    assert refusal(data).code == "too_large"


def test_ods_repeat_counts_are_bounded():
    def repeat(name, content):
        row, cell = b"<table:table-row", b"<table:table-cell"
        content = content.replace(row, row + b' table:number-rows-repeated="300000"')
        return content.replace(cell, cell + b' table:number-columns-repeated="5000"')

    assert refusal(repacked(ods({"S": LINKS}), repeat)).code == "too_large"


def test_the_limit_applies_to_the_unpacked_workbook(monkeypatch):
    data = xlsx({"S": LINKS})
    monkeypatch.setattr(limits, "MAX_BYTES", len(data) + 1)
    assert refusal(data).code == "too_large"


def test_damaged_encrypted_and_mislabelled_workbooks():
    assert refusal(xlsx({"S": LINKS})[:-100]).code == "bad_archive"
    cut_short = repacked(xlsx({"S": LINKS}), lambda name, content: content[:-20])
    assert refusal(cut_short).code == "bad_workbook"
    locked = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le")
    assert refusal(locked).code == "encrypted_file"
    assert refusal("a,b\n", input_format="xlsx").code == "unknown_format"


def test_the_old_binary_format_reads_as_the_new(corpus):
    old, new = (load((corpus / f"tables/coronet-global.{x}").read_bytes()) for x in ("xls", "xlsx"))
    assert (ends(old), old.link_count) == (ends(new), 136)
