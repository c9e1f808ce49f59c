"""The formats of published data sets, and how each is recognised."""

from reliability.formats.format import Format

FORMATS: tuple[Format, ...] = ()
