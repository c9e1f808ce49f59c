import json
import random
from collections import Counter

import pytest

from reliability.errors import CutsetError
from reliability.formats.registry import identify
from reliability.formats.source import Source
from tests.reliability.formats.reading import ends, load
from tests.reliability.formats.tools.writers import (
    WRITERS,
)

NAMES = [
    "NA",
    "001",
    "1e5",
    "no",
    "null",
    "São Paulo",
    "東京",
    "R&D <1>",
    'say "x"',
    "a,b",
    "#7",
    "%41",
]
EVERY_WRITER = pytest.mark.parametrize(
    ("name", "write"), WRITERS, ids=[write.__name__ for _, write in WRITERS]
)
ODD_VALUES = [None, True, 0, -1.5, "", "x", [], [[]], [None], {}, {"id": {}}]


def random_network(rng):
    names = rng.sample(NAMES, rng.randint(2, len(NAMES)))
    pairs = [tuple(rng.sample(range(len(names)), 2)) for _ in range(rng.randint(1, 15))]
    return names, pairs


def outcome(content, **options):
    """Any exception but our own fails the test."""
    try:
        return "read" if load(content, **options).nodes else "empty"
    except CutsetError as error:
        return "refused" if error.message.endswith(".") else error.message


def mutated(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.choice([0, 1, 1, 5, 40])
    other = rng.randrange(len(data))
    insert = rng.choice(
        [b"", rng.randbytes(1), data[other : other + 20], *(bytes([c]) for c in b'"<[{:&*\n')]
    )
    return data[:start] + insert + data[end:]


def slots(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from slots(value[key])


@EVERY_WRITER
def test_random_networks_read_back(name, write):
    for seed in range(25):
        names, pairs = random_network(random.Random(seed))
        content = write(names, pairs)
        assert identify(Source(content.encode()), None).name == name
        written = Counter(frozenset((names[a], names[b])) for a, b in pairs)
        assert Counter(map(frozenset, ends(load(content)))) == written, seed


@EVERY_WRITER
def test_the_way_a_file_is_saved_changes_nothing(name, write):
    content = write(*random_network(random.Random(1)))
    windows = content.replace("\n", "\r\n")
    for saved in windows.encode("utf-8-sig"), windows.encode("utf-16"), f"\n\n{content}\n\n":
        assert load(saved).links == load(content).links


@EVERY_WRITER
def test_mutated_files_raise_only_our_error(name, write):
    rng = random.Random(name)
    data = write(*random_network(rng)).encode()
    outcomes = {
        outcome(mutated(data, rng), input_format=rng.choice([name, None])) for _ in range(150)
    }
    assert "refused" in outcomes and outcomes <= {"read", "refused"}


@pytest.mark.parametrize(
    ("name", "write"), [each for each in WRITERS if each[0] in ("netbox", "batfish", "netjson")]
)
def test_a_value_of_the_wrong_type_anywhere_raises_only_our_error(name, write):
    document, outcomes = json.loads(write(["a", "b"], [(0, 1)])), set()
    for holder, key in list(slots(document)):
        original = holder[key]
        for holder[key] in ODD_VALUES:
            outcomes.add(outcome(json.dumps(document), input_format=name))
        holder[key] = original
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("name", sorted({name for name, _ in WRITERS}))
def test_a_forced_format_refuses_other_content(name):
    others = [write(["a", "b"], [(0, 1)]) for other, write in WRITERS if other != name]
    junk = [
        # NetBox has a CSV form too, so there a table of links is not other content.
        "termination_a_id,termination_b_id\n1,2\n" if name == "netbox" else "source,target\na,b\n",
        "[]",
        "{}",
        "[1, 2]",
        "<a/>",
        "[" * 5000,
        b"\x00\x01\xff" * 9,
        "",
    ]
    assert {outcome(content, input_format=name) for content in others + junk} == {"refused"}
