"""Each link's chance of being down, from an unavailability or an availability."""

from decimal import Decimal
from functools import partial

from reliability.column import Column
from reliability.formats.facts.cells import LinkCells, overlaid, recoded
from reliability.formats.facts.numbers import EXACT, BadValue, parse_number, product
from reliability.formats.facts.vocabulary import Term
from reliability.wording import counted, quoted

_PERCENT = Decimal("0.01")
_NOT_A_CHANCE = "is not a fraction from 0 to 1 or a percentage such as {}"


def parse_unavailability(text: str, unit: Decimal | None = None) -> Decimal:
    return _parse_chance(text, unit, example="0.1%")[0]


def read_unavailabilities(cells: LinkCells, assumed: Decimal | None) -> Column[Decimal]:
    chances: Column[Decimal] = Column.empty(cells.count)
    for name, term in cells.meaning("unavailability", "availability"):
        text = cells.text(name, chances.missing)
        if term.fact == "availability":
            found = _from_availability(cells, name, term, text)
        else:
            parse = partial(parse_unavailability, unit=term.unit)
            found = cells.parse(name, text, parse, strict=term.plain)
        if found.values and not term.plain:
            links = counted(int((~found.missing).sum()), "link")
            message = f"Read {quoted(name)} as the {term.fact} of {links}."
            cells.note("availability_guessed", None, message)
        chances = overlaid(chances, found)
    if assumed is not None and chances.missing.any():
        links = counted(int(chances.missing.sum()), "link")
        message = f"Assumed an unavailability of {assumed:f} for {links} that had none."
        cells.note("assumed_unavailability", chances.missing, message)
    return chances


def _from_availability(
    cells: LinkCells, name: str, term: Term, text: Column[str]
) -> Column[Decimal]:
    # A column of words, such as yes and no, is another sense of "availability".
    numeric = any(char.isdigit() for value in text.values for char in value)
    parse = partial(_parse_chance, unit=term.unit, example="99.9%", percent_above_one=True)
    found = cells.parse(name, text, parse, strict=term.plain and numeric)
    guessed = ~recoded(found, [guess or None for _, guess in found.values]).missing
    if guessed.any():
        message = f"Read the numbers above 1 under {quoted(name)} as percentages."
        cells.note("percent_guessed", guessed, message)
    return Column(found.codes, [EXACT.subtract(1, up) or Decimal(0) for up, _ in found.values])


def _parse_chance(
    text: str, unit: Decimal | None, *, example: str, percent_above_one: bool = False
) -> tuple[Decimal, bool]:
    """The chance, and whether taking it for a percentage was a guess."""
    if text.endswith("%"):
        text, unit = text[:-1].rstrip(), _PERCENT
    try:
        value = parse_number(text)
    except BadValue:
        raise BadValue(_NOT_A_CHANCE.format(example)) from None
    if guessed := percent_above_one and unit is None and value > 1:
        unit = _PERCENT
    if unit is not None:
        value = product(value, unit)
    if not 0 <= value <= 1:
        raise BadValue(_NOT_A_CHANCE.format(example))
    return value, guessed
