"""Bring the manual's shown output and its pictures up to date. `make manual` runs this for every page."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from examples.pages import PAGES, BrokenExample
from examples.processes import Launcher
from examples.running import run_page
from pictures import IMAGES, make_picture, pictures_of


def refresh_page(page: Path, launcher: Launcher, options: argparse.Namespace) -> None:
    """Run a page's examples, rewrite the output that it shows, and make its pictures."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        save(page, run_page(page.read_text(encoding="utf-8"), folder, launcher, options.slow))
        for name in pictures_of(page):
            if name.endswith(".svg") or not options.no_png:
                save(IMAGES / name, make_picture(page, name, folder))


def save(path: Path, content: str | bytes) -> None:
    """Write a file if its content has changed, and say so."""
    data = content.encode() if isinstance(content, str) else content
    if not path.exists() or path.read_bytes() != data:
        path.write_bytes(data)
        print(f"rewrote {path.name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES, help="such as docs/engineer.md; all by default")
    parser.add_argument("--slow", action="store_true", help="also run the commands that take minutes")
    parser.add_argument("--no-png", action="store_true", help="leave the PNG pictures, some of which need Chromium")
    options = parser.parse_args()
    failures = []
    with Launcher() as launcher:
        for page in options.pages:
            try:
                refresh_page(page, launcher, options)
            except BrokenExample as error:
                failures.append(f"{page.name}, {error}")
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main()
