"""Numbers as they are written in different countries."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_ACCOUNTING = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-", re.ASCII)
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})
_BLANK = {"", "na", "n/a", "#n/a", "nan", "null"}
_MISSING = _BLANK | {"none", "missing", "m", "-", "--", "---", "."}
_DECIMAL_MARK: ContextVar[str] = ContextVar("decimal_mark", default="")


class StoredNumber(str):
    """The text of a workbook's number, whose point is always a decimal one."""


@contextlib.contextmanager
def with_decimal_mark(mark: str | None) -> Iterator[None]:
    """Tables that are read meanwhile take it for the numbers that they leave in doubt."""
    token = _DECIMAL_MARK.set(mark or "")
    try:
        yield
    finally:
        _DECIMAL_MARK.reset(token)


def given_decimal_mark() -> str:
    return _DECIMAL_MARK.get()


def is_blank(text: str) -> bool:
    """As R, pandas, Excel and databases write an empty cell. People's own marks, such as a dash, may also mean zero."""
    return text.casefold() in _BLANK


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_numbering(text: str) -> bool:
    """Whether a label is a whole number that a float holds exactly."""
    return text.isdecimal() and len(text) < 16


def _normalized(text: str) -> str:
    # Folding would also turn a footnote's raised figure into a digit.
    if not (text.isascii() or any(unicodedata.category(character) == "No" for character in text)):
        text = unicodedata.normalize("NFKC", text).translate(_TYPESET)
    negative = _ACCOUNTING.fullmatch(text) if text.endswith((")", "-")) else None
    return f"-{(negative[1] or negative[2]).strip()}" if negative else text


def parse_number(text: str) -> float | None:
    """A single point or comma is taken for the decimal mark; see `doubtful_mark`."""
    text = _normalized(text)
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    return None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as 1,200, which could part either thousands or decimals."""
    found = None if isinstance(text, StoredNumber) else _TWO_WAYS.fullmatch(_normalized(text))
    return found[1] if found else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Those that these numbers show beyond doubt."""
    marks: set[str] = set()
    for text in map(_normalized, {text for text in texts if not isinstance(text, StoredNumber)}):
        if _PLAIN.fullmatch(text):
            marks |= set() if doubtful_mark(text) else {".", ","} & set(text)
        elif grouped := _GROUPED.fullmatch(text):
            marks |= set(grouped[3] or {".": ",", ",": "."}.get(grouped[2], ""))
    return marks


def as_thousands(text: str) -> float:
    """The other reading of a number that has a `doubtful_mark`."""
    return float(re.sub("[.,]", "", _normalized(text)))


def suggests_thousands(texts: Iterable[str]) -> bool:
    """As 1.400 does beside 850. Whoever kept a decimal's zeros would have written 850.000, and 1400 is the nearer."""
    distinct = set(texts)
    thousands = [as_thousands(text) for text in distinct if text.endswith("0") and doubtful_mark(text)]
    whole = [int(text) for text in distinct if re.fullmatch(r"[1-9]\d\d?", text, re.ASCII)]
    return bool(thousands and whole) and min(map(abs, thousands)) / max(whole) < math.sqrt(1000)
