"""Seeded properties of the research formats and the graph languages."""

import random

import pytest

from reliability.errors import CutsetError
from reliability.formats import graphs, research
from reliability.formats.source import Source
from tests.reliability.formats.reading import ends, fact, load
from tests.reliability.formats.research.writers import (
    WRITERS,
    caida,
    lines,
    rocketfuel,
    rocketfuel_cch,
)

each_writer = pytest.mark.parametrize("write", WRITERS)
SPLICES = ["", "\n", " ", "-1", "0", "9" * 30, "é", "\xa0", "²", *'"(){}[]<>|:,#%=']


def topology(rng):
    nodes = range(1, rng.randint(2, 12) + 1)
    sizes = (rng.choice([1, 40, 10**9 + 7]) for _ in range(rng.randint(1, 20)))
    return nodes, [(*sorted(rng.sample(nodes, 2)), size) for size in sizes]


def outcome(content, **options):
    """Any other exception fails the test."""
    try:
        return "read" if load(content, **options).nodes else "empty"
    except CutsetError as error:
        return "refused" if error.message and error.where else "unexplained"


@each_writer
def test_what_is_written_is_read_back(write):
    rng = random.Random(1)
    for _ in range(30):
        nodes, links = topology(rng)
        text = write(nodes, links).replace("\n", rng.choice(["\n", "\r\n", " \n", "\r"]))
        net = load(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
        found = [sorted(int(end.removeprefix("Relay,+MD")) for end in pair) for pair in ends(net)]
        sized = write not in (caida, rocketfuel, rocketfuel_cch)
        assert sorted(zip(found, fact(net), strict=True)) == sorted(
            ([a, b], str(c) if sized else None) for a, b, c in links
        )
        assert len(net.nodes) == len(nodes) or write in (caida, rocketfuel)


@each_writer
def test_a_mutated_file_is_read_or_refused(write):
    rng, seen = random.Random(2), set()
    for _ in range(150):
        text = write(*topology(rng))
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice(SPLICES) + text[at + rng.choice([0, 1, 5, 9999]) :]
        seen.add(outcome(text, input_format=rng.choice([None, WRITERS[write]])))
    assert seen == {"read", "refused"}


@pytest.mark.parametrize("name", sorted(set(WRITERS.values())))
def test_a_forced_format_refuses_the_others(name):
    sample = topology(random.Random(3))
    others = [write(*sample) for write, own in WRITERS.items() if own != name]
    others += ["", "#", "%", "[]", "<a/>", "source,target\na,b\n", b"\x89PNG\0\0\1"]
    assert {outcome(content, input_format=name) for content in others} == {"refused"}


@pytest.mark.parametrize("separator", [" ", "\t", ",", "|"])
def test_plain_lists_of_links_are_never_claimed(separator):
    rng = random.Random(4)
    for _ in range(300):
        _, links = topology(rng)
        prefix, width = rng.choice(["", "", "r", "c", "p", "graph"]), rng.randint(2, 3)
        rows = [(f"{prefix}{b}", f"{prefix}{a}", str(c)) for a, b, c in links]
        rows += [(b, a, c) for a, b, c in rows] * rng.randint(0, 1)
        rows[:0] = [("graph", "nodes", "label")] * rng.randint(0, 1)
        source = Source(lines(separator.join(row[:width]) for row in rows).encode())
        formats = (*research.FORMATS, *graphs.FORMATS)
        assert [each.name for each in formats if each.recognises(source)] == []
