"""From bytes to text, in whatever encoding a file was saved."""

from __future__ import annotations

import codecs
import re

from ..instances.errors import InputError
from ..instances.text import option
from .source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_SIGNS = frozenset("\xa0€£¥°±²³µ·×÷¼½¾–—‘’‚“”„«»‹›…•§©®™ºª´¿¡")
_NOT_TEXT = "is not a text file; export the table as CSV or .xlsx"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def decode(source: Source, encoding: str | None, notes: list[str]) -> str:
    """Return the file's text, with every line ending in a line feed. A byte-order mark outranks `encoding`."""
    content = source.content
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(name or "utf-8")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if name is not None:
            raise InputError(
                f"line {line}: is not {name} text; name the encoding with {option('encoding')}", source.label
            ) from None
        text = _in_code_page(source, line, notes)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(_NOT_TEXT, source.label)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(content: bytes) -> str | None:
    """Recognise UTF-16 with no byte-order mark: in mostly Latin text, every other byte is 0."""
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _in_code_page(source: Source, line: int, notes: list[str]) -> str:
    """Decode the text as Western or as Korean, if exactly one of the two looks like its language."""
    readings = {}
    for name, is_likely in (("cp1252", _looks_western), ("cp949", _looks_korean)):
        try:
            text = source.content.decode(name)
        except UnicodeDecodeError:
            continue
        if is_likely(set(_NOT_ASCII.findall(text))):
            readings[name] = text
    if len(readings) == 1:
        [(name, text)] = readings.items()
        notes.append(
            f"Read the text in the encoding {name}, which gives '{_sample(text)}'. If that looks wrong, name another "
            f"encoding with {option('encoding', 'NAME')}."
        )
        return text
    if b"\x00" in source.content:
        raise InputError(_NOT_TEXT, source.label)
    if readings:
        choices = " or ".join(f"'{_sample(text)}' ({option('encoding', name)})" for name, text in readings.items())
        raise InputError(f"line {line}: the encoding is ambiguous: this could be {choices}", source.label)
    raise InputError(
        f"line {line}: the text is not UTF-8, Western or Korean; name its encoding, as in "
        f"{option('encoding', _likeliest(source.content))}",
        source.label,
    )


def _looks_western(runs: set[str]) -> bool:
    """Tell whether the runs of other characters than ASCII are short, and hold only letters and common signs."""
    return all(len(run) <= 3 and all(each.isalpha() or each in _WESTERN_SIGNS for each in run) for run in runs)


def _looks_korean(runs: set[str]) -> bool:
    """Tell whether nearly all characters are everyday syllables or signs. Western text decodes to rare syllables."""
    codes = [character.encode("cp949") for character in set("".join(runs))]
    # In cp949, these ranges of a character's two bytes hold the common Hangul syllables, and the signs.
    syllables = sum(0xB0 <= lead <= 0xC8 and trail >= 0xA1 for lead, trail in codes)
    signs = sum(0xA1 <= lead <= 0xA9 and trail >= 0xA1 for lead, trail in codes)
    return syllables > 0 and syllables + signs >= 0.85 * len(codes)


def _sample(text: str) -> str:
    """Return the first word that is not plain ASCII."""
    at = next(_NOT_ASCII.finditer(text)).start()
    return re.split(r"\W", text[max(at - 12, 0) : at])[-1] + re.split(r'[\s,;"]', text[at : at + 12])[0]


def _likeliest(content: bytes) -> str:
    """Guess the encoding, only to suggest it to the user."""
    from charset_normalizer import from_bytes

    best = from_bytes(content[:100_000]).best()
    return best.encoding if best else "cp1252"
