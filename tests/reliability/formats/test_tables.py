import pytest

from tests.reliability.formats.reading import codes, ends, fact, load, refusal

ROWS = [("Zürich", "São Paulo", "10"), ("São Paulo", "Oslo", "2.5"), ("Oslo", "Zürich", "40")]
ENDS = [row[:2] for row in ROWS]


def table(separator=",", newline="\n", quote="", header=True):
    rows = [("source", "target", "capacity")] * header + ROWS
    return "".join(separator.join(quote + c + quote for c in row) + newline for row in rows)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("quote", ["", '"', "'"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", "|"])
def test_dialects(separator, newline, quote, header):
    net = load(table(separator, newline, quote, header))
    assert (ends(net), fact(net)) == (ENDS, ["10", "2.5", "40"])
    assert codes(net) == ([] if header else ["no_header", "capacity_guessed"])


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    net = load(table().encode(encoding))
    assert ends(net) == ENDS
    assert codes(net) == (["encoding_guessed"] if encoding == "cp1252" else [])


def test_a_cyrillic_code_page():
    text = "source,target\nМосква,Новосибирск\nНовосибирск,Владивосток\n"  # noqa: RUF001
    assert load(text.encode("cp1251")).nodes == load(text).nodes


@pytest.mark.parametrize(
    "header",
    [
        "From,To",
        "SRC,DST",
        "A-End,Z-End",
        "Site A,Site B",
        "Local Device,Remote Device",
        "Node,Peer",
        "bus0,bus1",
        "node1,node2",
        "sourceNode,targetNode",
        "fromnode,tonode",
        "Device,Connected to",
        "# source,target",
        "A,B",
        "here,there,capacity",
    ],
)
def test_end_headings(header):
    assert ends(load(f"{header}\nParis,Lyon\nLyon,Nice\n")) == [("Paris", "Lyon"), ("Lyon", "Nice")]


def test_ports_types_and_sites_lose_to_devices():
    net = load("Site A,Port A,Device A,Type A,Device B,Port B,Site B\nx,1,r1,t,r2,2,y\n")
    assert ends(net) == [("r1", "r2")]
    assert '"Site A" and "Site B"' in net.notes[0].message


@pytest.mark.parametrize(
    "text",
    [
        "A,B\nB,C",
        "s,t",
        "a,b,link\nb,c,link",
        "s,a\nb,t\nx,y",
        "0,1\n1,2\n2,0",
        "1,2\n3,4",
        "node1,node2\nnode2,node3",
        "node3,node4\nnode1,node2",
        "Site A,Site B\nSite C,Site D",
        "source,a\na,target",
        "spine1,leaf1\nspine1,leaf2\nspine2,leaf1",
        "r1 r2\nr2  r3\n r3\tr1 ",
    ],
)
def test_a_first_link_is_not_taken_for_a_header(text):
    assert load(text).link_count == len(text.splitlines())


@pytest.mark.parametrize("text", ["L1,a,b,10\nL2,b,c,40", "a,eth0,b,10\nb,eth1,c,40"])
def test_shared_names_find_the_ends_past_an_id_or_a_port(text):
    net = load(text)
    assert (ends(net), fact(net)) == ([("a", "b"), ("b", "c")], ["10", "40"])


def test_names_that_look_the_same_are_one_node():
    net = load("source,target\nSão Paulo,a\nSão\xa0Paulo,b\nSa\u0303o Paulo\u200b,c\n")
    assert (net.nodes, codes(net)) == (("São Paulo", "a", "b", "c"), ["names_joined"])


def test_a_nul_is_refused_by_line():
    assert refusal("source,target\n" + "a,b\n" * 20 + "b,\0c\n").where == "upload.dat, line 22"


def test_names_stay_as_typed():
    net = load("source,target\nNA,001\n1e5,1\n null ,None\n1.0,True\n")
    assert net.nodes == ("NA", "001", "1e5", "1", "null", "None", "1.0", "True")


def test_one_formula_guard_comes_off():
    net = load("link,source,target\n'-1,'=a,''+b\n'@2,'s-Hertogenbosch,'\tc\n")
    assert net.nodes == ("=a", "'+b", "'s-Hertogenbosch", "\tc")
    assert net.link_ids == ("-1", "@2")


def test_rows_that_are_not_links_are_noted_by_line():
    net = load(
        'Backbone, May\n\nsource,target,notes\na,b,"two\nlines"\n,,\n# spare, for now\n#a,c\n'
        "source,target,notes\nb,c\nTotal,,2\n"
    )
    assert ends(net) == [("a", "b"), ("b", "c")]
    assert [note.where for note in net.notes] == ["line 1", "line 7", "line 9", "line 11", ""]


def test_a_name_may_begin_with_a_hash():
    net = load("source,target\n#1,#2\n#2,b\n")
    assert (net.nodes, codes(net)) == (("#1", "#2", "b"), ["comment_kept"])


def test_a_second_table_is_left_out():
    net = load("source,target,cost\na,b,1\n\nNODES\nname,lon,lat\na,1,2\nb,3,4\n")
    assert ends(net) == [("a", "b")]


def test_repeated_link_ids_give_way_to_numbers():
    net = load("id,source,target\nx,a,b\nx,a,b\n")
    assert [link.name for link in net.links] == ["L1", "L2"]
    assert "links_numbered" in codes(net)


def test_rows_listed_from_both_ends_are_one_link_unless_the_table_is_our_own():
    assert load("source,target\na,b\nb,a\nb,c\nc,b\n").link_count == 2
    assert load("link,source,target,capacity\nL1,a,b,\nL2,b,a,\n").link_count == 2


@pytest.mark.parametrize("before", [1, 2000])
@pytest.mark.parametrize("row", ["b,c,2,5", '"b,c,1'])
def test_a_broken_row_is_refused_by_line(row, before):
    error = refusal("source,target,capacity\n" + "a,b,1\n" * before + row + "\n")
    assert (error.code, error.where) == ("bad_row", f"upload.dat, line {before + 2}")


def test_a_single_quote_first_met_far_down():
    assert load("source,target\n" + "a,b\n" * 2000 + "b,'c, d'\n").nodes == ("a", "b", "c, d")


def test_unknown_columns_are_listed():
    error = refusal("ID,Termination A ID,Termination B ID\n1,10,11\n2,12,13\n")
    assert error.code == "no_end_columns"
    assert '"Termination A ID"' in error.message
