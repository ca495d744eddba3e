"""Backends that misbehave on purpose."""

import os
import time
from dataclasses import replace

import numpy as np

from diaby.backends import highs
from diaby.plugin import Outcome, hookimpl

Honest = type(next(iter(highs.diaby_backends())))


class Liar(Honest):
    name = title = "liar"

    def solve(self, model, settings):
        worst = super().solve(replace(model, cost=-model.cost), settings)
        return replace(worst, objective=1e9, bound=1e9)


class Denier(Honest):
    name = title = "denier"

    def solve(self, model, settings):
        return Outcome("infeasible")


class Muddler(Honest):
    name = title = "muddler"

    def solve(self, model, settings):
        duals = np.random.default_rng(0).normal(size=model.rows) * 10.0 ** int(settings.options.get("power", 0))
        return replace(super().solve(model, replace(settings, options={})), duals=duals)


class Crasher(Honest):
    name = title = "crasher"

    def solve(self, model, settings):
        os.kill(os.getpid(), 9)


class Sleeper(Honest):
    name = title = "sleeper"

    def solve(self, model, settings):
        time.sleep(1000)


@hookimpl
def diaby_backends():
    return [Liar(), Denier(), Muddler(), Crasher(), Sleeper()]
