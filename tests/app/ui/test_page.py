"""The page in a real browser."""

import csv
import json
import os
import shlex
import signal
import zipfile

import pytest

import diaby

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

SCRIPT = "<script>alert(1)</script>"
IMAGE = "<img src=x onerror=alert(2)>"
# The corners of a 3 by 4 rectangle, and the middles of its long sides.
CITIES = f"city,x,y\nZürich,0,0\n{SCRIPT},4,3\nSão Paulo,2,0\n{IMAGE},0,3\n{{{{ 1 + 1 }}}},4,0\nO'Hare,2,3\n"
TOUR = ["Zürich", "São Paulo", "{{ 1 + 1 }}", SCRIPT, "O'Hare", IMAGE]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def run_shown(visitor, command, *more):
    """Run the page's command lines, and return the last one's result."""
    for line in visitor.commands():
        program, *words = shlex.split(line)
        done = command(*words, *more)
        assert (program, done.returncode) == ("diaby", 0), done.stderr
    return done


def start_long_run(visitor, certify=False):
    visitor.tab("Generate")
    visitor.choose("Problem to generate", "Quadratic assignment problem")
    visitor.fill("Sizes", "22")
    visitor.unfold("Advanced settings")
    visitor.fill("Threads", "1")  # leaves a core for the browser
    if certify:
        visitor.tick("Keep the proof as a certificate")
    visitor.press("Solve")


def test_upload_cities_solve_and_download_the_tour(visitor, command):
    visitor.tab("Upload")
    visitor.upload("-my $HOME's <b>.csv", CITIES)
    expect(visitor.preview).to_contain_text(f"Zürich, {SCRIPT}, São Paulo, {IMAGE}")
    visitor.unfold("The numbers, as read")
    expect(visitor.preview.get_by_role("row").nth(1).get_by_role("cell")).to_have_text(
        ["Zürich", "0", "5", "2", "3", "4", "3.605551"]
    )
    visitor.unfold("Advanced settings")
    visitor.tick("Keep the proof as a certificate")
    visitor.press("Solve")
    expect(visitor.headline).to_contain_text("Cost 14: optimal (proved")
    expect(visitor.answer.locator("svg").first).to_contain_text(SCRIPT)
    shown = visitor.page.locator(".solution").inner_text().split(" → ")
    assert shown in ([*TOUR, TOUR[0]], [TOUR[0], *TOUR[::-1]])
    assert [row["city name"] for row in rows_of(visitor.download("Tour (.csv)"))][:6] == shown[:6]

    instance = diaby.read(visitor.download("Data (.json)"))
    assert diaby.verify_solution(instance, visitor.download("Tour (.tour)")).objective == 14
    assert diaby.verify_certificate(instance, visitor.download("Certificate (.cert)")).status == "optimal"
    report = visitor.download("Report (.html)").read_text("utf-8")
    assert "São Paulo" in report and SCRIPT not in report

    visitor.press("Show the LP's w and x")
    variables = visitor.page.locator(".variables").inner_text()
    assert visitor.download("w and x (.txt)").read_text() == variables + "\n"
    assert variables in run_shown(visitor, command).stdout
    expect(visitor.answer).to_contain_text("The linear program's w")


@pytest.mark.parametrize("width", [1280, 360])
def test_an_open_route_from_a_start_and_no_stale_answer(visit, server, command, width):
    table = "city,x,y\nAston,0,0\nBrook,3,0\nCliff,3,4\nDale,6,8\nElm,6,20\n"
    visitor = visit(server, width=width)
    visitor.tab("Paste")
    visitor.fill("A table, or a file's text", table)
    visitor.choose("Start", "Brook")
    visitor.tick("Open route (no way back)")
    visitor.press("Solve")
    expect(visitor.headline).to_contain_text("Cost 25: optimal")
    expect(visitor.page.locator(".solution")).to_have_text("Brook → Aston → Cliff → Dale → Elm")
    name = visitor.answer.locator("svg text", has_text="Aston")
    pixels = name.evaluate("text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a")
    assert pixels >= 11
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= width
    visitor.download("Save pasted.txt")
    assert run_shown(visitor, command, "--json").json["solution"] == [2, 1, 3, 4, 5]

    visitor.fill("A table, or a file's text", table.replace("6,20", "6,21"))
    expect(visitor.answer).to_have_text("The data or the rules have changed. Press Solve for their answer.")
    visitor.fill("A table, or a file's text", table)
    expect(visitor.headline).to_contain_text("Cost 25: optimal")
    visitor.fill("A table, or a file's text", table.replace("6,20", "6,21"))
    visitor.press("Solve")
    expect(visitor.headline).to_contain_text("Cost 26: optimal")  # so the rules outlasted the edit
    visitor.choose("End", "Aston")
    expect(visitor.headline).to_have_count(0)


