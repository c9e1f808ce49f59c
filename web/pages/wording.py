"""Template filters that put numbers into words."""

from collections.abc import Callable
from datetime import timedelta

from reliability.wording import counted


def duration(span: timedelta) -> str:
    seconds = span.total_seconds()
    if seconds < 0.1:
        return "under 0.1 s"
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


FILTERS: dict[str, Callable[..., str]] = {"counted": counted, "duration": duration}
