"""Where compiled code is kept between runs: never in the package, whose folder may be read-only.

A file holds a digest of the rest, a line of JSON with the kernel's imports, and the object code.
"""

import json
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ..errors import DiabyError
from ..runtime.atomic import write_bytes

_DIGEST_BYTES = sha256().digest_size
_OWNER_ONLY = 0o700  # whoever can write to the cache can run code as its user


class Entry(NamedTuple):
    """A kernel's object code, and the digest of each module that it imports."""

    code: bytes
    imports: dict[str, str | None]


def fetch(key: str) -> Entry | None:
    """What was kept under that key, if it is still whole."""
    for folder in _folders(create=False):
        with suppress(OSError):
            content = (folder / key).read_bytes()
            body = content[_DIGEST_BYTES:]
            if content.startswith(sha256(body).digest()):  # damaged code would crash the process
                imports, _, code = body.partition(b"\n")
                return Entry(code, json.loads(imports))
    return None


def keep(key: str, entry: Entry) -> bool:
    """Store an entry. Returns False if there is nowhere to write, and the next run must compile again."""
    body = json.dumps(entry.imports).encode() + b"\n" + entry.code
    for folder in _folders(create=True):
        with suppress(OSError, DiabyError):
            write_bytes(folder / key, sha256(body).digest() + body)
            return True
    return False


def _folders(create: bool) -> Iterator[Path]:
    """The user's cache folder, and then a spare for accounts that have no home or cannot write to it."""
    usual = _usual_folder()
    if usual is not None:
        if create:
            _create(usual)
        yield usual
    spare = _spare_folder()
    if spare is not None:
        if create:
            _create(spare)
        if _is_ours_alone(spare):  # anyone could have made it, since anyone can write to its parent
            yield spare


def _usual_folder() -> Path | None:
    if chosen := os.environ.get("DIABY_CACHE"):
        return Path(chosen)
    import platformdirs

    try:
        folder = Path(platformdirs.user_cache_dir("diaby"))
    except (RuntimeError, KeyError, OSError):
        return None
    if not folder.is_absolute():  # with no home, the ~ is left as it is
        return None
    return folder


def _spare_folder() -> Path | None:
    if not hasattr(os, "getuid"):
        return None
    import tempfile

    try:
        return Path(tempfile.gettempdir(), f"diaby-cache-{os.getuid()}")
    except OSError:
        return None


def _create(folder: Path) -> None:
    with suppress(OSError):
        folder.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)


def _is_ours_alone(folder: Path) -> bool:
    try:
        status = folder.lstat()
    except OSError:
        return False
    is_private = stat.S_IMODE(status.st_mode) & (stat.S_IRWXG | stat.S_IRWXO) == 0
    return stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and is_private