def test_pins_are_picked_by_name_and_the_best_are_listed(visitor):
    visitor.choose("Start", "Rome")
    visitor.choose("Example", "The departments of a clinic, placed in rooms")
    expect(visitor.page.get_by_text("Rules that did not fit the data were removed.")).to_be_visible()
    visitor.press("Pin")
    visitor.choose("Pin", "X-ray")
    visitor.press("Solve")
    expect(visitor.page.get_by_role("alert")).to_contain_text("only half filled in")
    visitor.choose("to site", "Annex")
    visitor.press("Forbid")
    visitor.choose("Keep", "X-ray")
    visitor.choose("out of site", "Annex")
    expect(visitor.page.get_by_role("alert")).to_contain_text("contradict")
    visitor.button("Remove this rule").last.click()
    expect(visitor.page.get_by_role("alert")).to_have_count(0)

    visitor.fill("Best solutions", "3")
    visitor.press("Solve")
    expect(visitor.answer).to_contain_text("The 3 best solutions")
    expect(visitor.answer).to_contain_text("fix X-ray at Annex")
    assert visitor.commands() == ["diaby solve clinic.csv --fix X-ray Annex --best 3"]
    assert diaby.read(visitor.download("Data (.json)")).rules.fix == ((2, 5),)


def test_a_plugins_problem_and_its_formats_option(visitor):
    visitor.tab("Paste")
    visitor.fill("A table, or a file's text", "GUESTS Ann Bob Cy Di")
    expect(visitor.preview).to_contain_text("Seating plan of size 4")
    expect(visitor.preview).to_contain_text("No dislikes were given")  # the reader's warning
    visitor.unfold("Reading options")
    visitor.choose("Head table", "yes")
    visitor.press("Pin")
    visitor.choose("Pin", "Ann")
    visitor.choose("to seat", "seat 2")
    visitor.press("Solve")
    expect(visitor.headline).to_contain_text("optimal")
    expect(visitor.answer.locator("svg").first).to_contain_text("Ann (2)")
    assert visitor.commands() == ["diaby solve pasted.txt --head-table yes --fix Ann 2"]


def test_a_broken_file_gets_the_commands_message_and_the_text_stays(visitor, command):
    broken = "0,1,2\n1,0,oops\n2,3,0\n"
    visitor.tab("Upload")
    visitor.press("Solve")
    expect(visitor.page.get_by_role("alert")).to_contain_text("There is no data yet")
    visitor.upload("pasted.txt", broken)
    message = command("solve", "pasted.txt").stderr.removeprefix("diaby: error: ").strip()
    assert "oops" in message
    expect(visitor.preview).to_have_text(message)

    visitor.page.get_by_role("button", name="Remove").click()
    expect(visitor.preview).to_be_empty()
    with visitor.page.expect_file_chooser():
        visitor.page.get_by_role("button", name="Choose a file").first.press("Enter")

    visitor.tab("Paste")
    visitor.fill("A table, or a file's text", broken)
    visitor.press("Solve")
    expect(visitor.page.get_by_role("alert")).to_have_text([message, message])
    expect(visitor.page.locator("textarea").first).to_have_value(broken)

    visitor.fill("A table, or a file's text", broken.replace("oops", "-1"))
    expect(visitor.preview).to_contain_text("--missing")
    visitor.unfold("Reading options")
    visitor.fill("Missing", "-1")
    visitor.press("Solve")
    expect(visitor.headline).to_have_text("Cost 6: optimal (proved).")
    visitor.download("Save pasted.txt")
    assert run_shown(visitor, command, "--json").json["objective"] == 6


def test_too_much_data_is_refused_and_never_cut_short(visitor):
    visitor.tab("Upload")
    visitor.upload("large.csv", bytes(33 * 2**20))
    expect(visitor.page.get_by_role("alert")).to_contain_text("up to 32 MiB")
    visitor.tab("Paste")
    visitor.fill("A table, or a file's text", f"1,2.{'0' * 1000}\n" * 1500)
    expect(visitor.preview).to_contain_text("past the limit of 200 kB")


