"""Dinic's maximum flow, searching from both ends and always growing the smaller search.

The cost of a flow follows the part of the network that it has to look at, not the network: nothing
is cleared or reset but what was touched. That is what lets a cut tree run a flow for every node.
"""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Flags, Ids, Longs
from reliability.compiled import inner_kernel
from reliability.flow.network import Network

UNLIMITED = 2**63 - 1

# The two searches. They index `Search.queue` and the first places of `Search.tally`.
SOURCE_SIDE, SINK_SIDE = 0, 1
NO_SIDE = -1

# The other places of `Search.tally`.
TOUCHED = 2  # how many arcs are in `Search.touched`
WORK = 3  # arcs looked at, ever
CLOSED = 4  # the side whose search ran out, which proves the flow maximum; else NO_SIDE
WEAKEST = 5  # the least strength of a sink that has taken flow


class Search(NamedTuple):
    """Scratch space, reused from flow to flow."""

    depth: Ids
    """0 where unseen; 1, 2, ... away from the source; -1, -2, ... away from the sinks."""
    cursor: Ids
    """A seen node's next arc to try on the way back to where its search began."""
    tries: Ids
    """How many arcs that node has left to try. At 0 it is cut off for this phase."""
    queue: Ids
    """A row for each side: the nodes seen, `tally[side]` of them."""
    path: Ids
    dirty: Flags
    touched: Ids
    """The arcs that carried flow, each once: those marked `dirty`."""
    tally: Longs


class Sinks(NamedTuple):
    """A flow ends at any node whose `strength` is at least that flow's `floor`."""

    strength: Longs
    following: Ids
    """Chains the nodes that have a strength, so that a search can begin from them; -1 ends."""


def new_search(network: Network) -> Search:
    nodes, arcs = len(network.start), len(network.head)
    tally = np.zeros(6, dtype=np.int64)
    tally[WEAKEST] = UNLIMITED
    return Search(
        depth=np.zeros(nodes, dtype=np.int32),
        cursor=np.empty(nodes, dtype=np.int32),
        tries=np.empty(nodes, dtype=np.int32),
        queue=np.empty((2, nodes), dtype=np.int32),
        path=np.empty(nodes + 1, dtype=np.int32),
        dirty=np.zeros(arcs, dtype=np.bool_),
        touched=np.empty(arcs, dtype=np.int32),
        tally=tally,
    )


@inner_kernel
def _trace(network: Network, search: Search, node: int, length: int) -> int:
    """Extend `path` from `node` to where its search began. Return the new length, or -1."""
    start, end, head, mate, _, residual = network
    depth, cursor, tries, path = search.depth, search.cursor, search.tries, search.path
    base = length
    to_source = depth[node] > 0
    while abs(depth[node]) > 1:
        wanted = depth[node] - 1 if to_source else depth[node] + 1
        arc, left = cursor[node], tries[node]
        while left > 0:
            other = head[arc]
            if (
                depth[other] == wanted
                and tries[other] > 0
                and residual[mate[arc] if to_source else arc] > 0
            ):
                break
            left -= 1
            arc = arc + 1 if arc + 1 < end[node] else start[node]
        cursor[node], tries[node] = arc, left
        if left > 0:
            path[length] = mate[arc] if to_source else arc
            length += 1
            node = head[arc]
        elif length == base:
            return -1
        else:
            length -= 1
            node = head[path[length] if to_source else mate[path[length]]]
    return length


@inner_kernel
def _augment(network: Network, search: Search, sinks: Sinks, meeting: int, limit: int) -> int:
    """Send up to `limit` over the paths through `meeting`, an arc from one search to the other."""
    head, mate, residual = network.head, network.mate, network.residual
    path, tally = search.path, search.tally
    sent = 0
    while sent < limit and residual[meeting] > 0:
        middle = _trace(network, search, head[mate[meeting]], 0)
        if middle < 0:
            break
        path[middle] = meeting
        length = _trace(network, search, head[meeting], middle + 1)
        if length < 0:
            break
        amount = limit - sent
        for step in range(length):
            amount = min(amount, residual[path[step]])
        for step in range(length):
            arc = path[step]
            residual[arc] -= amount
            residual[mate[arc]] += amount
            if not search.dirty[arc]:
                search.dirty[arc] = True
                search.touched[tally[TOUCHED]] = arc
                tally[TOUCHED] += 1
        tally[WEAKEST] = min(tally[WEAKEST], sinks.strength[head[path[length - 1]]])
        tally[WORK] += length
        sent += amount
    return sent


