"""Files in, `Topology` out.

A `Source` holds the bytes, the `registry` picks a reader by their content, the reader returns a
`Draft` of what the file says, and `finish` applies the rules that all formats share.
"""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from reliability.errors import CutsetError
from reliability.formats.finish import Assumptions, finish
from reliability.formats.registry import identify
from reliability.formats.source import Source
from reliability.options import ReadOptions
from reliability.topology import Topology

__all__ = ["read", "read_bytes"]


def read(path: str | os.PathLike[str], **options: Any) -> Topology:
    """Read a topology file of any known format. The options are the fields of `ReadOptions`."""
    known = [spec.name for spec in fields(ReadOptions)]
    if unknown := [name for name in options if name not in known]:
        message = f"There is no such reading option. The options are {', '.join(known)}."
        raise CutsetError("bad_option", message, unknown[0])
    for name in ("default_capacity", "link_unavailability"):
        if options.get(name) is not None:
            options[name] = str(options[name])
    try:
        data = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise CutsetError(
            "unreadable_file", f"The file cannot be read: {reason.lower()}.", os.fspath(path)
        ) from error
    return read_bytes(data, os.fspath(path), ReadOptions.from_dict(options))


def read_bytes(data: bytes, name: str, options: ReadOptions) -> Topology:
    """Read a file's content. `name` appears in errors and has no other effect."""
    assumptions = Assumptions.of(options)
    source = Source(data)
    try:
        draft = identify(source, options.input_format).read(source, options)
        draft.notes[:0] = source.notes
        return finish(draft, assumptions)
    except CutsetError as error:
        # Readers say where inside the file; only this function knows what the file is called.
        base_name = name.replace("\\", "/").rpartition("/")[2]
        where = ", ".join(filter(None, (base_name, error.where)))
        raise CutsetError(error.code, error.message, where) from None
