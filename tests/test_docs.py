"""The manual's examples run, and print what it shows.

The blocks of a page run in order, in one folder that starts with a copy of `examples`.

    sh, python       is run, and must succeed
    text             is what the block above it prints
    title="a.csv"    is saved under that name
    console          is run if its lines are `$ diaby ...`, each with what it prints, errors too. Other console blocks
                     install packages or start servers, and are not run.

In an output, … matches anything, and any run of spaces matches any other.
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]

BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
README_INSTALL = "python3 -m venv .venv && .venv/bin/pip install -q . && .venv/bin/"
OPTIONAL_PACKAGES = {"report": "matplotlib", "pandas": "pandas", "--backend scip": "pyscipopt"}


@dataclass
class Step:
    kind: str
    code: str
    file: str = ""
    shown: str | None = None


def steps_of(page):
    steps, takes_output = [], False
    for kind, file, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if code.startswith(README_INSTALL):
            kind, code = "sh", code.removeprefix(README_INSTALL)
        if file:
            steps.append(Step("file", code, file=file))
        elif kind in ("sh", "python"):
            steps.append(Step(kind, code))
        elif kind == "text":
            assert takes_output, f"{page.name} shows an output of nothing that runs:\n{code}"
            steps[-1].shown = code
        elif kind == "console" and code.startswith("$ "):
            for exchange in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
                command, _, shown = exchange.partition("\n")
                assert command.startswith("diaby "), f"{page.name} has a prompt for {command}"
                steps.append(Step("console", command, shown=shown))
        takes_output = kind in ("sh", "python") and not file
    return steps


def matches(shown, printed):
    def tidy(text):
        return "\n".join(" ".join(line.split()) for line in text.strip().splitlines())

    pattern = ".*".join(map(re.escape, tidy(shown).split("…")))
    return re.fullmatch(pattern, tidy(printed), re.DOTALL) is not None


def run(step, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    program = [sys.executable] if step.kind == "python" else ["bash", "-euo", "pipefail"]
    return subprocess.run(
        [*program, "-c", step.code],
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, tmp_path):
    steps = steps_of(page)
    for word, package in OPTIONAL_PACKAGES.items():
        if any(word in step.code for step in steps):
            pytest.importorskip(package)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    faults = []
    for step in steps:
        if step.kind == "file":
            (tmp_path / step.file).write_text(step.code, encoding="utf-8")
            continue
        done = run(step, tmp_path)
        if step.kind == "console":
            printed = done.stdout + done.stderr
        else:
            assert done.returncode == 0, step.code + done.stdout + done.stderr
            printed = done.stdout
        if step.shown is not None and not matches(step.shown, printed):
            faults.append(f"{step.code}\n--- is shown to print\n{step.shown}--- but prints\n{printed}")
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("Cost 12: optimal\nin 0.1 s", True),
        ("Cost   12: …", True),
        ("…\nin … s", True),
        ("Cost 13: …", False),
        ("Cost 12: optimal", False),
        ("Cost 12: ...", False),
    ],
)
def test_only_the_ellipsis_is_a_wildcard(shown, expected):
    assert matches(shown, "Cost 12: optimal\nin 0.1 s\n") == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page_and_ci_runs_its_test_command():
    readme = README.read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
    assert re.search(r"^python3 .*/tox$", readme, re.MULTILINE)[0] in (ROOT / ".ci/run").read_text()
