"""The flags that stand beside a station's readings."""

import re
from collections import Counter
from dataclasses import dataclass

from edysgrid.inputs.tables import Table
from edysgrid.inputs.weather.elements import ELEMENTS, Element, essence
from edysgrid.inputs.weather.stations.agencies import FLAG, FLAG_CODES, GHCN_FLAGS, FlagCodes

_OF_A_COLUMN = re.compile(rf"(?P<before>.+)_(?:{FLAG})|(?:{FLAG})_(?P<after>.+)")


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


def flags_of(table: Table, column: str, element: Element) -> Flags:
    """From the column that is named for it, or else a column of flags that follows it before any other element."""
    own = {column, element.stem(column), element.stem(essence(column))}
    found = [
        name
        for name in table.cells
        if (parts := _OF_A_COLUMN.fullmatch(name)) and {(of := parts["before"] or parts["after"]), essence(of)} & own
    ]
    for name in list(table.cells)[list(table.cells).index(column) + 1 :][:2]:
        if any(each.among_headings([name]) for each in ELEMENTS):
            break
        found += [name] * bool(re.fullmatch(FLAG, name))
    if not found:
        return Flags([""] * len(table), FLAG_CODES[-1])
    texts = [text.casefold() for text in table.cells[found[0]]]
    if any(re.fullmatch(r".?,.?,.*", text) for text in set(texts)):
        return Flags(texts, GHCN_FLAGS)
    return Flags(texts, next(codes for codes in FLAG_CODES if re.fullmatch(codes.columns, found[0])))
