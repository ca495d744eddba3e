"""Where compiled code is kept between runs: never in the package, whose folder may be read-only."""

import os
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from ..errors import DiabyError
from ..runtime.atomic import write_bytes

_DIGEST_BYTES = 32


def fetch(key: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            content = (folder / key).read_bytes()
            digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if sha256(code).digest() == digest:  # damaged code would crash the process
                return code
    return None


def keep(key: str, code: bytes) -> None:
    """With nowhere to write, the next run compiles again."""
    for folder in _folders():
        with suppress(OSError, DiabyError):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            write_bytes(folder / key, sha256(code).digest() + code)
            return


def _folders() -> Iterator[Path]:
    import platformdirs

    yield Path(os.environ.get("DIABY_CACHE") or platformdirs.user_cache_dir("diaby"))
    if hasattr(os, "getuid"):
        import tempfile

        # For accounts with no writable home. Others can write to its parent, so it must be ours alone.
        spare = Path(tempfile.gettempdir(), f"diaby-cache-{os.getuid()}")
        with suppress(OSError):
            if not os.access(Path.home(), os.W_OK):
                spare.mkdir(0o700, exist_ok=True)
            status = spare.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield spare
