"""The flags that stand beside a station's readings."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.tables.numerals import is_blank
from edysgrid.inputs.weather.elements import Element, essence
from edysgrid.inputs.weather.stations.agencies import (
    DAYS_IN_TOTAL,
    FLAG,
    FLAG_CODES,
    GHCN_FLAGS,
    GSOD_FLAGS,
    PLAIN_FLAGS,
    FlagCodes,
)

ENDS_IN_FLAG = re.compile(r"\d+\.\d\d[A-I]")
"""As in the older files of the Global Summary of the Day."""
_OF_A_COLUMN = re.compile(rf"(?:{FLAG}|q)_(?P<after>.+)|(?P<before>.+?)_?(?:{FLAG})")


@dataclass(frozen=True)
class Flags:
    texts: list[str]
    """For each row, in small letters."""
    codes: FlagCodes

    def marks(self, pattern: str) -> list[bool]:
        fitting = {text for text in set(self.texts) if text and re.fullmatch(pattern, text)}
        return [text in fitting for text in self.texts]

    def others(self, rows: list[int]) -> Counter[str]:
        """Those of these rows that are not acted on, and that the user should hear of."""
        known = "|".join(filter(None, (self.codes.missing, self.codes.total, self.codes.sound, "na")))
        found = Counter(self.texts[row] for row in rows if self.texts[row])
        others: Counter[str] = Counter()
        for text, count in found.items():
            if not re.fullmatch(known, text):
                others[text.partition(",")[0].upper()[:20]] += count
        return others


def are_failed_checks(flags: list[str]) -> bool:
    """GHCN's quality flag is a letter on the few values that failed. Others put a grade on every value."""
    letters = list(filter(None, flags))
    return 2 * len(letters) < len(flags) and all(len(flag) == 1 and flag.isalpha() for flag in letters)


def flags_of(table: Table, column: str, element: Element) -> Flags:
    """From the columns that are named for it, or else those of flags that follow it directly."""
    if sum(bool(ENDS_IN_FLAG.fullmatch(text)) for text in table.cells[column]) > len(table) / 2:
        return Flags([text[-1:].casefold().strip("0123456789") for text in table.cells[column]], GSOD_FLAGS)
    own = {column, element.stem(column), element.stem(essence(column))}
    headings = {name: column_name(table.headings.get(name, "").partition("(")[0]) or name for name in table.cells}
    found = [
        name
        for name, heading in headings.items()
        if (parts := _OF_A_COLUMN.fullmatch(heading)) and {(of := parts["before"] or parts["after"]), essence(of)} & own
    ]
    after = (name for name in list(headings)[list(headings).index(column) + 1 :] if not DAYS_IN_TOTAL.fullmatch(name))
    found = found or list(itertools.takewhile(lambda name: re.fullmatch(FLAG, headings[name]), after))
    if not found:
        return Flags([""] * len(table), PLAIN_FLAGS)
    letters = {name: ["" if is_blank(text) else text.casefold() for text in table.cells[name]] for name in found}
    quality = [name for name in found if re.search("q_?flag", name) or (len(found) > 1 and "quality_flag" in name)]
    if quality and are_failed_checks(letters[quality[0]]):
        return Flags([f",{text}," for text in letters[quality[0]]], GHCN_FLAGS)
    if any(re.fullmatch(r".?,.?,.*", text) for text in set(letters[found[0]])):
        return Flags(letters[found[0]], GHCN_FLAGS)
    # M may also stand for "measured".
    if len({text for text, flag in zip(table.cells[column], letters[found[0]], strict=True) if flag == "m"}) > 5:
        return Flags(["" if flag == "m" else flag for flag in letters[found[0]]], PLAIN_FLAGS)
    fitting = (c for c in FLAG_CODES if re.fullmatch(c.columns, found[0]) and c.beside in ("", *table.cells))
    return Flags([text.casefold() for text in table.cells[found[0]]], next(fitting))