def test_two_tables_on_another_solver_then_the_lp_and_the_model(visitor, command):
    visitor.tab("Upload")
    visitor.choose("Problem", "Quadratic assignment problem")
    visitor.upload("flow.csv", "0,3,0,2\n3,0,0,1\n0,0,0,4\n2,1,4,0\n")
    visitor.upload("distance.csv", "0,22,53,53\n22,0,40,62\n53,40,0,55\n53,62,55,0\n", slot=1)
    expect(visitor.preview).to_contain_text("Quadratic assignment problem of size 4")
    visitor.field("Solver").click()
    expect(visitor.page.get_by_role("option", name="absent (not installed: ask for a copy)")).to_be_disabled()
    visitor.page.get_by_role("option", name="highs").click()
    visitor.unfold("Advanced settings")
    visitor.choose("Method", "barrier")
    visitor.choose("Crossover", "off")
    visitor.fill("The solver's own options", "no_such_option")
    visitor.press("Solve the LP only")
    expect(visitor.page.get_by_role("alert")).to_have_text("--option takes KEY=VALUE, not 'no_such_option'")
    visitor.fill("The solver's own options", "presolve = off")
    visitor.press("Solve the LP only")
    expect(visitor.headline).to_have_text("LP value 790 (converged).")
    assert visitor.commands() == [
        "diaby bound flow.csv distance.csv --problem qap --backend highs --method barrier --no-crossover "
        "--option presolve=off --show w,x"
    ]
    assert visitor.download("Model (.lp)").read_text().split()[-1] == "end"

    visitor.choose("Format of a built model", "MPS")
    visitor.press("Build the model only")
    expect(visitor.headline).to_contain_text(f"has {diaby.model_size('qap', 4).columns} columns")
    model = visitor.download("Model (.mps)")
    from_page = model.read_bytes()
    model.unlink()
    run_shown(visitor, command)
    assert model.read_bytes() == from_page


def test_generate_and_run_replications(visitor, command, tmp_path):
    visitor.tab("Generate")
    visitor.unfold("Generator options")
    visitor.choose("Costs", "uniform")
    visitor.fill("Interval from", "-5")
    visitor.page.get_by_text("Asymmetric").click()
    visitor.fill("Sizes", "6")
    visitor.fill("Seed", "3")
    visitor.press("Solve")
    expected = diaby.generate("tsp", 6, 3, costs="uniform", interval=(-5, 100), asymmetric=True)
    assert json.loads(visitor.download("Data (.json)").read_text())["cost"] == expected.matrix.tolist()
    (tmp_path / "tsp6-seed3.json").unlink()
    expect(visitor.headline).to_contain_text(f"Cost {run_shown(visitor, command, '--json').json['objective']}:")

    visitor.fill("Sizes", "5-6")
    visitor.fill("Replications", "2")
    expect(visitor.preview).to_contain_text("2 instances at each size of 5-6")
    visitor.press("Solve")
    expect(visitor.headline).to_have_text("4 runs: 4 optimal.")
    rows = rows_of(visitor.download("Results (.csv)"))
    assert [row["size"] for row in rows] == ["5", "5", "6", "6"]
    assert "experiment/report.html" in zipfile.ZipFile(visitor.download("Everything (.zip)")).namelist()
    again = run_shown(visitor, command, "--json").json["rows"]
    assert [(row["seed"], row["objective"]) for row in again] == [(int(r["seed"]), int(r["objective"])) for r in rows]


def test_stop_gives_the_best_so_far_and_other_tabs_go_their_own_way(visit, server):
    busy, phone = visit(server), visit(server, width=360)
    start_long_run(busy)
    expect(busy.page.locator(".figure .value").nth(1)).not_to_have_text("-")
    expect(busy.button("Solve")).to_be_disabled()
    busy.fill("Seed", "1")  # a slip, which must not cost the run
    expect(busy.answer).to_contain_text("This run is for the data and rules as they were")
    busy.fill("Seed", "0")

    phone.choose("Example", "The departments of a clinic, placed in rooms")
    phone.press("Solve")
    expect(phone.headline).to_contain_text("optimal (proved)")
    expect(phone.headline).to_be_in_viewport()
    phone.answer.locator("figure").first.wait_for()
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 360

    busy.press("Stop")
    expect(busy.headline).to_contain_text("not proved optimal, as the run was interrupted")
    verdict = diaby.verify_solution(diaby.generate("qap", 22), busy.download("Assignment (.sln)"))
    expect(busy.headline).to_contain_text(f"Cost {verdict.objective}:")
    expect(busy.button("Solve")).to_be_enabled()


def test_closing_a_tab_ends_its_run_and_ctrl_c_leaves_nothing(visit, own_server, eventually):
    def runs():
        """Each keeps a draft of its certificate until it has ended."""
        return sum(name.endswith(".cert") for *_, names in os.walk(own_server.folders[1]) for name in names)

    leaving, staying = visit(own_server), visit(own_server)
    for visitor in (leaving, staying):
        start_long_run(visitor, certify=True)
    eventually(lambda: runs() == 2)
    leaving.page.close()
    eventually(lambda: runs() == 1)
    expect(staying.button("Stop")).to_be_visible()

    own_server.process.send_signal(signal.SIGINT)
    assert own_server.process.wait(120) == 0
    assert [path for folder in own_server.folders for path in folder.iterdir()] == []
