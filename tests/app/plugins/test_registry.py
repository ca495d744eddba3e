import subprocess
import sys
import warnings
from importlib import import_module

import pytest

import diaby
from diaby import plugin, registry
from diaby.plugin import Availability, Backend

SEATING = """
from diaby.plugin import hookimpl
from diaby import QAP

class Seating(QAP):
    problem = "seating"
"""


def hook(name, returned="[Seating]", decorator="@hookimpl"):
    return f"\n{decorator}\ndef {name}():\n    return {returned}\n"


class Mine(Backend):
    name = title = "mine"

    def __init__(self, state="ready"):
        self.state = state

    def availability(self):
        return Availability(self.state, remedy="ask for one")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (hook("diaby_problem"), "unknown hook diaby_problem, which is ignored; did you mean diaby_problems?"),
        (hook("dabby_formats"), "unknown hook dabby_formats, which is ignored; did you mean diaby_formats?"),
        (hook("diaby_problems", decorator=""), "defines diaby_problems without @diaby.plugin.hookimpl"),
        ("", "has none of the hooks"),
        (hook("diaby_problems", "[Seating([[0]], [[0]])]"), "diaby_problems must give Instance classes"),
        (hook("diaby_problems", "[type('Odd', (), {'problem': 'seating'})]"), "must give Instance classes"),
        (hook("diaby_problems", "[type('Thief', (QAP,), {})]"), "the name qap is taken"),
    ],
)
def test_a_hook_that_does_nothing_is_reported(install, source, message):
    install(seating=SEATING + source)
    with pytest.warns(UserWarning) as caught:
        problems = registry.problems()
    (warning,) = caught
    assert "the plugin seating" in str(warning.message)
    assert message in str(warning.message)
    assert "seating" not in problems
    assert problems["qap"].__name__ == "QAP"


def test_a_misspelt_hook_does_not_cost_the_plugin_its_others(install):
    install(seating=SEATING + hook("diaby_problems") + hook("diaby_backend", "[]"))
    with pytest.warns(UserWarning, match="did you mean diaby_backends"):
        assert "seating" in registry.problems()


@pytest.mark.parametrize("imported_first", [False, True])
def test_a_plugin_may_subclass_a_built_in_problem(install, imported_first):
    install(seating=SEATING + hook("diaby_problems"))
    if imported_first:
        import_module("seating")
    with warnings.catch_warnings(action="error"):
        assert "seating" in registry.problems()


def test_a_hook_that_is_marked_optional_may_be_unknown(install):
    install(seating=SEATING + hook("diaby_problems") + hook("diaby_later", decorator="@hookimpl(optionalhook=True)"))
    with warnings.catch_warnings(action="error"):
        assert "seating" in registry.problems()


def test_a_backend_object_stands_for_itself_if_it_can_run():
    mine = Mine()
    assert registry.backend(mine) is mine
    with pytest.raises(diaby.UnavailableError, match=r"the backend mine cannot run \(no licence\): ask for one"):
        registry.backend(Mine("no licence"))
    with pytest.raises(diaby.InputError, match="Backend must set `name`"):
        registry.backend(Backend())


@pytest.mark.slow
def test_a_licence_check_that_never_answers_is_not_a_licence(monkeypatch):
    class Waiting(Mine):
        def size_cap(self):
            import threading

            threading.Event().wait()

    monkeypatch.setattr(registry, "_SECONDS_FOR_A_LICENCE", 0.2)
    facts = registry.probe(Waiting())
    assert (facts["available"], facts["state"]) == (False, "no licence")
    assert "did not answer" in facts["remedy"]


@pytest.mark.parametrize("module", [diaby, plugin])
def test_every_public_name_is_there(module):
    assert all(getattr(module, name) is not None for name in dir(module))
    assert not hasattr(module, "nothing")


def test_importing_diaby_loads_nothing_heavy_and_its_logger_is_silent():
    script = (
        "import diaby, logging, sys; logging.getLogger('diaby').warning('heard'); assert 'numpy' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("", "")
