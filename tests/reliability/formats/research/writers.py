"""Each format written from nodes 1 to n and links (tail, head, capacity) with tail < head."""


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in part)


def both_ways(links):
    return [arc for a, b, c in links for arc in ((a, b, c), (b, a, c))]


def dot(nodes, links):
    edges = (f'{a} -- "{b}" [capacity={c}];' for a, b, c in links)
    return lines(["graph g {"], nodes, edges, ["}"])


def gml(nodes, links):
    edges = (f"edge [ source {a} target {b} capacity {c} ]" for a, b, c in links)
    return lines(["graph ["], (f"node [ id {n} ]" for n in nodes), edges, ["]"])


def graphml(nodes, links):
    return lines(
        ['<graphml><key id="c" attr.name="capacity"/><graph edgedefault="undirected">'],
        (f'<node id="{n}"/>' for n in nodes),
        (f'<edge source="{a}" target="{b}"><data key="c">{c}</data></edge>' for a, b, c in links),
        ["</graph></graphml>"],
    )


def gexf(nodes, links):
    edge = '<edge source="{}" target="{}"><attvalues><attvalue for="0" value="{}"/></attvalues>'
    return lines(
        ['<gexf><graph><attributes class="edge"><attribute id="0" title="capacity"/>'],
        ["</attributes><nodes>", *(f'<node id="{n}"/>' for n in nodes), "</nodes><edges>"],
        (edge.format(*link) + "</edge>" for link in links),
        ["</edges></graph></gexf>"],
    )


def node_link(nodes, links):
    edges = ",\n".join(f'{{"source": {a}, "target": {b}, "capacity": {c}}}' for a, b, c in links)
    return f'{{"nodes": {list(nodes)}, "links": [{edges}]}}'


def sndlib(nodes, links):
    return lines(
        ["?SNDlib native format; type: network; version: 1.0", "NODES ("],
        (f"{n} ( {n} 5 )" for n in nodes),
        [")", "LINKS ("],
        (f"L{row} ( {a} {b} ) {c} 0 0 0 ( 40 1 )" for row, (a, b, c) in enumerate(links)),
        [")"],
    )


def sndlib_xml(nodes, links):
    link = "<source>{}</source><target>{}</target><preInstalledModule><capacity>{}</capacity>"
    return lines(
        ["<network><networkStructure><nodes>", *(f'<node id="{n}"/>' for n in nodes)],
        ["</nodes><links>"],
        (f"<link>{link.format(*each)}</preInstalledModule></link>" for each in links),
        ["</links></networkStructure></network>"],
    )


def repetita(nodes, links):
    arcs = enumerate(both_ways(links))
    return lines(
        [f"NODES {len(nodes)}", "label x y", *(f"{n} 0.0 0.0" for n in nodes), ""],
        [f"EDGES {2 * len(links)}", "label src dest weight bw delay"],
        (f"e{row} {a - 1} {b - 1} 1 {c}000000 1" for row, (a, b, c) in arcs),
    )


def dimacs(nodes, links):
    return lines([f"p max {len(nodes)} {len(links)}"], (f"a {a} {b} {c}" for a, b, c in links))


def metis(nodes, links):
    rows = {node: [] for node in nodes}
    for a, b, c in both_ways(links):
        rows[a].append(f"{b} {c}")
    return lines([f"{len(nodes)} {len(links)} 001"], map(" ".join, rows.values()))


def caida(nodes, links):
    return lines(f"{a}|{b}|{-(c % 2)}" for a, b, c in links)


def rocketfuel(nodes, links):
    return lines(f"Relay,+MD{a} Relay,+MD{b} {c}" for a, b, c in both_ways(links))


def rocketfuel_cch(nodes, links):
    rows = {node: [] for node in nodes}
    for a, b, _ in both_ways(links):
        rows[a].append(f"<{b}>")
    return lines(f"{n} @Relay,+MD ({len(to)}) -> {' '.join(to)} ={n} r0" for n, to in rows.items())


WRITERS = {
    dot: "dot",
    gml: "gml",
    graphml: "graphml",
    gexf: "gexf",
    node_link: "node-link",
    sndlib: "sndlib",
    sndlib_xml: "sndlib",
    repetita: "repetita",
    dimacs: "dimacs",
    metis: "metis",
    caida: "caida",
    rocketfuel: "rocketfuel",
    rocketfuel_cch: "rocketfuel",
}
