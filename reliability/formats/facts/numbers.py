"""Exact numbers from the ways people write them."""

import re
from collections.abc import Iterable
from decimal import MAX_PREC, Context, Decimal

EXACT = Context(prec=MAX_PREC)
"""Sums and products in this context never round, whatever the caller's own context is."""

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(NUMBER)
_MOST_DIGITS = 100

_DIGIT_RUN = re.compile(r"[0-9](?:[0-9.,]|[ '\u2019\xa0\u202f](?=[0-9]{3}))*[0-9]")
_SPACED_GROUPS = re.compile(r"[0-9]{1,3}(?:[ '\u2019\xa0\u202f][0-9]{3})+(?:[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_POINT_STYLE = re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]+)?")
_COMMA_STYLE = re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]+)?")


class BadValue(ValueError):
    """Its text ends a sentence that begins with the value: `"-1"` + `is negative`."""


def parse_number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise BadValue("is not a number")
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > _MOST_DIGITS:
        raise BadValue(f"has more than {_MOST_DIGITS} digits")
    if len(exponent.lstrip("+-0")) > 3:
        raise BadValue("has an exponent that is out of range")
    return Decimal(text) or Decimal(0)


def product(value: Decimal, factor: Decimal) -> Decimal:
    """The exact product, without the trailing zeros that scaling leaves."""
    return Decimal(format(EXACT.normalize(EXACT.multiply(value, factor)), "f"))


def with_decimal_point(text: str, *, decimal_comma: bool) -> str:
    """Respell `2,5 G` as `2.5 G` and `10,000.5` as `10000.5`.

    `decimal_comma` decides only the numbers that could be read either way, such as 1,250.
    """

    def respell(match: re.Match[str]) -> str:
        run = match[0]
        if _SPACED_GROUPS.fullmatch(run):
            return re.sub(r"[^0-9.]", "", run.replace(",", "."))
        point, comma = _POINT_STYLE.fullmatch(run), _COMMA_STYLE.fullmatch(run)
        if comma and (decimal_comma or not point):
            return run.replace(".", "").replace(",", ".")
        return run.replace(",", "") if point else run

    return _DIGIT_RUN.sub(respell, text)


def could_be_thousands(text: str) -> bool:
    """Whether the text has a number like 1,250 or 1.250, whose mark has two readings."""
    return any(_EITHER_WAY.fullmatch(run) for run in _DIGIT_RUN.findall(text))


def uses_decimal_comma(texts: Iterable[str]) -> bool | None:
    """What the first number that can be read only one way says, or None if there is none."""
    for text in texts:
        for run in _DIGIT_RUN.findall(text):
            point, comma = _POINT_STYLE.fullmatch(run), _COMMA_STYLE.fullmatch(run)
            if bool(point) != bool(comma):
                return bool(comma)
    return None
