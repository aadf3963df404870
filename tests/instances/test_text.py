"""Flags in messages are written as the user's shell needs them."""

import pytest

from cellwright.instances import text


@pytest.mark.parametrize(("system", "quote"), [("linux", "'"), ("win32", '"')])
def test_a_flag_with_a_space_has_the_quotes_of_the_system(monkeypatch, system, quote):
    with text.command_line(), monkeypatch.context() as patch:
        patch.setattr(text.sys, "platform", system)
        flag = text.option("columns", {"demand": "Sales 2024"})
    assert flag == f"--column {quote}demand=Sales 2024{quote}"
