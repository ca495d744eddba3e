import json

import pytest
from click.testing import CliRunner

from diaby.api import files
from diaby.commands import convert, generate
from diaby.core.errors import InputError


def run(module, *arguments):
    return CliRunner().invoke(module.command, list(map(str, arguments)), catch_exceptions=False)


def test_generate_passes_on_only_the_options_given(tmp_path):
    options = ["--costs", "uniform", "--interval", -5, 5, "--asymmetric", "--no-integer"]
    run(generate, "--problem", "tsp", "--size", 6, "--seed", 3, *options, "-o", path := tmp_path / "tour.csv")
    expected = files.generate("tsp", 6, 3, costs="uniform", interval=(-5, 5), asymmetric=True, integer=False)
    assert (files.read(path).matrix == expected.matrix).all()


def test_convert_reports_what_it_left_out(tmp_path):
    (source := tmp_path / "shop.csv").write_text("flow,A,B\nA,0,1\nB,2,0\ndistance,P,Q\nP,0,3\nQ,4,0\n")
    report = json.loads(run(convert, source, "-o", target := tmp_path / "shop.dat", "--json").stdout)
    assert (report["problem"], report["size"]) == ("qap", 2) and "names" in report["notes"][0]
    assert target.read_text() == "2\n\n0 1\n2 0\n\n0 3\n4 0\n"


def test_convert_keeps_its_input(tmp_path):
    (source := tmp_path / "tour.csv").write_text("0;1\n2;0\n")
    with pytest.raises(InputError, match="another name"):
        run(convert, source, "-o", source)
    assert source.read_text() == "0;1\n2;0\n"
