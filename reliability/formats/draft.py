"""What a file says, before any of it is interpreted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from reliability.arrays import Ids
from reliability.column import Column
from reliability.topology import Note

Attributes = dict[str, Column[str]]
"""Trimmed, non-empty text under the file's own attribute or column names."""

Locate = Callable[[int], str]
"""Where a link or node is written, such as "line 14", by its position in the draft."""

Mirrors = Literal["never", "maybe", "always"]

LINKS_NUMBERED = Note(
    "links_numbered", "", "Link ids are missing or repeated, so the links are named L1, L2, ..."
)


@dataclass(kw_only=True)
class Draft:
    """Every reader returns one of these, and leaves the meaning of attributes to `finish`.

    A reader that knows what a field means says so by the name it files it under: a speed in
    kbit/s goes under "capacity_kbps". `facts.vocabulary` has the names that mean something.
    """

    node_ids: Sequence[str]
    tails: Ids
    heads: Ids
    """Positions in `node_ids`, one for each link in file order, loops included."""
    locate_link: Locate
    locate_node: Locate = lambda node: ""
    labels: Sequence[str | None] | None = None
    link_ids: Sequence[str | None] | None = None
    link_attributes: Attributes = field(default_factory=dict)
    node_attributes: Attributes = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    """Link attributes that mean nothing to us, and that the reader did not trouble to load."""
    directed: bool | None = None
    """What the file says of itself, or None where it does not say."""
    mirrors: Mirrors = "maybe"
    """Whether a-b and b-a are one link seen from both ends.

    "never" where the format gives each link one record, and "always" where it gives it one for each
    direction. Under "maybe" the ports, the circuit ids or the share of mirrored records decide.
    """
    decimal_comma: bool = False
    """Whether 1,250 is likelier to be 1.25 than 1250, where its column does not settle it."""
    notes: list[Note] = field(default_factory=list)
