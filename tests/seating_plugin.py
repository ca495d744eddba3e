"""A problem and a file format as a stranger would write them, for the tests of experiments, reports and the page."""

import warnings

import numpy as np

from diaby import registry
from diaby.plugin import Costs, Format, Instance, ReadingOption, hookimpl


class Seating(Instance):
    """Guests in a row of seats. Each pays for a dislike of the next."""

    problem = "seating"
    title = "seating plan"
    item_word = "guest"
    place_word = "seat"

    def __init__(self, dislike, labels=None, name="party"):
        self.dislike = np.array(dislike)
        self.labels = labels and tuple(labels)
        self.name = name

    @property
    def size(self):
        return len(self.dislike)

    def costs(self):
        return Costs.of(self.size, product=(self.dislike, np.eye(self.size, k=1)))

    def cost(self, solution):
        row = np.argsort(solution)
        return int(self.dislike[row[:-1], row[1:]].sum())

    def to_fields(self):
        return {"dislike": self.dislike} | ({"labels": self.labels} if self.labels else {})

    @classmethod
    def generate(cls, size, seed):
        return cls(np.random.default_rng(seed).integers(0, 9, (size, size)))


class GuestList(Format):
    name = "guests"
    title = "a guest list"
    options = (ReadingOption("head_table", "Whether all dislike the first guest.", choices=("yes", "no")),)

    def recognises(self, source, request):
        return source.content.startswith(b"GUESTS")

    def read(self, sources, request):
        _, *guests = sources[0].text.split()
        dislike = np.zeros((len(guests), len(guests)), int)
        if request.options.get("head_table") == "yes":
            dislike[:, 0] = dislike[0, :] = 1
        else:
            warnings.warn("No dislikes were given.", stacklevel=1)
        return Seating(dislike, guests)


@hookimpl
def diaby_problems():
    return [Seating]


@hookimpl
def diaby_formats():
    return [GuestList()]


def install(monkeypatch):
    """Register both for one test, in this process."""
    monkeypatch.setitem(registry.problems(), Seating.problem, Seating)
    monkeypatch.setitem(registry.formats(), GuestList.name, GuestList())
    return Seating
