import gzip
import io
import json
import subprocess
import sys
import zipfile
from math import inf
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from diaby.api import files
from diaby.core.errors import InputError
from diaby.problems import CAP, GQAP, QAP, TDTSP, TSP

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLES = (".csv", ".tsv", ".txt")
HOLDS = {
    "tsp": (".tsp", ".atsp", ".xml", *TABLES),
    "tdtsp": TABLES,
    "qap": (".dat", ".qap", *TABLES),
    "gqap": (),
    "cap": (),
}
COSTS = st.sampled_from([0, 0, 1, 2, 3, -1, 850, 1.234, 0.1, 1e-9, 1e15, 1 / 3, inf])


def fields(instance):
    return {key: np.asarray(value).tolist() for key, value in instance.to_fields().items() if key != "coordinates"}


@pytest.mark.parametrize("problem", HOLDS)
@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_each_format_gives_back_the_same_costs_or_refuses(tmp_path, problem, size):
    instance = files.generate(problem, size, seed=size, integer=size % 2 == 0)
    for extension in [*files.writable_extensions(), ".json.gz"]:
        path = tmp_path / f"instance{extension}"
        if extension in (*HOLDS[problem], ".json", ".npz", ".json.gz"):
            files.write(instance, path)
            assert fields(files.read(path)) == fields(instance), extension
        else:
            with pytest.raises(InputError, match=f"cannot hold a {problem}"):
                files.write(instance, path)
            assert not path.exists()


@pytest.mark.slow
@given(st.data(), st.integers(1, 4), st.sampled_from([".csv", ".tsv", ".json", ".npz"]), st.booleans())
def test_awkward_costs_survive(tmp_path, data, n, extension, is_named):
    def costs(*shape):
        return data.draw(arrays(float, shape, elements=COSTS))

    labels = ["=A1", "São, Paulo", "#2", 'say "hi"'][:n] if is_named else None
    for instance in (
        TSP(costs(n, n), labels=labels),
        TDTSP(costs(n, n, n), labels=labels),
        QAP(costs(n, n), costs(4, 4), costs(n, 4), labels=labels),
    ):
        files.write(instance, path := tmp_path / f"awkward{extension}")
        assert fields(files.read(path)) == fields(instance)


@pytest.mark.parametrize("extension", [".json", ".npz"])
@pytest.mark.parametrize("terms", [[], [(0.5, (0, 1)), (inf, (0, 0), (1, 1)), (-2, (0, 2), (1, 0), (2, 1))]])
def test_terms_stay_sparse(tmp_path, extension, terms):
    files.write(instance := CAP.from_terms(40, terms), path := tmp_path / f"terms{extension}")
    assert files.read(path).terms == instance.terms
    assert path.stat().st_size < 2000


@pytest.mark.parametrize("extension", [".tsp", ".xml", ".csv", ".json", ".npz"])
def test_names_survive(tmp_path, extension):
    files.write(TSP([[0, 1], [2, 0]], labels=["Łódź", "A & <B>"]), path := tmp_path / f"named{extension}")
    assert files.read(path).labels == ("Łódź", "A & <B>")


def test_qaplib_warns_that_it_has_no_names(tmp_path):
    with pytest.warns(UserWarning, match="names"):
        files.write(QAP([[1]], [[2]], labels=["Saw"]), tmp_path / "named.dat")


def test_formulas_stay_text(tmp_path):
    files.write(TSP([[0, -2], [3, 0]], labels=["=1+1", "@home"]), path := tmp_path / "names.csv")
    assert path.read_text() == ",'=1+1,'@home\n'=1+1,0,-2\n'@home,3,0\n"


@pytest.mark.parametrize(
    ("instance", "name", "message"),
    [
        (TSP([[0, inf], [1, 0]]), "out.tsp", "barred arcs"),
        (QAP([[1]], [[inf]]), "out.dat", "barred choices"),
        (QAP([[1]], np.ones((2, 2))), "out.dat", "fewer facilities"),
        (GQAP.from_terms(2, []), "out.xlsx", "extension must be"),
    ],
)
def test_a_target_that_would_lose_data_is_refused(tmp_path, instance, name, message):
    (tmp_path / name).write_text("earlier")
    with pytest.raises(InputError, match=message):
        files.write(instance, tmp_path / name)
    assert (tmp_path / name).read_text() == "earlier"


@pytest.mark.parametrize("extension", [".npz", ".tsp.gz"])
def test_the_bytes_depend_on_the_instance_alone(tmp_path, monkeypatch, extension):
    files.write(files.generate("tsp", 5, 1), first := tmp_path / f"first{extension}")
    monkeypatch.setattr("time.time", lambda: 2e9)
    files.write(files.generate("tsp", 5, 1), second := tmp_path / f"second{extension}")
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("extension", [".tsp", ".xml", ".csv", ".json", ".npz"])
def test_content_outranks_the_extension(tmp_path, read, extension):
    files.write(tour := files.generate("tsp", 5), path := tmp_path / f"tour{extension}")
    assert fields(read(gzip.compress(path.read_bytes()), "misleading.dat")) == fields(tour)


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(EXAMPLES.glob("*.*")) if path.suffix not in (".md", ".py", ".ipynb")],
    ids=lambda path: path.name,
)
def test_examples(path):
    instance = files.read(path)
    assert instance.name == path.stem and str(instance.size) in instance.reading


def npz(**arrays):
    np.savez(content := io.BytesIO(), **arrays)
    return content.getvalue()


