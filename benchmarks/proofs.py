"""Whole commands to a proof: beside the first release, with a certificate, and stopped and resumed."""

from statistics import median

from common import HERE, Bench, Run, Table, beside, command, environment

FIRST_RELEASE = "d1e95c5"
QUICK = "chr12a nug12 tai12a nug15 tai15a esc16a burma14 br17 gr17"
MIDDLING = "tai17a chr18a nug18 chr20a had20 nug20 scr20 chr22a nug22 chr25a gr21 ulysses22"
LONG = "rou20 tai20a nug25 nug27 kra30a"

_RUNS_OF_A_QUICK_ONE = 5
_SHORTEST_LIMIT = 30  # seconds for the first release
_LIMIT_IN_OUR_TIMES = 5
_MOST_RESUMED_RUNS = 12


def proofs(bench: Bench) -> Table:
    """Today's command and that of the first release, turn and turn about."""
    release = environment(FIRST_RELEASE, f"git+{HERE.parent.resolve().as_uri()}@{FIRST_RELEASE}")
    for name in ("nug12", "nug15", "nug20", "nug22", "nug25", "nug30"):  # it compiles anew for every fourth size
        command("solve", bench.find(name), "--gap", 0.5, python=release)
    yield "instance", "optimum", "nodes", "MB", "seconds", f"{FIRST_RELEASE}, seconds"
    for name in f"{QUICK} {MIDDLING} {LONG}".split():
        path = bench.relabelled(name)
        ours = []
        theirs = []
        for _ in range(_RUNS_OF_A_QUICK_ONE if name in QUICK.split() else 1):
            ours.append(command("solve", path))
            limit = max(_SHORTEST_LIMIT, _LIMIT_IN_OUR_TIMES * ours[-1].seconds)
            theirs.append(command("solve", path, "--time-limit", limit, python=release))
        seconds = median(run.seconds for run in ours)
        their_seconds = median(run.seconds for run in theirs) if all(map(_is_proved, theirs)) else None
        answer = ours[0].answer
        cost = answer["objective"] if _is_proved(ours[0]) else "not proved"
        yield (
            name,
            cost,
            answer["nodes"],
            f"{ours[0].megabytes:.0f}",
            f"{seconds:.3g}",
            beside(their_seconds, seconds, limit),
        )


def certificates(bench: Bench) -> Table:
    """What it takes to write a certificate and to check it."""
    yield "instance", "solve, seconds", "verify, seconds", "MB"
    proof = bench.scratch / "proof"
    for name in ("nug12", "HardATSPLIB_14", "tai15a", "nug20", "nug25", "kra30a"):
        solving = command("solve", bench.find(name), "--certificate", proof)
        checking = command("verify", bench.find(name), "--certificate", proof)
        checked = f"{checking.seconds:.3g}" if checking.answer["valid"] else "rejected"
        yield name, f"{solving.seconds:.3g}", checked, f"{proof.stat().st_size / 1e6:.1f}"


def resumed(bench: Bench) -> Table:
    """A proof whose every run is stopped after a quarter of the time that it takes in one piece."""
    path = bench.relabelled("tai20a")
    whole = command("solve", path).seconds
    flags = ("--checkpoint", bench.scratch / "saved", "--time-limit", whole / 4)
    runs = [command("solve", path, *flags)]
    while not _is_proved(runs[-1]) and len(runs) < _MOST_RESUMED_RUNS:
        runs.append(command("solve", path, *flags))
    yield "instance", "in one piece, seconds", "runs", "their seconds", "status"
    yield "tai20a", f"{whole:.1f}", len(runs), f"{sum(run.seconds for run in runs):.1f}", runs[-1].answer["status"]


def _is_proved(run: Run) -> bool:
    return run.answer["status"] == "optimal"
