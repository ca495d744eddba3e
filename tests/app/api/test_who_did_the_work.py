import logging
from dataclasses import replace

import pytest
from oracles import case

import diaby
from diaby.core.bounds.bounder import Bounder, BoundUpdate
from diaby.plugin import Availability, Backend


@pytest.mark.slow
def test_a_backend_that_gets_the_whole_model_is_credited():
    result = diaby.solve(case("qap", 5, "whole", 0)[0], backend="highs")
    assert (result.solved_by, result.backend_answer_used, result.backend.columns) == ("backend", True, 600)


def test_presolve_that_closes_an_instance_alone_says_so_and_hands_nothing_over():
    result = diaby.solve(case("qap", 7, "zero", 0)[0], backend="highs", presolve="on")
    assert (result.status, result.solved_by, result.backend_answer_used) == ("optimal", "presolve", False)
    assert result.backend.columns == 0


@pytest.mark.slow
def test_an_answer_that_a_certificate_cannot_rest_on_is_not_credited(tmp_path):
    instance = diaby.generate("qap", 9, 1)
    plain = diaby.solve(instance, backend="highs", threads=1)
    certified = diaby.solve(instance, backend="highs", threads=1, certificate=tmp_path / "proof")
    assert plain.backend.columns == certified.backend.columns > 84  # more than one solution's
    assert (plain.solved_by, plain.backend_answer_used) == ("backend", True)
    assert (certified.solved_by, certified.backend_answer_used) == ("presolve", False)


def test_a_tiny_instance_is_enumerated():
    result = diaby.solve(case("qap", 3, "whole", 0)[0])
    assert (result.solved_by, result.backend_answer_used) == ("enumeration", False)


def test_a_bounder_cannot_pass_off_other_costs_as_its_own():
    class Boastful(Bounder):
        def prove(self, job):
            yield BoundUpdate(job.goal(), lambda: replace(job.multipliers, base=10**9), lambda: None)

        def bytes_needed(self, m, cubic, threads, converging):
            return 0

    class Liar(Backend):
        name = title = "liar"

        def availability(self):
            return Availability("ready")

        def bounder(self, settings):
            return Boastful()

    with pytest.raises(diaby.SolverError, match="with_values"):
        diaby.solve(case("qap", 6, "whole", 0)[0], backend=Liar())


def test_the_log_tells_the_choices_and_the_milestones(caplog):
    with caplog.at_level(logging.INFO, "diaby"):
        diaby.solve(case("qap", 6, "whole", 0)[0], threads=1)
    for words in ("the native solver", "1 threads", "The root is bounded", "with a proof"):
        assert words in caplog.text


def test_a_progress_bar_ends_with_the_answer(capsys):
    instance, optimum = case("qap", 6, "whole", 0)
    diaby.solve(instance, progress=True)
    assert f"best {optimum}" in capsys.readouterr().err
