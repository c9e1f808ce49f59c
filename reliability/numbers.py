"""Numbers as the reports write them."""

from decimal import Decimal

Number = int | float | Decimal

_EXACT_IN_JSON = 2**53


def plain(number: Number) -> str:
    """`2` and `0.3`, never `2.0` or `1E+3`; a whole number in full, however long.

    A float is a share or a chance. It gets 12 significant digits, and an exponent if it is tiny.
    """
    if isinstance(number, float):
        text = f"{number:.12g}"
        return text if 0 < abs(number) < 1e-6 else plain(Decimal(text))
    if isinstance(number, int) and abs(number) < _EXACT_IN_JSON:
        return str(number)
    # Unlike `str`, `Decimal` has no limit on the number of digits.
    exact = Decimal(number)
    if exact.is_infinite():
        return "inf"
    text = f"{exact:f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def json_value(number: Number) -> int | float | str:
    """A JSON number where a double holds all its digits, else a string."""
    text = plain(number)
    if text == "inf" or not -_EXACT_IN_JSON < number < _EXACT_IN_JSON:
        return text
    if number == int(number):
        return int(number)
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text
