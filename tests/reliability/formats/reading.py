"""Short ways to read a text and look at the result."""

import pytest

from reliability.errors import CutsetError
from reliability.formats import read_bytes
from reliability.options import ReadOptions


def load(content, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return read_bytes(data, "upload.dat", ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(CutsetError) as caught:
        load(content, **options)
    return caught.value


def ends(net):
    return [(link.source, link.target) for link in net.links]


def fact(net, name="capacity"):
    return [None if value is None else f"{value:f}" for value in net.link_fact(name).to_list()]


def codes(net):
    return [note.code for note in net.notes]
