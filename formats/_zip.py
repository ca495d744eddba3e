"""Zip archives, which NPZ files and workbooks both are."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from diaby.core.errors import InputError
from diaby.core.plugins.format import MOST_BYTES, Source

if TYPE_CHECKING:
    from zipfile import ZipFile


def is_zip(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(source: Source) -> bool:
    return is_zip(source) and (b"xl/workbook" in source.content or b"[Content_Types]" in source.content)


def is_old_workbook(source: Source) -> bool:
    return source.content.startswith(b"\xd0\xcf\x11\xe0")


@contextmanager
def opened(source: Source, kind: str) -> Iterator["ZipFile"]:
    """The archive, if it unpacks within the limit. Whatever a library raises on its content becomes an InputError."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MOST_BYTES >> 20} MiB")
            # Only these two are unpacked piece by piece, and so cannot outgrow their declared size.
            if {member.compress_type for member in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError(f"it is compressed in a way that {kind} never is")
            yield archive
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is damaged, or is not {kind}: {str(error)[:200] or type(error).__name__}") from None
