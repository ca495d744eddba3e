"""The manual builds as a site, which covers the public names and needs nothing from elsewhere."""

import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    for package in ("mkdocs", "material", "mkdocstrings_handlers.python"):
        pytest.importorskip(package)
    folder = tmp_path_factory.mktemp("site")
    words = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {page.name: page.read_text(encoding="utf-8") for page in folder.glob("*.html")}


@pytest.mark.slow
def test_the_reference_has_every_public_name(site):
    reference = site["api.html"] + site["plugin-api.html"]
    documented = set(re.findall(r'<h3 id="diaby\.(?:\w+\.)?(\w+)"', reference))
    modules = ("diaby", "diaby.plugin", "diaby.reports", "diaby.testing")
    public = {name for module in modules for name in import_module(module).__all__}
    assert public - documented == {"hookimpl"}  # which is pluggy's


@pytest.mark.slow
def test_the_docstrings_examples_are_shown_as_code(site):
    assert "<blockquote>" not in site["api.html"] + site["plugin-api.html"]  # as Markdown would read >>>


@pytest.mark.slow
def test_no_page_loads_anything_from_elsewhere(site):
    outside = re.compile(r'<(?:link|script|img|iframe)\b[^>]*\b(?:href|src)="(?:https?:)?//[^"]*')
    assert [found for page in site.values() for found in outside.findall(page)] == []


def test_the_citations_name_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"version = {{{version}}}" in (ROOT / "docs/citing.md").read_text(encoding="utf-8")
