"""Which records are links: mirrors, cables that carry no data, exclusions and typos."""

import json
from collections import Counter
from random import Random

import pytest

from tests.reliability.formats.reading import codes, ends, fact, load, refusal


def records(*links):
    """Node-link JSON from texts such as `a:eth1 b:eth2 status=planned`."""
    written = []
    for link in links:
        source, target, *more = link.split()
        record = dict(pair.split("=") for pair in more)
        for role, end in ("source", source), ("target", target):
            record[role], _, record[f"{role}_port"] = end.partition(":")
        written.append(record)
    return json.dumps({"links": written})


def pairs(net):
    return " ".join(map("".join, ends(net)))


@pytest.mark.parametrize(
    ("links", "kept", "note"),
    [
        (["a b", "b a", "b c", "c b"], "ab bc", "mirrored_merged"),
        (["a b", "b a", "b c", "c d"], "ab bc cd", "mirrored_merged"),
        (["a b", "b a", "b c", "c d", "d e"], "ab ba bc cd de", "mirrored_kept"),
        (["a b", "a b", "b a", "b a"], "ab ab", "mirrored_merged"),
        (["a b", "a b", "b a"], "ab ab", "mirrored_merged"),
        (["a b", "a b"], "ab ab", None),
        (["a:1 b:2", "b:2 a:1", "b:1 c:1", "c:2 d:1", "d:2 e:1"], "ab bc cd de", "mirrored_merged"),
        (["a:1 b:2", "b:1 a:2"], "ab ba", "mirrored_kept"),
        (["a:1 b:2", "a:1 b:2"], "ab", "mirrored_merged"),
        (["a:GigabitEthernet0/1 b:Ethernet2", "b:Et2 a:Gi0/1"], "ab", "mirrored_merged"),
        (["a:1 b:2", "b:2 a", "a:3 b:4"], "ab ab", "mirrored_merged"),
        (["a:1 b", "b:2 a"], "ab", "mirrored_merged"),
        (["a b circuit_id=x", "b a circuit_id=y"], "ab ba", "mirrored_kept"),
        (["a b circuit_id=x", "b a circuit_id=x", "b c circuit_id=x"], "ab bc", "mirrored_merged"),
        (["a:1 b:1 circuit_id=x", "a:2 b:2 circuit_id=x"], "ab ab", None),
    ],
)
def test_a_cable_listed_from_both_ends_is_one_link(links, kept, note):
    net = load(records(*links))
    assert pairs(net) == kept
    assert [code for code in codes(net) if code.startswith("mirrored")] == [note] * bool(note)


def test_mirrored_overrides_the_evidence():
    assert pairs(load(records("a b", "b a"), mirrored="keep")) == "ab ba"
    assert pairs(load(records("a b", "b a"), directed=True)) == "ab ba"
    assert pairs(load(records("a:1 b:2", "b:1 a:2"), mirrored="merge")) == "ab"
    few = records("a b", "b a", "b c", "c d", "d e")
    assert pairs(load(few, mirrored="merge")) == "ab bc cd de"


@pytest.mark.parametrize("with_ports", [False, True])
def test_random_cablings_survive_being_listed_from_both_ends(with_ports):
    random = Random(with_ports)
    for _ in range(100):
        cables = [random.sample("abcde", 2) for _ in range(random.randint(1, 12))]
        rows = []
        for number, (one, other) in enumerate(cables):
            if with_ports:
                one, other = f"{one}:{number}", f"{other}:{number}"
            rows += [f"{one} {other}", f"{other} {one}"][: random.randint(2 - with_ports, 2)]
        random.shuffle(rows)
        read = Counter(map(frozenset, ends(load(records(*rows)))))
        assert read == Counter(map(frozenset, cables))