def zipped(name, member):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, member)
    return content.getvalue()


def vast_header():
    header = {"descr": "<f8", "fortran_order": False, "shape": (4000, 4000)}
    np.lib.format.write_array_header_1_0(member := io.BytesIO(), header)
    return zipped("cost.npy", member.getvalue())


def record(**changes):
    return json.dumps({"problem": "tsp", "cost": [[0, 1], [2, 0]]} | changes)


def terms(*terms):
    return json.dumps({"problem": "gqap", "size": 2, "terms": terms})


BAD = {
    "empty": (b" \n", "empty"),
    "binary": (bytes(range(256)), "not text"),
    "cut gzip": (gzip.compress(b"0 1\n1 0")[:-6], "damaged"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
    "other zip": (zipped("notes.txt", "1"), "neither NPZ nor"),
    "cut zip": (npz(cost=np.eye(2))[:-30], "damaged"),
    "pickle": (npz(problem="tsp", cost=np.array([[None]])), "pickled"),
    "vast array": (vast_header(), "declares more"),
    "newer npz": (npz(problem="tsp", cost=np.eye(2), version=3), "upgrade"),
    "newer json": (record(version=3), "upgrade"),
    "broken json": (record()[:-3], "line 1, column"),
    "deep json": ('{"cost": ' + "[" * 100_000, "nested"),
    "repeated key": (record()[:-1] + ', "cost": [[0]]}', "2 times"),
    "overflow": (record().replace("2", "2e999"), "too large"),
    "nan": (record(cost=[[0, np.nan], [1, 0]]), r"cost\[0\]\[1\].*nan"),
    "text": (record(cost=[[0, "1"], [1, 0]]), "only numbers"),
    "ragged": (record(cost=[[0, 1], [1]]), "equal length"),
    "unknown problem": (record(problem="vrp"), "the problem is 'vrp'"),
    "no costs": (record(cost=None), "no matrix, points or edges"),
    "no legs": (record(problem="tdtsp", cost=None), "needs the key 'cost'"),
    "demands": (record(demands=[0, 3]), "'demands' changes the problem"),
    "unknown numbers": (record(extra=[4, 3]), "'extra' holds numbers"),
    "a rule outside rules": (record(forbid=[[1, 2]]), "'forbid' changes the problem"),
    "unknown rule": (record(version=2, rules={"never": [1]}), "no rule 'never'"),
    "rule out of range": (record(version=2, rules={"start": 3}), "start"),
    "another problem's key": (record(fixed=[[1]]), "'fixed'"),
    "misspelt key": (record(lables=["a", "b"]), "'lables'"),
    "wrong size": (record(size=3), "size is '3'"),
    "term from 0": (terms([1, [0, 1]]), "term 1.*from 1"),
    "term past the size": (terms([1, [1, 1]], [1, [3, 1]]), "term 2"),
    "cubic term": (terms([1, [1, 1], [2, 2], [1, 1]]), "3 assignments"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_files(read, case):
    content, message = BAD[case]
    with pytest.raises(InputError, match=f"^bad: .*{message}"):
        read(content, "bad")


def test_json_takes_nulls_extra_keys_and_whole_floats(read):
    tour = read(record(problem=None, cost=[[None, None], [2, 0]], source="survey", version=1.0), problem="tsp")
    assert tour.matrix.tolist() == [[0, inf], [2, 0]] and "ignoring 'source'" in tour.reading


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped("cost.npy", content)])
def test_unpacking_stops_at_the_limit(read, monkeypatch, pack):
    for module in ("diaby.api.files", "diaby.formats._zip"):
        monkeypatch.setattr(f"{module}.MOST_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read(pack(b"0" * 2**22))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": "qap"}, "holds a tsp, not a qap"),
        ({"problem": "vrp"}, "no problem"),
        ({"layout": "round"}, "one of"),
        ({"colour": "red"}, "no reading option"),
        ({"decimal": "comma"}, "does not apply to JSON"),
        ({"layout": "edges"}, "does not apply to JSON that has diaby's own keys"),
        ({"encoding": "klingon"}, "no text encoding"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(InputError, match=message):
        read(record(), **options)


def test_a_path_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "absent.tsp"):
        with pytest.raises(InputError, match="cannot read"):
            files.read(path)


@pytest.mark.slow
def test_library_files_load_nothing_heavy(tmp_path):
    files.write(files.generate("tsp", 4), tour := tmp_path / "tour.tsp")
    script = "import sys; from diaby.api import files; [files.read(path) for path in sys.argv[1:]]; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, tour, EXAMPLES / "workshop.dat"], capture_output=True, check=True
    )
    heavy = {"scipy", "openpyxl", "charset_normalizer", "defusedxml", "pandas", "diaby.formats.table.cells"}
    heavy.add("diaby.formats.documents")
    assert not heavy & set(run.stdout.decode().split())


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_version_1_keeps_opening(suffix):
    rooms = files.read(Path(__file__).parent / f"stored/rooms.v1.{suffix}")
    assert (rooms.name, *rooms.labels, *rooms.site_labels) == ("three rooms", "Büro", "Lab", "Store", "A", "B", "C")
    assert rooms.flow.tolist() == [[0, 5, 2], [5, 0, 3], [2, 3, 0]]
    assert rooms.distance.tolist() == [[0, 8, 15], [8, 0, 13], [15, 13, 0]]
    assert rooms.fixed.tolist() == [[1, 0, 0], [0, 2, 0], [0, 0, 4]]
