"""The line of the reading that accounts for every row of a table.

The reading is the summary that tells the user how the table was understood.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sized

from ...instances.text import listed
from .sheet import Messages, Sheet


def account_line(sheet: Sheet, header_rows: Sized, messages: Messages, used: int, merged: int, became: str) -> str:
    """Say how many rows `became` steps or flows, how many were merged into others, and why the rest were left out.

    The total is the sheet's own count of rows, apart from the header and empty ones.
    """
    reasons = Counter(messages.rows_left_out.get(sheet.name, {}).values())
    total = len(sheet.rows) - len(header_rows)
    line = f"Rows: {total:,} in all, {used:,} as {became}, {merged:,} merged into others, {reasons.total():,} left out"
    if reasons:
        line += f" ({listed(f'{why}: {count:,}' for why, count in reasons.items())})"
    return line