def test_merged_records_fill_gaps_and_keep_the_worse_figure():
    text = records(
        "a b capacity=100G unavailability=0.1 srlg=x",
        "b a capacity=10G unavailability=0.2 srlg=y",
        "b c",
        "c b capacity=40G",
    )
    net = load(text, default_capacity="1G")
    assert (fact(net), fact(net, "unavailability")) == (["10", "40"], ["0.2", None])
    assert net.link_fact("risk_groups")[0] == "x; y"
    assert codes(net).count("records_differ") == 2


def test_a_shared_circuit_id_names_the_merged_link():
    net = load(records("a b circuit_id=north", "b a circuit_id=north"))
    assert [link.name for link in net.links] == ["north"]


@pytest.mark.parametrize(
    "mark",
    [
        "status=Planned",
        "status=decommissioning",
        "enabled=false",
        "under_construction=t",
        "state=down",
    ],
)
def test_inactive_links_are_left_out_until_asked_for(mark):
    text = records("a b", "b c", f"a c {mark} capacity=soon")
    assert (pairs(load(text)), codes(load(text))) == ("ab bc", ["inactive_dropped"])
    assert pairs(load(text.replace("soon", "1"), include_inactive=True)) == "ab bc ac"


def test_one_end_down_is_the_link_down():
    assert pairs(load(records("a b status=up", "b a status=down", "b c", "c b"))) == "bc"


def test_a_site_behind_a_down_link_stays_but_a_planned_site_goes():
    net = load(records("a b", "b c status=down", "b d status=planned"))
    assert net.nodes == ("a", "b", "c")


def test_other_senses_of_status_leave_links_in():
    net = load(records("a b state=NO", "b c status=amber", "c a under_construction=f"))
    assert (pairs(net), codes(net)) == ("ab bc ca", ["status_unknown"])


def test_power_and_console_cables_are_left_out_with_their_own_devices():
    text = records("a b", "a p cable_kind=power", "b p type=Power", "a b type=console")
    assert (pairs(load(text)), load(text).nodes) == ("ab", ("a", "b"))
    assert pairs(load(text, include_non_data=True)) == "ab ap bp ab"


@pytest.mark.parametrize(
    ("links", "kept", "note"),
    [
        (["a b status=planned", "b c status=planned"], "ab bc", "inactive_kept"),
        (["a p cable_kind=power", "b p cable_kind=power"], "ap bp", "non_data_kept"),
        (["a b status=planned", "b p cable_kind=power"], "ab", "inactive_kept"),
    ],
)
def test_what_would_leave_nothing_is_kept(links, kept, note):
    net = load(records(*links))
    assert pairs(net) == kept
    assert note in codes(net)


def test_tunnels_are_kept_with_a_warning():
    assert "tunnels_kept" in codes(load(records("a b", "a b type=tunnel")))


def test_nodes_are_excluded_by_pattern():
    text = records("a b", "a OOB-1", "b oob-2", "a x[1]")
    net = load(text, exclude_node=("oob-*", "x[1]", "absent"))
    assert net.nodes == ("a", "b")
    assert codes(net) == ["node_excluded", "node_excluded", "nothing_excluded"]
    assert refusal(text, exclude_node=("*",)).code == "no_nodes"


@pytest.mark.parametrize(
    "text",
    [
        "source,target\nPorto,Lisbon\n porto , Lisbon\n",
        '[{"source": "Porto", "target": "Lisbon"}, {"source": " porto", "target": "Lisbon "}]',
    ],
)
def test_space_is_trimmed_and_case_is_a_likely_typo(text):
    net = load(text)
    assert (net.nodes, codes(net)) == (("Porto", "Lisbon", "porto"), ["likely_typo"])


@pytest.mark.parametrize("name", ["weight", "cost", "metric", "distance"])
def test_a_cost_is_a_capacity_only_when_chosen(name):
    assert fact(load(records(f"a b {name}=7"))) == [None]
    assert fact(load(records(f"a b {name}=7 speed=3"), capacity_column=name.upper())) == ["7"]


def test_an_unknown_capacity_attribute_lists_the_known():
    assert '"weight"' in refusal(records("a b weight=7"), capacity_column="width").message
