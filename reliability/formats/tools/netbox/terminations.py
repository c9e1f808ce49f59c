"""What a cable's end is plugged into, in any version of NetBox or Nautobot."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from reliability.errors import CutsetError
from reliability.formats.tools.json_fields import Json, as_object, as_text, first_text

_PORT_TYPE = re.compile("console|power(?:port|outlet|feed)|frontport|rearport|circuittermination")
_MODULE_DEPTH = 8
_NO_DEVICES = (
    "This cable does not say which devices it joins. Export the cables with their devices: "
    "from Nautobot with ?depth=2 (more for ports on modules), from NetBox without ?brief."
)


class Owner(NamedTuple):
    """What becomes a node. It has an id, a name or both."""

    kind: str
    """One of "device", "circuit", "panel" or "feed". Each kind has its own series of ids."""
    id: str
    name: str


class Termination(NamedTuple):
    owner: Owner
    port: str
    port_type: str
    """A match of `_PORT_TYPE`, or empty for an interface."""
    kbps: str


Strand = tuple[Termination, Termination]


def strands_of(cable: Json, where: str) -> list[Strand]:
    """The pairs of ports that the cable joins: an empty list if a side is unplugged.

    Ports pair up in order, and the side with fewer shares its own out, as a breakout does.
    """
    a_side, b_side = _side(cable, "a", where), _side(cable, "b", where)
    count = max(len(a_side), len(b_side)) if a_side and b_side else 0
    pairs = (
        (a_side[strand * len(a_side) // count], b_side[strand * len(b_side) // count])
        for strand in range(count)
    )
    return [(a_end, b_end) for a_end, b_end in pairs if a_end and b_end]


def _side(cable: Json, side: str, where: str) -> Sequence[Termination | None]:
    """The connectors at side "a" or "b", with None for one that is not plugged in."""
    listed, single = f"{side}_terminations", f"termination_{side}"
    if listed in cable:
        entries = cable[listed] or []
        if not isinstance(entries, list):
            raise CutsetError("bad_link", f'"{listed}" must be a list.', where)
        # GraphQL gives the port itself where REST wraps it.
        return [
            _termination(entry.get("object", entry), entry.get("object_type"), where)
            for entry in map(as_object, entries)
        ]
    # Nautobot names a breakout's connectors a1, b1, b2, and so on. `single` is only the first.
    connectors = as_object(cable.get("terminations"))
    if f"{side}2" in connectors:
        names = itertools.takewhile(
            connectors.__contains__, (f"{side}{n}" for n in itertools.count(1))
        )
        ports = map(connectors.get, names)
        return [_termination(port, None, where) if port else None for port in ports]
    if cable.get(single) is not None or cable.get(f"{single}_id") is not None:
        return [_termination(cable.get(single), cable.get(f"{single}_type"), where)]
    if single not in cable:
        raise CutsetError("no_devices", _NO_DEVICES, where)
    return []


def _termination(value: Any, declared_type: Any, where: str) -> Termination:
    port = as_object(value)
    spelled = as_text(declared_type) or first_text(port, "object_type", "__typename")
    spelled = spelled or as_text(port.get("url")).rpartition("/api/")[2].replace("-", "")
    port_type = found[0] if (found := _PORT_TYPE.search(spelled.lower())) else ""
    owner = _owner(port, port_type)
    if not (owner.id or owner.name):
        raise CutsetError("no_devices", _NO_DEVICES, where)
    name = first_text(port, "name", "term_side", "display")
    return Termination(owner, name, port_type, as_text(port.get("speed")))


def _owner(port: Json, port_type: str) -> Owner:
    if port.get("circuit"):
        return _identified("circuit", port["circuit"])
    if port.get("power_panel"):
        return _identified("panel", port["power_panel"])
    if port_type == "powerfeed" and not port.get("device"):
        return _identified("feed", port)
    device, module = port.get("device"), as_object(port.get("module"))
    # Nautobot gives a port on a module no device: that is found through the bays it sits in.
    for _ in range(_MODULE_DEPTH):
        if device or not module:
            break
        bay = as_object(module.get("parent_module_bay"))
        device = module.get("device") or bay.get("parent_device")
        module = as_object(bay.get("parent_module"))
    return _identified("device", device)


def _identified(kind: str, value: Any) -> Owner:
    if not isinstance(value, dict):
        text = as_text(value)
        return Owner(kind, text, "") if text.isdigit() else Owner(kind, "", text)
    name = first_text(value, "name", "cid", "display", "display_name")
    return Owner(kind, as_text(value.get("id")), name)
