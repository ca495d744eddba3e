"""Help, completion, and the flags that plugins bring."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.shell_completion import ShellComplete

from diaby.commands import cli

COMMANDS = cli.list_commands(None)
SCRIPTS = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_every_option_and_ends_with_examples(run, name):
    options, _, examples = run(name, "--help").stdout.partition("\nExamples:\n")
    assert f"diaby {name}" in examples
    for option in cli.get_command(None, name).params:
        if option.param_type_name == "option":
            assert option.help and option.opts[0] in options


def test_the_options_of_solve_are_in_groups(run):
    groups = [group for group in run("solve", "--help").stdout.split("\n\n") if "\n  -" in group]
    assert len(groups) >= 5
    (rules,) = (group for group in groups if group.startswith("Rules"))
    assert "--fix" in rules and "--backend" not in rules


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"ui", "completion", "plugins", "experiment"}))
def test_the_examples_run(run, name):
    if name == "solve":
        pytest.importorskip("matplotlib")
    for lines in cli.get_command(None, name).examples.values():
        for line in lines:
            done = run(*shlex.split(line)[1:])
            assert done.returncode == 0, line + done.stderr


@pytest.mark.parametrize("name", ["ui", "plugins", "experiment"])
def test_the_examples_that_take_too_long_to_run_use_real_flags(name):
    command = cli.get_command(None, name)
    for lines in command.examples.values():
        for line in lines:
            assert command.make_context(name, shlex.split(line)[2:]).args == []


def test_a_misspelt_command_gets_the_nearest(run):
    done = run("slove")
    assert done.returncode == 2 and "Did you mean 'solve'?" in done.stderr


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ex", ["export", "experiment"]),
        ("solve --max", ["--maximize"]),
        ("solve work", ["file:work"]),
        ("solve a.csv -o ", ["file:"]),
        ("verify a.csv --fix A B --certificate p", ["file:p"]),
        ("experiment -o ", ["dir:"]),
        ("solve a.csv --backend hi", ["highs"]),
        ("experiment --backend native,hi", ["native,highs"]),
        ("generate --problem t", ["tsp", "tdtsp"]),
        ("solve a.csv --formulation s", ["subtour"]),
        ("convert a.csv --layout l", ["latlon", "lonlat"]),
        ("bound a.csv --method b", ["barrier"]),
    ],
)
def test_completion(line, expected):
    *words, typed = line.split(" ")
    found = ShellComplete(cli, {}, "diaby", "_DIABY_COMPLETE").get_completions(words, typed)
    assert [f"{item.type}:{item.value}".removeprefix("plain:") for item in found] == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shell", "script", "expected"),
    [
        (
            "bash",
            'eval "$(diaby completion bash)"; COMP_WORDS=(diaby solve --backend hi); COMP_CWORD=3; '
            "_diaby_completion diaby; echo $COMPREPLY",
            "highs",
        ),
        ("fish", "diaby completion fish | source; complete -C 'diaby solve --backend hi'", "highs"),
        ("zsh", 'autoload compinit; compinit -uD; eval "$(diaby completion zsh)"; echo $_comps[diaby]', "_diaby_"),
    ],
    ids=["bash", "fish", "zsh"],
)
def test_a_real_shell_takes_the_script(tmp_path, shell, script, expected):
    if shutil.which(shell) is None:
        pytest.skip(f"{shell} is not on PATH")
    env = os.environ | SCRIPTS | {"HOME": str(tmp_path)}
    done = subprocess.run([shell, "-c", script], env=env, capture_output=True, text=True)
    assert done.stdout.startswith(expected), done.stderr


@pytest.mark.slow
def test_help_imports_no_solver():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "diaby", "--help"], capture_output=True, text=True)
    assert "solve" in done.stdout
    heavy = ("numpy", "numba", "llvmlite", "highspy", "scipy", "cplex", "gurobi", "rich")
    assert not [name for name in heavy if name in done.stderr]


PLUGIN = """
import diaby
from diaby.plugin import Format, ReadingOption, hookimpl

class Atlas(Format):
    name = "atlas"
    title = "a road atlas"
    rank = -1
    options = (ReadingOption("road_length", "How long a road is."), ReadingOption("seed", "It clashes."))

    def recognises(self, source, request):
        return source.suffix == ".atlas"

    def read(self, sources, request):
        assert "seed" not in request.options
        length = int(request.options["road_length"])
        return diaby.TSP([[0, length], [length, 0]])

class Ring(diaby.TSP):
    problem = "ring"

@hookimpl
def diaby_formats():
    return [Atlas()]

@hookimpl
def diaby_problems():
    return [Ring]
"""


@pytest.mark.slow
def test_a_plugins_options_and_problems_reach_the_command_line(command, tmp_path):
    (tmp_path / "atlas.py").write_text(PLUGIN)
    (tmp_path / "atlas-1.dist-info").mkdir()
    (tmp_path / "atlas-1.dist-info/METADATA").write_text("Name: atlas\nVersion: 1\n")
    (tmp_path / "atlas-1.dist-info/entry_points.txt").write_text("[diaby]\natlas = atlas\n")
    (tmp_path / "roads.atlas").write_text("roads")
    env = {"PYTHONPATH": str(tmp_path)}
    done = command("solve", "roads.atlas", "--road-length", 21, "--seed", 1, "--json", env=env)
    assert (done.json["objective"], done.stderr) == (42, "")
    text = command("solve", "--help", env=env).stdout
    assert "How long a road is." in text and "It clashes." not in text and "ring" in text.split("--problem")[1][:150]
