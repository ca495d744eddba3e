"""Zip archives, which NPZ files and workbooks both are."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from diaby.core.errors import InputError
from diaby.core.plugins.format import MOST_BYTES, Source

if TYPE_CHECKING:
    from zipfile import ZipFile

_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")  # the second begins an empty archive
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_WORKBOOK_SIGNS = (b"xl/workbook", b"[Content_Types]", b"application/vnd.oasis.opendocument")


def is_zip(source: Source) -> bool:
    """Whether the file is a zip archive."""
    return source.content.startswith(_ZIP_MAGIC)


def is_workbook(source: Source) -> bool:
    """Whether the file is an .xlsx or .ods workbook, by what an archive leaves uncompressed."""
    return is_zip(source) and any(sign in source.content for sign in _WORKBOOK_SIGNS)


def is_old_workbook(source: Source) -> bool:
    """Whether the file is an .xls workbook, or a newer one under a password."""
    return source.content.startswith(_OLD_OFFICE_MAGIC)


@contextmanager
def opened(source: Source, kind: str) -> Iterator["ZipFile"]:
    """The archive, if it unpacks within the limit. Whatever a library raises on its content becomes an InputError."""
    import zipfile

    with damage_reported(kind), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MOST_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MOST_BYTES >> 20} MiB")
        # Only these two are unpacked piece by piece, and so cannot outgrow their declared size.
        safe_methods = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if any(member.compress_type not in safe_methods for member in members):
            raise InputError(f"it is compressed in a way that {kind} never is")
        yield archive


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged binary file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"it is damaged, or is not {kind}: {cause}") from None
