"""The errors that users meet."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """A file, key or argument cannot be used. The message says where, and how to mend it."""


class DamageError(InputError):
    """A run's file is missing, or is not as the run wrote it. The message names it, and says what can be saved."""


class LostTableError(InputError):
    """A table that only format 1's own CSV file held has been changed. What needs it is left out."""


class BudgetError(RuntimeError):
    """Mass was lost or made. The message names the month and the cell."""


class WorkerLostError(RuntimeError):
    """A worker has gone, and its tiles with it. A run recovers by itself, so users do not meet this."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """The sentence that points from a wrong name to the nearest right one."""
    known = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name.lower(), known, n=1)
    if nearest:
        return f"Did you mean {known[nearest[0]]!r}?"
    names = list(known.values())
    shown = names if len(names) <= 45 else [*names[:5], "...", names[-1]]
    return f"Choose from: {', '.join(shown)}."


def listing(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
