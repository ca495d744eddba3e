"""diaby plugins"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .. import registry
from . import helptext, options
from .output import Output, columns

_EXAMPLES = {"See which solvers can run here, and how to get the others": ("diaby plugins",)}


@helptext.command("plugins", _EXAMPLES)
@options.output_options
def command(out: Output) -> None:
    """List the backends, with their versions, states and size caps, and the problems and formats."""
    with ThreadPoolExecutor() as pool:  # each probe starts a solver
        backends = list(pool.map(registry.probe, registry.backends().values()))
    problems = [{"name": name, "title": problem.title} for name, problem in registry.problems().items()]
    formats: list[dict[str, Any]] = [
        {"name": name, "title": each.title, "writes": each.extensions} for name, each in registry.formats().items()
    ]
    backend_rows = [_backend_row(backend) for backend in backends]
    problem_rows = [(problem["name"], problem["title"]) for problem in problems]
    format_rows = [(each["name"], " ".join(each["writes"]) or "-") for each in formats]
    lines = [
        *columns([("backend", "version", "state", "size cap", ""), *backend_rows], "<<<<<"),
        "",
        *columns([("problem", ""), *problem_rows], "<<"),
        "",
        *columns([("format", "writes"), *format_rows], "<<"),
    ]
    out.report({"backends": backends, "problems": problems, "formats": formats}, lines)


def _backend_row(backend: dict[str, Any]) -> tuple[str, ...]:
    if backend["size_cap"]:
        cap = backend["size_cap_text"]
    elif backend["available"]:
        cap = "none"
    else:
        cap = "-"
    return backend["name"], backend["version"] or "-", backend["state"], cap, backend["remedy"] or ""
