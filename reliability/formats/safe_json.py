"""JSON whose numbers stay as they were written."""

import json
from typing import Any

from reliability.errors import CutsetError


class Number(str):
    """A JSON number's own digits, so that 0.1 never passes through a float."""

    __slots__ = ()


def parse_json(text: str) -> Any:
    try:
        return json.loads(
            text, parse_int=Number, parse_float=Number, parse_constant=Number, strict=False
        )
    except json.JSONDecodeError as error:
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"The JSON is damaged or cut short: {reason[0].lower()}{reason[1:]}."
        raise CutsetError("bad_syntax", message, f"line {error.lineno}") from None
    except RecursionError:
        raise CutsetError("bad_syntax", "The JSON is nested too deeply.") from None


def text_of(value: Any, depth: int = 8) -> str | None:
    """A scalar as text, and a list of them as Python prints a tuple. None for anything else."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list) and depth:
        items = [text_of(item, depth - 1) for item in value]
        return None if None in items else f"({', '.join(map(str, items))})"
    return None
