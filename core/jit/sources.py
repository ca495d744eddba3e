"""The files that a kernel was compiled from, so that machine code is never older than its source.

A kernel compiles in the constants and functions that its module imports. To find those takes too long for every run,
so they are listed once, with the machine code, and later runs only compare their digests.
"""

import sys
from collections.abc import Iterator, Mapping
from functools import cache
from hashlib import sha256
from importlib.util import find_spec, resolve_name
from pathlib import Path

_JIT_PACKAGE = __name__.rpartition(".")[0]


@cache
def digest(module: str) -> str | None:
    """The digest of a module's file, or None if it has none. The module is not imported, since it may import numba."""
    try:
        spec = find_spec(module)
    except ImportError:
        return None
    if spec is None or spec.origin is None:
        return None
    return sha256(Path(spec.origin).read_bytes()).hexdigest()


@cache
def digest_of_jit() -> str:
    """The digest of this package, which has a hand in every kernel."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def are_unchanged(digests: Mapping[str, str | None]) -> bool:
    """Whether each module still has that digest."""
    return all(digest(module) == known for module, known in digests.items())


def imported_by(module: str) -> dict[str, str | None]:
    """The digest of each module of the same top-level package that a loaded module imports, directly or not."""
    top_level = module.partition(".")[0]
    found = {module}
    waiting = [module]
    while waiting:
        for name in _imports(waiting.pop()):
            is_ours = name.partition(".")[0] == top_level and not name.startswith(_JIT_PACKAGE)
            if is_ours and name in sys.modules and name not in found:
                found.add(name)
                waiting.append(name)
    return {name: digest(name) for name in sorted(found - {module})}


def _imports(name: str) -> Iterator[str]:
    """The full names of what a module imports as it loads. Some of them are not modules."""
    import ast

    module = sys.modules[name]
    if module.__file__ is None:
        return
    for statement in ast.parse(Path(module.__file__).read_bytes()).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            continue
        for node in ast.walk(statement):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), module.__package__)
                yield origin
                yield from (f"{origin}.{alias.name}" for alias in node.names)
