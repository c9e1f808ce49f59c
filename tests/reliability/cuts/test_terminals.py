from random import Random

import networkx as nx
import pytest

from reliability import CutsetError, count_min_cuts, min_cut, sample_min_cuts
from reliability.cuts import cut
from tests.networks import brute_force, network, random_network


@pytest.mark.parametrize("directed", [False, True])
def test_cuts_between_sets_are_those_between_two_nodes_tied_to_them(directed):
    random = Random(0)
    for _ in range(400):
        net = random_network(random, directed=directed)
        chosen = random.sample(net.nodes, random.randint(2, len(net.nodes)))
        split = random.randint(1, len(chosen) - 1)
        sources, targets = chosen[:split], set(chosen[split:])
        ties = [("s", node, 10**4) for node in sources] + [(node, "t", 10**4) for node in targets]
        tied = network([link[1:4] for link in net.links] + ties, directed)
        value, cuts = brute_force(tied, "s", "t", "capacity")
        counted = count_min_cuts(net, sources, targets, measure="capacity")
        assert (counted.value, counted.count) == (value, len(cuts))
        assert min_cut(net, sources, targets, measure="capacity").links in cuts
        assert set(sample_min_cuts(net, sources, targets, 3, measure="capacity")) <= cuts


@pytest.mark.parametrize(("sources", "targets"), [(["a", "b"], ["b", "c"]), ([], ["c"])])
def test_sides_must_be_filled_and_apart(sources, targets):
    with pytest.raises(CutsetError):
        count_min_cuts(network("a-b, b-c"), sources, targets)


def test_auto_goes_straight_to_the_planar_method_between_wide_sets(monkeypatch):
    monkeypatch.setattr(cut, "PLANAR_EDGES", 0)
    monkeypatch.setattr(cut, "WIDE_TERMINAL", 6)
    grid = list(nx.grid_2d_graph(6, 6).edges)
    sides = [[(row, column) for column in range(6)] for row in (0, 5)]
    for crossing, method in ([], "kaplan-nussbaum"), ([((1, 1), (4, 4))], "flow"):
        net = network(grid + crossing)
        assert min_cut(net, *sides).method == method
        assert min_cut(net, *sides).links == min_cut(net, *sides, method="flow").links
