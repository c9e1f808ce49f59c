from decimal import Decimal
from itertools import permutations
from random import Random

import numpy as np
import pytest

from reliability import CutsetError, cut_tree
from tests.networks import brute_force, network, random_network


def test_bulk_values_and_filtered_pairs_agree_with_brute_force():
    random = Random(0)
    for _ in range(80):
        net = random_network(random)
        tree = cut_tree(net, measure="capacity")
        truth = {e: brute_force(net, *e, "capacity")[0] for e in permutations(net.nodes, 2)}
        assert tree.values(*zip(*truth, strict=True)).tolist() == list(truth.values())
        positions = np.array(list(permutations(range(len(net.nodes)), 2)))
        assert tree.values_at(*positions.T).tolist() == list(truth.values())
        source, most = random.choice(net.nodes), random.choice([0, *truth.values()])
        rows = [[*ends, value] for ends, value in truth.items() if value <= most]
        assert tree.pairs(source, most).values.tolist() == [r for r in rows if r[0] == source]
        assert tree.pairs(max_cut=most).values.tolist() == [r for r in rows if r[0] < r[1]]


def test_values_are_never_floats():
    net = network("a-b 0.1, b-c 2")
    assert cut_tree(net).values("aa", "bc").dtype == np.int64
    assert cut_tree(net, measure="capacity").values("ab", "bc").tolist() == [Decimal("0.1"), 2]
    assert cut_tree(net).values([], []).tolist() == []


@pytest.mark.parametrize(
    ("sources", "targets"), [([0], [3]), ([-1], [0]), ([0.5], [1]), ([1], [1]), ([0, 1], [2])]
)
def test_bad_positions_are_refused(sources, targets):
    with pytest.raises(CutsetError):
        cut_tree(network("a-b, b-c")).values_at(sources, targets)


@pytest.mark.parametrize("most", ["many", "-1", "nan"])
def test_a_bad_max_cut_is_refused(most):
    with pytest.raises(CutsetError, match="max_cut"):
        cut_tree(network("a-b")).pairs(max_cut=most)
