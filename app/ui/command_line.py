"""The API's keywords, spelled as the command takes them."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator


def command_line(command: str, *files: str, **keywords: object) -> str:
    """One line for this system's shell. A keyword that is None is left out."""
    words = ["diaby", command, *(f"./{file}" if file.startswith("-") else file for file in files)]
    words += [word for name, value in keywords.items() for word in _option(name.replace("_", "-"), value)]
    return shlex.join(words) if os.name == "posix" else subprocess.list2cmdline(words)


def file_stem(name: str) -> str:
    """An instance's name, made harmless as part of a file's."""
    return re.sub(r"[^\w-]+", "_", name)[:50].strip("_-") or "instance"


def _option(name: str, value: object) -> Iterator[str]:
    if isinstance(value, bool):
        yield f"--{name}" if value else f"--no-{name}"
    elif isinstance(value, dict):
        yield from (word for key, own in value.items() for word in ("--option", f"{key}={own}"))
    elif value is not None:
        yield f"--{name}"
        for part in value if isinstance(value, tuple) else (value,):
            yield str(part).removesuffix(".0") if isinstance(part, float) else str(part)
