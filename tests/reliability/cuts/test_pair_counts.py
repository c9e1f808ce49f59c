import threading
from collections import Counter
from itertools import combinations, permutations
from random import Random

import networkx as nx
import pytest

from reliability import Topology, analyze, count_min_cuts, critical_links, threads
from tests.networks import brute_force, disjoint_paths, network, random_network


def check_reports(analysis, truth):
    """`truth` has, by pair, the value, the number of cuts and the cuts through each link."""
    rows = list(analysis.table("counts").rows())
    assert {row[:2]: row[2:4] for row in rows} == {ends: own[:2] for ends, own in truth.items()}
    assert len(rows) == len(truth)
    assert rows == sorted(rows, key=lambda row: (row[2], -row[3]))
    pairs, score = Counter(), Counter()
    for _, count, through in truth.values():
        pairs.update(through.keys())
        score.update({link: cuts / count for link, cuts in through.items()})
    links = list(analysis.table("critical-links").rows())
    assert {row[0]: row[3] for row in links} == pairs
    assert {row[0]: row[4] for row in links} == pytest.approx(score, rel=1e-10)


def by_brute_force(net, pairs, measure):
    truth = {}
    for ends in pairs:
        value, cuts = brute_force(net, *ends, measure)
        truth[ends] = value, len(cuts), Counter(link for cut in cuts for link in cut)
    return truth


def one_by_one(net, pairs):
    counts = {ends: count_min_cuts(net, *ends) for ends in pairs}
    return {e: (own.value, own.count, critical_links(net, *e)) for e, own in counts.items()}


@pytest.mark.parametrize("measure", ["links", "capacity"])
def test_all_pairs_and_named_pairs_agree_with_brute_force(measure):
    random = Random(measure)
    for _ in range(200):
        net = random_network(random)
        truth = by_brute_force(net, combinations(net.nodes, 2), measure)
        check_reports(analyze(net, measure=measure, samples=0), truth)
        named = random.sample(list(truth), random.randint(1, len(truth)))
        analysis = analyze(net, measure=measure, pairs=named, samples=0)
        check_reports(analysis, {ends: truth[ends] for ends in named})


def test_all_one_way_pairs_agree_with_brute_force():
    random = Random(0)
    for _ in range(60):
        net = random_network(random, 6, directed=True)
        truth = by_brute_force(net, permutations(net.nodes, 2), "capacity")
        check_reports(analyze(net, measure="capacity", pairs="all"), truth)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(12),
        nx.circular_ladder_graph(9),
        nx.grid_2d_graph(4, 5),
        nx.ring_of_cliques(5, 4),
        nx.random_regular_graph(3, 24, 1),
        nx.random_regular_graph(4, 20, 2),
        nx.gnm_random_graph(30, 38, 3),
        nx.MultiGraph([*nx.cycle_graph(9).edges] * 2),
    ],
    ids=str,
)
def test_all_pairs_at_once_equal_each_pair_alone(graph):
    net = Topology.from_networkx(graph)
    check_reports(analyze(net), one_by_one(net, combinations(net.nodes, 2)))


def test_all_pairs_keep_counts_beyond_64_bits():
    links = [link[1:3] for link in disjoint_paths(70, 2).links]
    net = network([*links, *[("t", "u")] * 70])
    analysis = analyze(net, samples=0)
    check_reports(analysis, one_by_one(net, combinations(net.nodes, 2)))
    assert max(analysis["counts"].cut_count) == 2**70 + 1


def test_the_number_of_threads_changes_no_byte(monkeypatch):
    net = Topology.from_networkx(nx.connected_watts_strogatz_graph(190, 3, 0.3, seed=1))
    written = []
    for count in 1, 4:
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        tables = analyze(net).tables
        written.append([b"".join(table.csv_chunks()) for table in tables.values()])
    assert written[0] == written[1]


def test_a_cancel_stops_the_threads(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)

    def endless(item, watch):
        while True:
            watch("", 0)

    def cancel():
        raise InterruptedError

    before = threading.active_count()
    with pytest.raises(InterruptedError):
        list(threads.in_order(endless, range(9), cancel))
    assert threading.active_count() == before
