"""Seeded random networks, written by other tools and read back, whole and damaged."""

import csv
import io
import json
import math
import random
import re
from collections import Counter
from decimal import Decimal

import igraph
import networkx as nx
import pytest

from reliability.errors import CutsetError
from tests.reliability.formats.reading import load

NAMES = [
    *("NA", "001", "1", "1e5", "None", "source", "target", "name", "from;to", "a,b", "a\tb|c"),
    *("=sum", "-1", "'+x", "'quoted'", 'say "hi"', "#1", "#x", "R&D <1>", "[x]", "back\\"),
    *("São Paulo", "東京", "two\nlines", "A long name, that reads like a whole sentence."),
]


def random_graph(rng, names=NAMES):
    graph, nodes = nx.MultiGraph(), rng.sample(names, rng.randint(2, 8))
    for number in range(rng.randint(1, 12)):
        facts = {"capacity": rng.choice([0, 0.1, 2.5, 1250, 10**10, 1e-07, 1.125])}
        link = f"{rng.choice(names)}{number:02}"
        graph.add_edge(*rng.sample(nodes, 2), link=link, **(facts if rng.random() < 0.8 else {}))
    return graph


def as_csv(graph):
    out = io.StringIO()
    rows = [("link", "source", "target", "capacity")]
    rows += [(d["link"], a, b, str(d.get("capacity", ""))) for a, b, d in graph.edges(data=True)]
    csv.writer(out).writerows([re.sub(r"^(?='*[=+@-])", "'", c) for c in row] for row in rows)
    return out.getvalue()


WRITERS = {
    "csv": as_csv,
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph)),
}


def links_of(graph):
    return Counter(
        (d["link"], frozenset((a, b)), Decimal(str(d["capacity"])) if "capacity" in d else None)
        for a, b, d in graph.edges(data=True)
    )


def links_read(net):
    return Counter((link.name, frozenset(link[1:3]), link.capacity) for link in net.links)


@pytest.mark.parametrize("kind", WRITERS)
def test_what_was_written_is_read(kind):
    for seed in range(200):
        graph = random_graph(random.Random(seed))
        assert links_read(load(WRITERS[kind](graph))) == links_of(graph), seed


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", ["gml", "graphml"])
def test_what_igraph_writes(kind, tmp_path):
    for seed in range(40):
        graph = random_graph(random.Random(seed))
        edges = [
            (a, b, d["link"], d.get("capacity", math.nan)) for a, b, d in graph.edges(data=True)
        ]
        written = igraph.Graph.TupleList(edges, edge_attrs=["link", "capacity"])
        written.write(str(tmp_path / "net"), format=kind)
        assert links_read(load((tmp_path / "net").read_bytes())) == links_of(graph), seed


def mutated(data, rng):
    splinters = [b"", b'"', b"[", b"]", b"{}", b",", b"\n", b"\r", b"\0", b"\xff", b"<", b"&#0;"]
    splinters += [b"null", b"-", b"e999", b"'", b"#", b" ", b"\t", rng.randbytes(2)]
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        insert = rng.choice([*splinters, data[other : other + 30]])
        data = data[:at] + insert + data[at + rng.choice([0, 0, 1, 5, 40, len(data)]) :]
    return data


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_is_read_or_refused_in_our_own_words(kind):
    outcomes = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        try:
            net = load(mutated(WRITERS[kind](random_graph(rng)).encode(), rng))
        except CutsetError as error:
            outcomes["refused"] += 1
            said = str(error)
        else:
            outcomes["read"] += 1
            said = "".join([*net.nodes, *(net.link_ids or ()), *map("".join, net.notes)])
        assert b"\0" not in said.encode(), seed
    assert outcomes["read"] and outcomes["refused"]
