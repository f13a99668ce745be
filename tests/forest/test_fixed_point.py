from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from edysgrid.forest.fixed_point import WORD, csv_lines


def test_numbers_are_rounded_as_decimals_are():
    values = np.append(np.random.default_rng(1).integers(-(10**9), 10**9, 2000) / 10**4, [0.0005, -0.0004, 999.9995])
    text, _ = csv_lines(values[:, None], [3], [], b"\n")
    rounded = (Decimal(str(value)).quantize(Decimal("0.001"), ROUND_HALF_UP) + 0 for value in values)
    assert text.decode().split() == list(map(str, rounded))


def test_words_whole_numbers_and_the_starts_of_lines():
    text, starts = csv_lines(np.array([[1, 12.0], [0, -3.0]]), [WORD, 0], [b"oak", b"pine"], b",\n")
    assert (text, starts.tolist()) == (b"pine,12,\noak,-3,\n", [0, 9, 17])
