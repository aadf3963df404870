"""The manual's examples and pictures, its notebooks and its links."""

import re
import tomllib

import nbformat
import pytest
from nbclient import NotebookClient

import cellwright
from examples.pages import PAGES, ROOT
from examples.processes import Launcher
from examples.running import run_page
from pictures import IMAGES, make_picture, pictures_of

LARGEST_PICTURE = 160_000  # bytes


@pytest.fixture(scope="module")
def launcher():
    with Launcher() as running:
        yield running


@pytest.mark.compiled
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_the_real_output_and_pictures(page, launcher, tmp_path):
    advice = f"run `make manual PAGES={page.relative_to(ROOT).as_posix()}`"
    text = page.read_text(encoding="utf-8")
    assert text == run_page(text, tmp_path, launcher), advice
    for name in pictures_of(page):
        if name.endswith(".svg"):
            is_fresh = (IMAGES / name).read_text(encoding="utf-8") == make_picture(page, name, tmp_path)
            assert is_fresh, f"{name} is stale: {advice}"


def test_every_picture_is_made_by_the_script():
    made = [name for page in PAGES for name in pictures_of(page)]
    assert sorted(made) == sorted(path.name for path in IMAGES.iterdir())


def test_every_picture_is_shown_on_a_page():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [path.name for path in IMAGES.iterdir() if f"images/{path.name}" not in manual] == []


def test_pictures_are_small():
    assert [path.name for path in IMAGES.iterdir() if path.stat().st_size > LARGEST_PICTURE] == []


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["formulation", "hybrid", "own-heuristic"])
def test_a_notebook_is_stored_clean_and_runs(name, tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "notebooks" / f"{name}.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any(cell.get("outputs") for cell in notebook.cells)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in cellwright.__all__ if getattr(cellwright, name) and f"`{name}" not in reference] == []


def test_the_package_lists_every_folder_and_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    marks = (
        mark
        for top in ("app", "instances", "runtime", "files", "models", "heuristics", "compare", "reports")
        for mark in (ROOT / top).rglob("__init__.py")
    )
    folders = {".".join(["cellwright", *mark.parent.relative_to(ROOT).parts]).replace(".app", "") for mark in marks}
    assert folders == set(project["tool"]["setuptools"]["packages"])
    assert project["project"]["version"] == cellwright.__version__
    assert f"\nversion: {cellwright.__version__}\n" in (ROOT / "CITATION.cff").read_text()
