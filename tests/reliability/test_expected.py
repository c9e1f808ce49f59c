"""Real networks against the answers of other tools."""

import csv
from functools import cache
from importlib.resources import files

import pytest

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


@pytest.mark.parametrize(
    ("name", "total"), [("20161101.as-rel.txt.bz2", 451544), ("20250901.as-rel2.txt.bz2", 1101831)]
)
def test_the_internet_s_cut_trees(corpus, name, total):
    assert (
        reliability.cut_tree(reliability.read(corpus / "caida" / name)).edges.weights.sum() == total
    )


def test_the_world_backbone_s_cut_tree():
    world = reliability.read(str(files("topohub") / "data" / "backbone" / "world.json"))
    assert reliability.cut_tree(world).edges.weights.sum() == 10091
