"""The API's keywords, spelled as the command takes them."""

import os
import re
import shlex
import subprocess

_LONGEST_STEM = 50  # characters, which leaves room for an ending on every system


def command_line(command: str, /, *files: str, **keywords: object) -> str:
    """One line for this system's shell. A keyword that is None is left out, and one that is a list is repeated."""
    words = ["diaby", command]
    for file in files:
        words.append(f"./{file}" if file.startswith("-") else file)  # which would otherwise pass for an option
    for name, value in keywords.items():
        words += _option(name.replace("_", "-"), value)
    return shlex.join(words) if os.name == "posix" else subprocess.list2cmdline(words)


def file_stem(name: str) -> str:
    """An instance's name, made harmless as part of a file's."""
    stem = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_STEM]
    return stem.strip("_-") or "instance"


def _option(name: str, value: object) -> list[str]:
    match value:
        case None:
            return []
        case True:
            return [f"--{name}"]
        case False:
            return [f"--no-{name}"]
        case dict():  # the solver's own options
            return _option("option", [f"{key}={own}" for key, own in value.items()])
        case list():
            return [word for each in value for word in _option(name, each)]
        case tuple():
            return [f"--{name}", *map(_word, value)]
        case _:
            return [f"--{name}", _word(value)]


def _word(value: object) -> str:
    """A field gives every number as a float, but a person would type 5 and not 5.0."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
