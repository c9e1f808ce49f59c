"""Random topologies through each way of saving a table, and damaged files."""

import csv
import io
import random

import pytest

from reliability.errors import CutsetError
from tests.reliability.formats.reading import ends, fact, load
from tests.reliability.formats.tables.books import ods, repacked, xlsx

NAMES = ["NA", "001", "1e5", "Zürich", "São Paulo", "a,b", "x;y", 'q"r', "O'Hare", "r-1", "7"]
HEADERS = [("source", "target"), ("A-End", "Z-End"), ("Site A", "Site B"), ("Node", "Peer")]


def random_links(rng):
    nodes = rng.sample(NAMES, rng.randint(4, len(NAMES)))
    pairs = [(a, b) for at, a in enumerate(nodes) for b in nodes[at + 1 :]]
    chosen = sorted(rng.sample(range(len(pairs)), rng.randint(3, len(pairs))))
    return nodes, [(*pairs[at], rng.choice([2, 40, 2.5, 100])) for at in chosen]


def as_list(rng, nodes, links):
    titles = rng.choice([[], [("Backbone links",), ()]])
    return [*titles, (*rng.choice(HEADERS), "Capacity"), *links, *[()] * rng.randint(0, 2)]


def as_matrix(rng, nodes, links):
    cells = {(a, b): capacity for a, b, capacity in links}
    if rng.random() < 0.5:
        cells |= {(b, a): capacity for a, b, capacity in links}
    blank = rng.choice([0, None])
    return [(None, *nodes), *((a, *(cells.get((a, b), blank) for b in nodes)) for a in nodes)]


def as_text(rng, rows):
    separator, text = rng.choice(",;\t|"), io.StringIO()
    if separator == ";":
        rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
    line_end = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


SAVERS = {
    "text": (as_text, 100),
    "xlsx": (lambda rng, rows: xlsx({"S": rows}), 4),
    "ods": (lambda rng, rows: ods({"S": rows}), 4),
}


@pytest.mark.parametrize("shape", [as_list, as_matrix])
@pytest.mark.parametrize("kind", SAVERS)
def test_random_topologies_read_back(kind, shape):
    save, runs = SAVERS[kind]
    for seed in range(runs):
        rng = random.Random(seed)
        nodes, links = random_links(rng)
        net = load(save(rng, shape(rng, nodes, links)))
        found = [(*pair, float(size)) for pair, size in zip(ends(net), fact(net), strict=True)]
        assert found == links, seed


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        insert = rng.choice([b"", b",", b"\n", b'"', b"0", b"\r", b"#", b" ", rng.randbytes(1)])
        data[at : at + rng.choice([0, 1, 1, 5])] = insert
    return bytes(data)


def outcome(data, **options):
    try:
        return "read" if load(data, **options).nodes else "empty"
    except CutsetError:
        return "refused"


TEXTS = [
    b",a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n",
    b"0 1 0\n1 0 1\n0 1 0\n",
    b"A End,,Z End,,Speed\nDevice,Port,Device,Port,\na,1,b,1,10G\nb,2,c,1,1G\n",
    b"ID,Device A,Termination A,Device B,Termination B\n1,a,e1,b,e1\n2,b,e2,,C: Termination A\n",
    b"a b {'capacity': 10}\nb c {}\n",
    b"a,e1,b,e2,10\nb,e3,c,e4,40\n",
]
OPTIONS = [{}, {}, {"input_format": "matrix"}, {"source_column": "3", "capacity_column": "B"}]


@pytest.mark.parametrize("text", TEXTS)
def test_mutated_text_raises_only_our_error(text):
    rng = random.Random(0)
    found = {outcome(mutated(rng, text), **rng.choice(OPTIONS)) for _ in range(200)}
    assert found == {"read", "refused"}


@pytest.mark.parametrize("save", [xlsx, ods])
def test_mutated_workbooks_raise_only_our_error(save):
    rng, data = random.Random(0), save({"S": [("from", "to"), ("a", "b"), ("b", 3)]})

    def damage(name, content):
        return mutated(rng, content) if name.endswith(("sheet1.xml", "content.xml")) else content

    files = [mutated(rng, data) for _ in range(10)] + [repacked(data, damage) for _ in range(8)]
    assert set(map(outcome, files)) <= {"read", "refused"}
