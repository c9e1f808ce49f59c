"""Which kind of workbook some bytes are, judged without unpacking them."""

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_XLS_STREAMS = tuple(f"{name}\0".encode("utf-16-le") for name in ("Workbook", "WORKBOOK", "Book"))


def workbook_kind(data: bytes) -> str | None:
    """Both containers keep their members' names in the clear, even when cut short."""
    if data.startswith(_ZIP):
        if _ODS_TYPE in data[:200] or (b"content.xml" in data and b"META-INF/manifest" in data):
            return "ods"
        if b"xl/workbook." in data or b"xl/worksheets/" in data:
            return "xlsx"
    elif data.startswith(_COMPOUND_FILE):
        if is_encrypted_xlsx(data):
            return "xlsx"
        if any(stream in data for stream in _XLS_STREAMS):
            return "xls"
    return None


def is_encrypted_xlsx(data: bytes) -> bool:
    return data.startswith(_COMPOUND_FILE) and _ENCRYPTED_XLSX in data


def is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP)
