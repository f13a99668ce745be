"""The parts that every model's report has."""

from collections.abc import Iterator, Sequence

from edysgrid.errors import InputError
from edysgrid.outputs.other_tables import option_values
from edysgrid.outputs.report.parts import LETTERS, Note, Part, Section, Table, left_out
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_table

MOST_ROWS_UNFOLDED = 12


def comparability(runs: Sequence[StoredRun]) -> Iterator[Note]:
    for run in runs:
        if len(run.years) < run.scenario["years"]:
            yield Note(f"{run.title} has finished {len(run.years)} of its {run.scenario['years']} years.")
        if len(run.summarized_years) < len(run.years):
            yield Note(f"{run.title} has tables for {len(run.summarized_years)} of its years. Run it again for all.")
    if len({run.years for run in runs}) > 1:
        yield Note(
            "The runs cover different years. Tables compare each one's own means, and graphs the years in common."
        )


def differences(runs: Sequence[StoredRun]) -> Iterator[Part]:
    if len(runs) > 1:
        first, second = map(option_values, runs)
        rows = [[key, first.get(key, ""), second.get(key, "")] for key in first | second if key != "title"]
        differing, title, header = (
            [row for row in rows if row[1] != row[2]],
            "How the scenarios differ",
            ["key", *LETTERS],
        )
        if len(differing) > MOST_ROWS_UNFOLDED:
            yield Section(title, [Table("", header, differing, is_numeric=False)])
        else:
            yield Table(title, header, differing, False) if differing else Note("The scenarios are the same.")


def setting(runs: Sequence[StoredRun]) -> Iterator[Part]:
    for letter, run in zip(LETTERS, runs, strict=False):
        prefix = f"{letter}: " * (len(runs) > 1)
        facts = run.legend["facts"] if run.summarized_years else {"summary": [], "notes": []}
        lines = [line.partition(": ")[::2] for line in facts["summary"]] + [("Note", note) for note in facts["notes"]]
        worst = (f"Largest residual in any cell and {run.kind.step}", _residuals(run))
        yield Table(prefix + run.title, [], [*lines, worst], False)
        yield Section(f"{prefix}Every option", [Table("", [], list(option_values(run).items()), is_numeric=False)])


def _residuals(run: StoredRun) -> str:
    try:
        worst = read_table(run, "residuals").groupby(["budget", "unit"], as_index=False)["largest_residual"].max()
    except InputError as error:
        return left_out([run], "It", error).text
    return ", ".join(f"{budget} {residual:.0e} {unit}" for budget, unit, residual in worst.to_numpy())
