from concurrent.futures import ThreadPoolExecutor

import click

from .. import registry
from . import options
from .output import Output, columns


@click.command("plugins")
@options.output_options
def command(out: Output) -> None:
    """List the backends, with their versions, states and size caps, and the problems and formats."""
    with ThreadPoolExecutor() as pool:
        backends = list(pool.map(registry.probe, registry.backends().values()))
    problems = [{"name": name, "title": each.title} for name, each in registry.problems().items()]
    formats = [
        {"name": name, "title": each.title, "writes": each.extensions} for name, each in registry.formats().items()
    ]
    backend_rows = (
        (each["name"], each["version"] or "-", each["state"], _cap(each), each["remedy"] or "") for each in backends
    )
    lines = [
        *columns([("backend", "version", "state", "size cap", ""), *backend_rows], "<<<<<"),
        "",
        *columns([("problem", ""), *(each.values() for each in problems)], "<<"),
        "",
        *columns([("format", "writes"), *((each["name"], " ".join(each["writes"])) for each in formats)], "<<"),
    ]
    out.report({"backends": backends, "problems": problems, "formats": formats}, lines)


def _cap(backend: dict[str, object]) -> str:
    return f"{backend['size_cap']:,}" if backend["size_cap"] else "none" if backend["available"] else "-"
