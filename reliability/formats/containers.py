"""The file inside gzip, bzip2, xz or a one-file zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO

from reliability.errors import CutsetError
from reliability.formats.limits import check_bytes
from reliability.wording import listed

Opener = Callable[[], IO[bytes] | io.BufferedIOBase]

_MOST_LAYERS = 3
_PIECE = 2**20
_KEPT_ON_TRUST = 32 * 2**20
_LEFT_BY_ARCHIVERS = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$|\._|$)")
_OFFICE_MEMBERS = frozenset(("[Content_Types].xml", "mimetype", "xl/workbook.xml"))
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def unpack(data: bytes) -> bytes:
    check_bytes(len(data))
    for _ in range(_MOST_LAYERS + 1):
        try:
            opener = _opener(data)
            if opener is None:
                return data
            data = _read_within_limit(opener)
        except CutsetError:
            raise
        except NotImplementedError:
            message = "The archive is packed in a way that is not read. Unpack it first."
            raise CutsetError("bad_archive", message) from None
        except _DAMAGE:
            raise CutsetError("bad_archive", "The archive is damaged or cut short.") from None
    raise CutsetError("bad_archive", "This is an archive inside too many others. Unpack it first.")


def _opener(data: bytes) -> Opener | None:
    if data.startswith(b"\x1f\x8b"):
        return lambda: gzip.GzipFile(fileobj=io.BytesIO(data))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", data):
        return lambda: bz2.BZ2File(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        return lambda: lzma.LZMAFile(io.BytesIO(data))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _only_member(zipfile.ZipFile(io.BytesIO(data)))
    if data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:100]:
        raise CutsetError("bad_archive", "This is a tar archive. Unpack it, and give one file.")
    return None


def _only_member(archive: zipfile.ZipFile) -> Opener | None:
    """None for a workbook, which is a zip too."""
    if _OFFICE_MEMBERS.intersection(archive.namelist()):
        return None
    members = [each for each in archive.infolist() if not _LEFT_BY_ARCHIVERS.search(each.filename)]
    if len(members) != 1:
        held = listed([member.filename for member in members]) or "nothing"
        raise CutsetError("bad_archive", f"The zip must hold one file, but holds {held}.")
    (member,) = members
    if member.flag_bits & 1:
        raise CutsetError("bad_archive", "The zip has a password. Unpack it first.")
    check_bytes(member.file_size)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # `zipfile` expands the other methods without a bound, whatever size is asked for.
        raise NotImplementedError
    return lambda: archive.open(member)


def _read_within_limit(opener: Opener) -> bytes:
    """A large content is measured before it is kept, so refusing it takes little memory."""
    with opener() as file:
        start = file.read(_KEPT_ON_TRUST)
        size = len(start)
        while piece := file.read(_PIECE):
            size += len(piece)
            check_bytes(size)
    check_bytes(size)
    if size == len(start):
        return start
    with opener() as file:
        return file.read()
