"""Where a shape is drawn."""

import math


def drawn_number(text: str | None) -> float:
    """Drawing tools leave out a coordinate that is 0, and draw an unreadable one there too."""
    try:
        number = float(text or 0)
    except ValueError:
        return 0.0
    return number if math.isfinite(number) and abs(number) < 1e12 else 0.0


def centre(left: float, top: float, width: float, height: float) -> dict[str, str]:
    """A box's centre as node attributes, to a hundredth of a pixel."""
    position = {"x": left + width / 2, "y": top + height / 2}
    return {axis: f"{value:z.2f}".rstrip("0").rstrip(".") for axis, value in position.items()}
