import decimal
from decimal import Decimal

import pytest

from tests.reliability.formats.reading import codes, fact, load, refusal


def column(heading, *cells, separator=",", **options):
    rows = [("source", "target", heading)] + [("a", "b", f'"{cell}"') for cell in cells]
    return load("\n".join(map(separator.join, rows)), **options)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("0.1", "0.1"),
        ("1e3", "1000"),
        ("123456789012345678901234567890.5", "123456789012345678901234567890.5"),
        ("-0", "0"),
        ("10G", "10"),
        ("100 Mbps", "0.1"),
        ("2.5 Gbit/s", "2.5"),
        ("64 kb/s", "0.000064"),
        ("1.6T", "1600"),
        ("25GbE", "25"),
        ("10GBASE-LR", "10"),
        ("1000BASE-T", "1"),
        ("2x10G", "20"),
        ("OC-192c", "9.95328"),
        ("STM-64", "9.95328"),
        ("OC12/STM4", "0.62208"),
        ("2,5 G", "2.5"),
        ("10 000", "10000"),
        ("1,000,000", "1000000"),
        ("1.234,5", "1234.5"),
        ("n/a", None),
        ("", None),
    ],
)
def test_capacities(written, read):
    assert fact(column("capacity", written)) == [read]


@pytest.mark.parametrize(
    "written", ["-1", "NaN", "inf", "1e400", "1e-99999999999999999999", "1 GB/s", "OC3/STM4", "1_0"]
)
def test_bad_capacities_name_their_line(written):
    error = refusal(f"source,target,capacity\na,b,1\n\nb,c,{written}\n")
    assert (error.code, error.where) == ("bad_capacity", "upload.dat, line 4")


def test_the_message_says_what_where_and_how():
    assert str(refusal("source,target,capacity\na,b,10 GB?\n")) == (
        'upload.dat, line 2: capacity "10 GB?" is not a number or a speed such as 10G.'
    )


def test_the_callers_decimal_context_rounds_nothing():
    with decimal.localcontext(prec=2):
        assert fact(column("capacity", "12345 Mbps")) == ["12.345"]
        assert fact(column("availability", "0.12345"), "unavailability") == ["0.87655"]


@pytest.mark.parametrize("heading", ["Capacity (Mbit/s)", "speed_mbps", "bwMbps", "Mbps"])
def test_a_unit_in_the_heading(heading):
    assert fact(column(heading, "100", "1G")) == ["0.1", "1"]


def test_a_unit_in_its_own_column():
    assert fact(load("from,to,speed,speed unit\na,b,100,Mbps\na,b,1,G\n")) == ["0.1", "1"]


@pytest.mark.parametrize("heading", ["weight", "cost", "metric", "distance", "caption"])
def test_other_numbers_are_no_capacity(heading):
    assert fact(column(heading, "5")) == [None]


def test_a_doubtful_column_gives_notes_and_no_error():
    net = column("speed", "10G", "auto")
    assert (fact(net), codes(net)) == (["10", None], ["value_ignored", "capacity_guessed"])


def test_a_label_counts_only_if_it_is_just_a_speed():
    net = column("LinkLabel", "10 Gbps", "OC3 and below", "40", "100m", "e1")
    assert (fact(net), codes(net)) == (["10", None, None, None, None], ["capacity_guessed"])


def test_bare_numbers_beside_units_are_noted():
    assert column("capacity", "10G", "100").notes[0][:2] == ("mixed_units", "line 3")
    assert "mixed_units" in codes(column("capacity", "100", "", default_capacity="1G"))
    assert codes(column("capacity", "10G", "0")) == []


def test_the_column_settles_a_comma_or_else_the_separator_does():
    assert fact(column("capacity", "1,250", "2,5")) == ["1.250", "2.5"]
    assert fact(column("capacity", "1,250", "2.5", separator=";")) == ["1250", "2.5"]
    for separator, read in ((",", "1250"), (";", "1.250")):
        net = column("capacity", "1,250", separator=separator)
        assert (fact(net), codes(net)) == ([read], ["number_guessed"])


def test_the_default_capacity_fills_only_gaps():
    net = column("capacity", "1G", "", default_capacity="100M")
    assert (fact(net), codes(net)) == (["1", "0.1"], ["default_capacity"])


@pytest.mark.parametrize(
    ("heading", "written", "read"),
    [
        ("unavailability", "1e-5", "0.00001"),
        ("unavailability", "0.1%", "0.001"),
        ("unavailability", "1", "1"),
        ("availability", "1", "0"),
        ("availability", "0", "1"),
        ("availability", "0.999", "0.001"),
        ("availability", "99.9", "0.001"),
        ("availability", "99,999 %", "0.00001"),
        ("Availability (%)", "1", "0.99"),
        ("availability", "high", None),
    ],
)
def test_chances(heading, written, read):
    assert fact(column(heading, written), "unavailability") == [read]


@pytest.mark.parametrize(("heading", "written"), [("unavailability", "2"), ("availability", "101")])
def test_impossible_chances(heading, written):
    assert refusal(f"source,target,{heading}\na,b,{written}").code == f"bad_{heading}"


def test_the_assumed_unavailability_stays_apart_from_the_stated():
    net = column("unavailability", "0.5", "", link_unavailability="0.1%")
    assert fact(net, "unavailability") == ["0.5", None]
    assert (net.assumed_unavailability, codes(net)) == (
        Decimal("0.001"),
        ["assumed_unavailability"],
    )


def test_lengths_are_in_kilometres_only_where_the_unit_is_known():
    assert fact(column("length_m", "1500", "2 km"), "length_km") == ["1.5", "2"]
    assert list(column("dist", "12").link_facts) == ["length"]
