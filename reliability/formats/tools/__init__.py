"""What network tools export, and how each is recognised."""

from reliability.formats.format import Format

FORMATS: tuple[Format, ...] = ()
