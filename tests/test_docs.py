"""The manual's commands and snippets, its notebooks and its links."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import cellwright
from support.cases import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
RUNNERS = {"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}


def runnable(page):
    return any(language in RUNNERS for _, language, _ in BLOCK.findall(page.read_text(encoding="utf-8")))


@pytest.mark.compiled
@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.name)
def test_what_a_page_shows_runs(page, tmp_path):
    """Blocks marked `console` install things or take minutes, and are not run."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name in ("models.py", "heuristics.py"):
        (tmp_path / name).write_text("raise ImportError('a module of the user, not ours')")
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language in RUNNERS:
            done = subprocess.run(
                [*RUNNERS[language], text], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{text}\n{done.stdout}\n{done.stderr}"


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
