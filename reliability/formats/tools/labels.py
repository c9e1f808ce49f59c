"""The text on a drawing's shapes and lines."""

import html
import re
from collections.abc import Iterable
from typing import Literal

from reliability.formats.facts.speeds import speed_in_label

Placement = Literal["source", "middle", "target"]

_BREAK = re.compile(r"</?(?:br|div|p|li|tr|td|th|hr|h[1-6])\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z!][^<>]*>")
# Bounded, because `html.unescape` raises on a number of thousands of digits.
_ENTITY = re.compile(r"&#?\w{1,32};")


def label_text(label: str, *, is_html: bool) -> str:
    """What the label shows, on one line."""
    if is_html:
        label = _TAG.sub("", _BREAK.sub(" ", label))
        label = _ENTITY.sub(lambda entity: html.unescape(entity[0]), label)
    return " ".join(label.split())


def line_attributes(labels: Iterable[tuple[Placement, str]]) -> dict[str, str]:
    """A label near an end is that end's port. A speed is the line's label wherever it sits."""
    placed: dict[Placement, list[str]] = {"source": [], "middle": [], "target": []}
    speeds: dict[str, None] = {}
    for placement, text in labels:
        if speed_in_label(text) is not None:
            speeds[text] = None
        elif text:
            placed[placement].append(text)
    attributes = {
        "source_port": " ".join(placed["source"]),
        "target_port": " ".join(placed["target"]),
        "label": " / ".join(speeds or placed["middle"]),
    }
    return {name: text for name, text in attributes.items() if text}
