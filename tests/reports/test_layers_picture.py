"""The architecture page's picture of the layers."""

import runpy
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "docs" / "layers.py"


def test_the_picture_shows_the_layers_that_the_import_check_enforces():
    script = runpy.run_path(str(SCRIPT))
    saved = script["PICTURE"].read_text(encoding="utf-8")
    assert saved == script["layers_svg"](), "the picture is stale: run `python docs/layers.py`"
