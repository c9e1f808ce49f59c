"""Real networks against the answers of other tools."""

import csv
from functools import cache

import reliability

read = cache(reliability.read)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_single_pairs(corpus, expected):
    pairs = rows(expected / "pairs.csv")
    assert pairs
    for row in pairs:
        counted = reliability.count_min_cuts(
            read(corpus / row["file"]), row["source"], row["target"]
        )
        assert (counted.value, counted.count) == (int(row["min_cut"]), int(row["cut_count"])), row


def test_whole_networks(corpus, expected):
    networks = rows(expected / "networks.csv")
    assert networks
    for row in networks:
        analysis = reliability.analyze(read(corpus / row["file"]), pairs="all")
        found = {
            **dict(analysis.table("summary").rows()),
            "file": row["file"],
            "tree_weight_sum": analysis["tree"].min_cut.sum(),
            "min_cut_sum": analysis["pairs"].min_cut.sum(),
            "cut_count_sum": analysis["counts"].cut_count.sum(),
        }
        assert {name: str(found[name]) for name in row} == row
        assert analysis["counts"].min_cut.sum() == found["min_cut_sum"]
