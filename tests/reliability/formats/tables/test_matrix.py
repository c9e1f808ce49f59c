import pytest

from tests.reliability.formats.reading import codes, ends, fact, load, refusal


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0",
        "Backbone\n\nfrom/to;a;b;c\na;-;x;\nb;;-;x\nc;;;-",
        ",a,b,c\na\nb,1\nc,0,1",
        '"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0',
        "a,b,c\n0,1,0\n1,0,1\n0,1,0",
        ",a,b,c\nc,0,1.0,0\na,0,1.0,0\nb,1.0,0,1.0",
    ],
)
def test_labelled_matrices(text):
    net = load(text)
    assert (sorted(map(sorted, ends(net))), fact(net)) == ([["a", "b"], ["b", "c"]], [None, None])
    assert codes(net)[0] == "matrix_read"


def test_a_bare_matrix_numbers_its_nodes_and_keeps_those_without_links():
    net = load("0 5 0\n5 0 0\n0 0 0\n")
    assert (net.nodes, ends(net), fact(net)) == (("1", "2", "3"), [("1", "2")], ["5"])


@pytest.mark.parametrize(
    ("corner", "capacities"),
    [("", ["2"]), ("Mbps", ["0.002"]), ("count", [None, None]), ("Distance (km)", [None])],
)
def test_the_corner_says_what_the_cells_are(corner, capacities):
    assert fact(load(f"{corner},a,b\na,0,2\nb,2,0")) == capacities


def test_both_halves_are_arcs_only_when_directed():
    text = ",a,b,c\na,0,1,1\nb,1,0,0\nc,0,0,0"
    assert (load(text).link_count, load(text, directed=True).link_count) == (2, 3)


@pytest.mark.parametrize("text", ["0,1\n1,2", "0,1,5\n1,2,3\n2,0,4", "1 2 1\n2 3 1\n3 1 1"])
def test_a_short_list_of_links_is_no_matrix(text):
    assert ends(load(text)) == [(line[0], line[2]) for line in text.splitlines()]


def test_forcing_a_matrix():
    assert ends(load("0,1\n1,0", input_format="matrix")) == [("1", "2")]
    assert load(",s1,s2\nl1,1,1\nl2,1,0\nl3,0,1", input_format="matrix").link_count == 4
    assert "not an adjacency matrix" in refusal("a,b\nb,c", input_format="matrix").message


def test_an_odd_cell_is_refused_by_line():
    error = refusal(",a,b,c\na,0,1,0\nb,1,0,maybe\nc,0,1,0")
    assert (error.code, error.where) == ("bad_matrix", "upload.dat, line 3")
