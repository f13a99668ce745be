"""Numbers as they are written in different countries."""

import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})
_BLANK = {"", "na", "n/a", "#n/a", "nan", "null"}
_MISSING = _BLANK | {"none", "missing", "m", "-", "--", "---", "."}


def is_blank(text: str) -> bool:
    """As R, pandas, Excel and databases write an empty cell. People's own marks, such as a dash, may also mean zero."""
    return text.casefold() in _BLANK


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_numbering(text: str) -> bool:
    """Whether a label is a whole number that a float holds exactly."""
    return text.isdecimal() and len(text) < 16


def _in_ascii(text: str) -> str:
    # Folding would also turn a footnote's raised figure into a digit.
    if text.isascii() or any(unicodedata.category(character) == "No" for character in text):
        return text
    return unicodedata.normalize("NFKC", text).translate(_TYPESET)


def parse_number(text: str) -> float | None:
    """A single point or comma is taken for the decimal mark; see `doubtful_mark`."""
    text = _in_ascii(text)
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    return None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as 1,200, which could part either thousands or decimals."""
    found = _TWO_WAYS.fullmatch(_in_ascii(text))
    return found[1] if found else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Those that these numbers show beyond doubt."""
    marks: set[str] = set()
    for text in map(_in_ascii, set(texts)):
        if _PLAIN.fullmatch(text):
            marks |= set() if doubtful_mark(text) else {".", ","} & set(text)
        elif grouped := _GROUPED.fullmatch(text):
            marks |= {grouped[3]} if grouped[3] else set()
    return marks
