import base64
import tracemalloc
import zlib
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import pytest

from reliability.formats import limits
from tests.reliability.formats.reading import codes, ends, load, refusal
from tests.reliability.formats.tools.inspection import note, ports, position
from tests.reliability.formats.tools.writers import (
    compressed,
    line,
    model,
    mxfile,
    shape,
)

PAIR = shape("a", "A") + shape("b", "B")
SIMPLE = model(PAIR, line("e", "a", "b"))


def png(keyword, text):
    chunk = b"tEXt" + keyword + b"\0" + text
    framed = (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
    return b"\x89PNG\r\n\x1a\n" + framed + b"\0\0\0\0IEND\xaeB`\x82"


@pytest.mark.parametrize(
    "content",
    [
        SIMPLE,
        mxfile(One=SIMPLE),
        mxfile(One=compressed(SIMPLE)),
        mxfile(One=compressed(SIMPLE).rstrip("=")),
        f"<svg content={quoteattr(mxfile(One=compressed(SIMPLE)))}><g/></svg>",
        png(b"mxfile", quote(mxfile(One=SIMPLE)).encode()),
    ],
    ids=["bare", "plain", "compressed", "unpadded", "svg", "png"],
)
def test_every_way_of_saving_reads_alike(content):
    assert ends(load(content)) == [("A", "B")]


def test_lines_drawn_both_ways_are_two_links():
    assert len(load(model(PAIR, line("e", "a", "b"), line("f", "b", "a"))).links) == 2


def test_only_html_labels_lose_their_markup():
    marked = shape("a", "<b>Co</b>re<div>R&amp;D&nbsp;1</div>", style="html=1;")
    net = load(model(marked, shape("b", "<b>\nx"), line("e", "a", "b")))
    assert net.nodes == ("Core R&D 1", "<b> x")


def test_wrapped_cells_give_their_data():
    node = (
        '<UserObject id="a" label="%site%-r1" placeholders="1" site="Porto" lat="41.1" lon="-8.6">'
        '<mxCell vertex="1" parent="1"/></UserObject>'
    )
    link = (
        '<object id="e" label="" capacity="40G" src_label="xe0">'
        '<mxCell edge="1" parent="1" source="a" target="b"/></object>'
    )
    net = load(model(node, shape("b", "B"), link))
    assert net.links[0][:4] == ("e", "Porto-r1", "B", 40)
    assert ports(net) == [("xe0", None)]
    assert position(net, "Porto-r1", ("latitude", "longitude")) == (41.1, -8.6)


def test_labels_near_the_ends_are_ports_unless_they_are_speeds():
    labels = [
        shape(f"l{x}", text, "e", "edgeLabel;", f'x="{x}" relative="1"')
        for x, text in [(-0.8, "E1"), (0.7, "24"), (0.9, "10G"), (0, "uplink")]
    ]
    net = load(model(PAIR, line("e", "a", "b"), *labels))
    assert (ports(net), net.links[0].capacity, net.nodes) == ([("E1", "24")], 10, ("A", "B"))


def test_lines_to_ports_and_captions_reach_their_shape():
    parts = shape("p", "eth0", "a", geometry='x="1" relative="1"') + shape("t", "B", "b", "text;")
    net = load(model(shape("a", "A"), shape("b"), parts, line("e", "p", "t")))
    assert (ends(net), ports(net)) == ([("A", "B")], [("eth0", None)])
    assert "part_resolved" in codes(net)


def test_an_icon_grouped_with_its_caption_is_one_node():
    group = shape("g", style="group") + shape("i", "", "g") + shape("t", "Core", "g", "text;")
    net = load(model(PAIR, group, line("e", "a", "g"), line("f", "b", "i"), line("h", "t", "a")))
    assert ends(net) == [("A", "Core"), ("B", "Core"), ("Core", "A")]


def test_shapes_in_a_container_are_nodes_at_their_place_on_the_page():
    site = shape("s", "Site", style="swimlane;", geometry='x="100" y="200"')
    inside = shape("a", "A", "s", geometry='x="5" y="5" width="20" height="11"')
    net = load(model(site, inside, shape("b", "B", "s"), line("e", "a", "b")))
    assert net.nodes == ("A", "B") and position(net, "A") == (115, 210.5)
    assert '"Site"' in note(net, "shape_ignored").message


def test_lines_that_end_in_the_air_or_on_a_line_are_left_out():
    loose = line("f", "a", ""), line("g", "a", "gone"), line("h", "a", "e"), line("i", "a", "1")
    net = load(model(PAIR, line("e", "a", "b"), *loose))
    assert len(net.links) == 1
    left_out = note(net, "single_ended_ignored")
    assert left_out.where == "line 5" and "4 lines" in left_out.message


def test_lines_on_a_hidden_layer_are_kept_with_a_note():
    net = load(
        model(PAIR, '<mxCell id="2" parent="0" visible="0"/>', line("e", "a", "b", parent="2"))
    )
    assert len(net.links) == 1 and "hidden_kept" in codes(net)


def test_the_first_page_with_links_is_read_unless_another_is_named():
    reverse = compressed(model(PAIR, line("e", "b", "a")))
    content = mxfile(Cover=model(shape("t", "Title")), Cables=SIMPLE, Routing=reverse)
    assert ends(load(content)) == [("A", "B")]
    assert '"Cover", "Routing"' in note(load(content), "sheet_chosen").message
    assert ends(load(content, sheet="routing")) == ends(load(content, sheet="3")) == [("B", "A")]
    assert '"Cables"' in refusal(content, sheet="4").message
    assert refusal(content, sheet="Cover").code == "no_links"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (mxfile(One=compressed(SIMPLE)[:40]), "damaged or cut short"),
        (mxfile(One=compressed('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')), "entities"),
        (model(PAIR, shape("a", "again"), line("e", "a", "b")), "Several cells"),
        (model(shape("a", parent="b"), shape("b", parent="a"), line("e", "a", "b")), "itself"),
        ("<svg><g/></svg>", "holds no diagram"),
        (png(b"Title", b"network"), "holds no diagram"),
    ],
    ids=["cut", "entities", "ids", "cycle", "svg", "png"],
)
def test_damage_is_named(content, words):
    assert words in refusal(content, input_format="drawio").message


def test_a_page_that_unpacks_past_the_limit_is_refused_without_being_kept(monkeypatch):
    bomb = mxfile(One=base64.b64encode(zlib.compress(b" " * 2**26, 1, wbits=-15)).decode())
    load(SIMPLE)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**25)
    tracemalloc.start()
    error = refusal(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert error.code == "too_large" and peak < 2**24
