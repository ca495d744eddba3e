import os
from importlib.resources import files

import numpy as np
import pytest

import diaby
from diaby.experiments import experiment
from diaby.reports import write_report

pytestmark = pytest.mark.slow

NAMES = ["home", "<script>alert(1)</script>", "$x^$", '</svg><img src="x">', "_a &amp; {{ 1 }}"]
PIXELS_TALL = (
    "text => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)"
)
IS_ALL_TEXT_INSIDE = """svg => [...svg.querySelectorAll("text")].every(text => {
    const frame = svg.getBoundingClientRect(), box = text.getBoundingClientRect();
    return frame.left - 2 <= box.left && box.right <= frame.right + 2;
})"""


@pytest.fixture
def visit(browser):
    """Opens a file, which must fetch nothing, run nothing and break no rule."""
    page, events = browser.new_page(), []
    for kind in ("dialog", "console", "pageerror"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: request.is_navigation_request() or events.append(request))

    def go(path):
        page.goto(path.as_uri())
        assert page.locator("script, img").count() == 0
        return page

    yield go
    page.close()
    assert not events


@pytest.mark.parametrize("problem", ["tsp", "qap"])
def test_names_show_as_they_were_written(problem, visit, tmp_path):
    costs, names = np.random.default_rng(0).integers(1, 9, (5, 5)), {"name": NAMES[1], "labels": NAMES}
    instance = diaby.TSP(costs, **names) if problem == "tsp" else diaby.QAP(costs, costs, site_labels=NAMES, **names)
    write_report(diaby.solve(instance, variables=True), tmp_path / "page.html")
    page = visit(tmp_path / "page.html")
    assert page.inner_text("h1") == NAMES[1]
    assert all(name in page.inner_text("pre") for name in NAMES)
    for picture in page.locator("figure:visible svg").all()[:2]:
        assert set(NAMES[1:]) <= set(picture.locator("text").all_text_contents())

    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        for picture in page.locator("figure:visible svg").all()[:2]:
            assert picture.evaluate(IS_ALL_TEXT_INSIDE)
            assert picture.locator("text").first.evaluate(PIXELS_TALL) >= 11


def test_an_experiments_report_has_its_tables_figures_and_links(visit, tmp_path):
    diaby.write(diaby.TSP(np.ones((5, 5)), name=NAMES[1]), tmp_path / "a#b.json")
    folder = tmp_path / "<b>"
    rows = experiment(folder, problem="tsp", sizes=[5, 6, 7], files=[tmp_path / "a#b.json"])
    page = visit(folder / "report.html")
    assert page.inner_text("h1") == "Experiment <b>"
    sizes, times, runs = ([row.split("\t") for row in t.inner_text().splitlines()] for t in page.locator("table").all())
    assert sizes[-1] == ["tsp", "7", "2,436", "3,792"]
    assert times[1][:6] == ["tsp", "native", "5", "2", "2", "2"]
    assert float(times[1][-1]) == pytest.approx((rows[0].seconds + rows[3].seconds) / 2, abs=6e-4)
    assert runs[-1][:4] == [NAMES[1], "native", "optimal", "5"]
    slope = np.polyfit(np.log([5, 6, 7]), np.log([row.columns for row in rows[:3]]), 1)[0]
    assert f"Variables (slope {slope:.1f})" in page.locator("svg text").all_text_contents()
    assert page.locator("figure:visible svg").count() == 2
    assert [(folder / link.get_attribute("href")).exists() for link in page.locator("a").all()] == [True] * 5


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"sizes": [3, 4], "model_only": True}, ["1 failed, 1 written", "needs at least 4 levels"]),
        ({"sizes": [8], "time_limit": 0}, ["stopped at the time limit"]),
        ({"files": [files("diaby.examples") / "counterexample.json"]}, ["Counterexamples", "is at most -0.11"]),
    ],
)
def test_an_experiments_report_says_what_went_otherwise(design, words, visit, tmp_path):
    experiment(tmp_path, problem="cap", **design)
    text = visit(tmp_path / "report.html").inner_text("body")
    assert [each for each in words if each not in text] == []


def test_without_the_extra_a_report_is_refused_and_an_experiment_goes_on(command, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules.update(matplotlib=None, jinja2=None)")
    bare = {"PYTHONPATH": os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))}
    diaby.write(diaby.generate("qap", 4), tmp_path / "a.dat")
    refused = command("solve", "a.dat", "--report", "a.html", env=bare)
    ran = command("experiment", "a.dat", "-o", "out", env=bare)
    assert (refused.returncode, ran.returncode) == (3, 0)
    assert all("pip install matplotlib jinja2" in done.stderr for done in (refused, ran))
    assert (tmp_path / "out/results.csv").exists() and not (tmp_path / "out/report.html").exists()
    experiment(tmp_path / "out", files=[tmp_path / "a.dat"])
    assert (tmp_path / "out/report.html").exists()