@inner_kernel
def _grow(
    network: Network, search: Search, sinks: Sinks, floor: int, side: int, first: int, limit: int
) -> tuple[int, int]:
    """Add a layer to one search, from its queue's place `first` on, and use each meeting.

    Return the flow sent and the number of arcs at the new layer's nodes.
    """
    start, end, head, mate, _, residual = network
    depth, queue, strength = search.depth, search.queue, sinks.strength
    forward = side == SOURCE_SIDE
    seen = search.tally[side]
    sent = volume = 0
    for place in range(first, seen):
        node = queue[side, place]
        label = depth[node] + 1 if forward else depth[node] - 1
        for arc in range(start[node], end[node]):
            along = arc if forward else mate[arc]
            if residual[along] == 0:
                continue
            other = head[arc]
            if depth[other] == 0 and strength[other] < floor:
                depth[other] = label
                search.cursor[other] = mate[arc]
                search.tries[other] = end[other] - start[other]
                volume += end[other] - start[other]
                queue[side, seen] = other
                seen += 1
            elif (depth[other] > 0) != forward:
                sent += _augment(network, search, sinks, along, limit - sent)
                if sent == limit or search.tries[node] == 0:
                    break
        if sent == limit:
            break
    search.tally[side] = seen
    return sent, volume


@inner_kernel
def _begin_at(network: Network, search: Search, node: int, side: int) -> int:
    search.depth[node] = 1 if side == SOURCE_SIDE else -1
    search.tries[node] = 1
    search.queue[side, search.tally[side]] = node
    search.tally[side] += 1
    return int(network.end[node] - network.start[node])


@inner_kernel
def push_flow(
    network: Network,
    search: Search,
    sinks: Sinks,
    source: int,
    first_sink: int,
    chain_length: int,
    floor: int,
    limit: int,
    work_limit: int,
) -> int:
    """Add flow from `source` to the sinks in the chain from `first_sink`, and return how much.

    It stops when `limit` is sent, when `tally[WORK]` passes `work_limit`, or when a search runs
    out. In that last case `tally[CLOSED]` names a side whose queue is one side of a minimum cut.
    """
    tally = search.tally
    tally[CLOSED] = NO_SIDE
    total = 0
    while total < limit and tally[CLOSED] == NO_SIDE and tally[WORK] < work_limit:
        for side in range(2):
            for place in range(tally[side]):
                search.depth[search.queue[side, place]] = 0
            tally[side] = 0
        # The chain can be long, so the sinks' search waits until the other has cost as much.
        source_cost, sink_cost = _begin_at(network, search, source, SOURCE_SIDE), chain_length
        source_next = sink_next = sent = 0
        while sent == 0 and tally[CLOSED] == NO_SIDE:
            if source_cost > sink_cost and tally[SINK_SIDE] == 0:
                sink = first_sink
                while sink >= 0:
                    if sinks.strength[sink] >= floor:
                        sink_cost += _begin_at(network, search, sink, SINK_SIDE)
                    sink = sinks.following[sink]
            side = SOURCE_SIDE if source_cost <= sink_cost else SINK_SIDE
            first, last = source_next if side == SOURCE_SIDE else sink_next, tally[side]
            sent, volume = _grow(network, search, sinks, floor, side, first, limit - total)
            if side == SOURCE_SIDE:
                source_next, source_cost = last, source_cost + volume
            else:
                sink_next, sink_cost = last, sink_cost + volume
            if sent == 0 and tally[side] == last:
                tally[CLOSED] = side
        tally[WORK] += source_cost + min(source_cost, sink_cost)
        total += sent
    return total


@inner_kernel
def remove_flow(network: Network, search: Search) -> None:
    for place in range(search.tally[TOUCHED]):
        arc = search.touched[place]
        search.dirty[arc] = False
        network.residual[arc] = network.capacity[arc]
        network.residual[network.mate[arc]] = network.capacity[network.mate[arc]]
    search.tally[TOUCHED] = 0
    search.tally[WEAKEST] = UNLIMITED
