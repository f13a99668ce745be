"""Rows of numbers as CSV text with fixed decimals. Tiles write millions, so it is compiled."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers, first_of_runs

WORD = -1
"""In place of the decimals of a column whose values are positions among some words."""
_COMMA, _MINUS, _POINT, _ZERO = b",-.0"


def csv_lines(values: Floats, decimals: Sequence[int], words: Sequence[bytes], ending: bytes) -> tuple[bytes, Integers]:
    """The text, and where each line starts and the last ends. Halves are rounded away from zero."""
    largest = np.abs(values).max(axis=0, initial=1)
    longest = max(map(len, words), default=0)
    widths = np.where(np.equal(decimals, WORD), longest + 1, np.log10(largest).astype(int) + decimals + 5)
    text = np.empty(len(values) * (widths.sum() + len(ending)), np.uint8)
    letters = np.frombuffer(b"".join([*words, ending]), np.uint8)
    starts = _write(text, values, np.array(decimals), letters, first_of_runs(np.array([*map(len, words), len(ending)])))
    return text[: starts[-1]].tobytes(), starts


@kernel
def _write(
    text: NDArray[np.uint8], values: Floats, decimals: Integers, letters: NDArray[np.uint8], first: Integers
) -> Integers:
    starts, at, scales = np.zeros(len(values) + 1, np.int64), 0, 10.0**decimals
    for row in range(len(values)):
        for column in range(len(decimals)):
            if column:
                text[at], at = _COMMA, at + 1
            if decimals[column] == WORD:
                at = _write_word(text, at, letters, first, int(values[row, column]))
            else:
                at = _write_number(text, at, values[row, column] * scales[column], decimals[column])
        starts[row + 1] = at = _write_word(text, at, letters, first, len(first) - 2)
    return starts


@kernel
def _write_word(text: NDArray[np.uint8], at: int, letters: NDArray[np.uint8], first: Integers, word: int) -> int:
    for letter in range(first[word], first[word + 1]):
        text[at], at = letters[letter], at + 1
    return at


@kernel
def _write_number(text: NDArray[np.uint8], at: int, scaled: float, decimals: int) -> int:
    # A half that binary fractions cannot hold may lie a hair below it, so it is first rounded to 15 figures.
    size, hair = int(abs(scaled)), 5e-16
    while size:
        size, hair = size // 10, hair * 10
    number = int(abs(scaled) + (0.5 + min(hair, 0.05)))
    if number and scaled < 0:
        text[at], at = _MINUS, at + 1
    digits, rest = 0, number
    while rest or digits <= decimals:
        digits, rest = digits + 1, rest // 10
    end = place = at + digits + (decimals > 0)
    for digit in range(digits):
        if decimals and digit == decimals:
            place -= 1
            text[place] = _POINT
        place -= 1
        text[place], number = _ZERO + number % 10, number // 10
    return end
