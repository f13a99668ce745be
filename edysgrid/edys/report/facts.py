"""What a run folder says of its species and its activities."""

from edysgrid.outputs.stored_run import StoredRun


def species_labels(run: StoredRun) -> dict[str, str]:
    """Each code, with its common name."""
    rows = run.legend["lists"]["parameters"]
    names = {code: name for table, code, key, name in rows if (table, key) == ("species", "common_name")}
    return {code: f"{code} {names.get(code, '')}".strip() for code in run.legend["species"]}


def activity_types(run: StoredRun) -> list[str]:
    return list(dict.fromkeys(activity["type"] for activity in run.scenario.get("activity", [])))


def has_activity(run: StoredRun, *types: str) -> bool:
    return bool(set(types) & set(activity_types(run)))
