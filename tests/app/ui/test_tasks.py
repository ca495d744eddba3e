"""What the page's buttons do, without a browser."""

import json
import shlex
import warnings
from concurrent.futures import ThreadPoolExecutor
from importlib import resources
from itertools import permutations
from math import inf
from pathlib import Path

import pytest
from click.testing import CliRunner

import diaby
from diaby.commands import cli
from diaby.ui.tasks.answer import Job
from diaby.ui.tasks.buttons import press
from diaby.ui.tasks.cautions import route_warnings
from diaby.ui.tasks.data import EXAMPLES, Example, File, Pasted, Question, Series, Uploaded
from diaby.ui.tasks.rules import PairRule, PickedRules
from diaby.ui.tasks.settings import PickedSettings

NO_RULES = PickedRules()
# Names that a shell or an option parser could take for something else, and one that is another city's number.
AWKWARD = "city,x,y\n--open,0,0\nO'Hare $HOME,3,0\n1,3,4\nSão Paulo,6,8\nElm,6,20\n"


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Presses a button. The test's folder is where the command lines run."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "job").mkdir()

    def run(button, entry, rules=NO_RULES, **fields):
        return press(button, Question(entry, rules), PickedSettings(fields), Job(tmp_path / "job"))

    return run


def run_commands(answer):
    """The JSON of the last of the answer's command lines."""
    if answer.unsaved:
        Path(answer.unsaved.name).write_bytes(answer.unsaved.content)
    for line in answer.commands:
        done = CliRunner().invoke(cli, [*shlex.split(line)[1:], "--json"], catch_exceptions=False)
        assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def fetch(answer, label, folder):
    (download,) = (each for each in answer.downloads if each.label == label)
    download.write(folder / download.name)
    return folder / download.name


def test_the_command_line_asks_the_same_question_whatever_the_names(ask, tmp_path):
    pairs = (PairRule("fix", "1", "2"), PairRule("forbid", "Elm", "5"), PairRule("before", "Elm", "O'Hare $HOME"))
    rules = PickedRules(start="--open", open=True, maximize=True, pairs=pairs)
    answer = ask("solve", Pasted(AWKWARD, {}), rules, best=2)

    route = diaby.read(fetch(answer, "Data (.json)", tmp_path))
    assert (route.rules.start, route.rules.fix, route.rules.before) == (0, ((2, 1),), ((4, 1),))
    best = sorted((cost for cost in map(route.cost, permutations(range(5))) if cost != inf), reverse=True)[:2]
    assert diaby.verify_solution(route, fetch(answer, "Tour (.tour)", tmp_path)).objective == pytest.approx(best[0])
    assert [each["objective"] for each in run_commands(answer)["alternatives"]] == pytest.approx(best)
    assert [float(line[1]) for line in answer.tables["The 2 best solutions"].lines] == pytest.approx(best, rel=1e-5)
    assert answer.rules == route.describe_rules()


@pytest.mark.slow
def test_the_lp_and_the_model_hold_the_rules_too(ask, tmp_path):
    generated = Series("qap", "6", 1, 3, {})
    rules = PickedRules(pairs=(PairRule("fix", "2", "6"),))
    lp = ask("bound", generated, rules, best=3)
    assert run_commands(lp)["solution"][1] == 6

    model = ask("model", generated, rules)
    assert f"{diaby.model_size('qap', 5).columns:,} columns" in model.headline
    from_page = fetch(model, "Model (.lp)", tmp_path)
    content = from_page.read_bytes()
    from_page.unlink()
    run_commands(model)
    assert from_page.read_bytes() == content


def test_rules_are_added_to_those_of_the_file(ask, tmp_path):
    diaby.write(diaby.generate("tsp", 5).with_rules(start=2), tmp_path / "a.json")
    entry = Uploaded(File("a.json", (tmp_path / "a.json").read_bytes()), None, {})
    assert ask("solve", entry, PickedRules(end="1")).rules[:2] == ["start at city 3", "end at city 1"]
    with pytest.raises(diaby.InputError, match="contradict"):
        ask("solve", entry, PickedRules(start="1"))


def test_half_a_rule_is_refused_and_never_dropped(ask):
    with pytest.raises(diaby.InputError, match="half filled in"):
        ask("solve", Example("clinic.csv"), PickedRules(pairs=(PairRule("fix", "X-ray", None),)))


def test_w_and_x_are_the_lps_own_and_not_the_solutions(ask, tmp_path):
    answer = ask("solve", Example("counterexample.json"))
    with_point = answer.find_variables(Job(tmp_path))
    assert with_point.headline == answer.headline
    assert any(not line.endswith("= 1") for line in with_point.variables)
    assert run_commands(with_point)["lp_value"] == pytest.approx(-1 / 9, abs=1e-3)

    stopped = Job(tmp_path)
    stopped.stop.set()
    again = answer.find_variables(stopped)
    assert not again.variables and again.find_variables and "stopped" in again.remarks[-1]


@pytest.mark.slow
def test_a_large_instance_needs_a_time_limit_and_is_offered_no_lp(ask):
    large = Series("tsp", "120", 1, 0, {})
    with pytest.raises(diaby.UnavailableError, match=r"time.limit"):
        ask("solve", large)
    answer = ask("solve", large, PickedRules(start="7", open=True), time_limit=2.0)
    assert answer.solution[0].startswith("7 → ") and answer.solution[0].count("→") == 119
    assert answer.find_variables is None and "Model (.lp)" not in [each.label for each in answer.downloads]
    assert answer.commands[-1].endswith("--start 7 --open --time-limit 2")


def test_a_plugins_problem_is_solved_and_downloaded(ask, seating, tmp_path):
    answer = ask("solve", Series("seating", "4", 1, 0, {}))
    saved = diaby.read(fetch(answer, "Data (.json)", tmp_path))
    assert fetch(answer, "Assignment (.csv)", tmp_path).read_text().startswith("guest,seat")
    assert run_commands(answer)["objective"] == min(map(saved.cost, permutations(range(4))))


def test_a_readers_warning_goes_to_its_own_tab_every_time(seating):
    warned = Pasted("GUESTS Ann Bob", {})
    quiet = Pasted("GUESTS Ann Bob", {"head_table": "yes"})
    with warnings.catch_warnings(), ThreadPoolExecutor(2) as pool:
        route_warnings()
        cautions = [data.cautions for data in pool.map(Pasted.read, [warned, quiet, warned])]
    assert cautions == [["No dislikes were given."], [], ["No dislikes were given."]]


def test_examples_come_from_a_fixed_list():
    folder = resources.files("diaby.examples")
    shipped = {each.name for each in folder.iterdir() if each.is_file() and not each.name.endswith((".py", ".ipynb"))}
    assert {Example(name).read().file_names[0] for name in EXAMPLES} == shipped
    with pytest.raises(diaby.InputError, match="no example"):
        Example("../examples/capitals.csv").read()
