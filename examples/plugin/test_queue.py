from pathlib import Path

from diaby_queue import JobList, Queue

import diaby
from diaby.testing import FormatConformance, ProblemConformance

BAKERY = Path(__file__).with_name("bakery.jobs")
NAMED = Queue(
    [30, 10, 40, 20, 50], [1, 2, 5, 3, 1], ["rye loaves", "rolls", "wedding cake", "croissants", "fruit cake"]
)
TIED = Queue([2, 2, 0, 4], [1, 1, 3, 2])


class TestQueue(ProblemConformance):
    instances = (NAMED, TIED)


class TestJobList(FormatConformance):
    format = JobList()
    samples = ((BAKERY.name, BAKERY.read_bytes(), NAMED),)
    instances = (NAMED, TIED)


def test_its_reading_option_reaches_the_format():
    assert diaby.solve(diaby.read(BAKERY, time_unit="hours")).objective == 710 * 60
