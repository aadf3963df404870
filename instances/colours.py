"""The colours of cells, which pictures, reports and workbooks share."""

from __future__ import annotations

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442")
# A shared machine, whose cell is 0.
SHARED = "#5f6368"
# The strength at which a colour is a background for text.
FILL = 0.38


def cell_colour(cell: int, strength: float = 1.0) -> str:
    """The cell's colour as `#rrggbb`, mixed with white below full strength."""
    colour = COLOURS[(cell - 1) % len(COLOURS)] if cell else SHARED
    red_green_blue = bytes.fromhex(colour.removeprefix("#"))
    mixed = bytes(round(255 - strength * (255 - channel)) for channel in red_green_blue)
    return f"#{mixed.hex()}"
