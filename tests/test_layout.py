"""The lists of folders that packaging and editors rely on, and the limit on a folder's size."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
FOLDERS = {
    ".".join([package, *marker.parent.relative_to(ROOT / top).parts]): marker.parent
    for package, top in SETUP["package-dir"].items()
    for marker in (ROOT / top).rglob("__init__.py")
}


def test_every_package_is_shipped():
    assert sorted(FOLDERS) == sorted(SETUP["packages"])


def test_no_folder_has_more_than_18_source_files():
    assert [name for name, folder in FOLDERS.items() if len(list(folder.glob("*.py"))) > 18] == []


def test_the_links_lead_to_all_the_source():
    tops = [folder for name, folder in FOLDERS.items() if name.count(".") == 1]
    expected = {path.resolve() for path in (*tops, *(ROOT / "app").glob("*.py"), ROOT / "app/py.typed")}
    assert {link.resolve() for link in (ROOT / ".links/diaby").iterdir() if link.is_symlink()} == expected
