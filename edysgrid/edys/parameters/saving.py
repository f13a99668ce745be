"""A parameter set as the files of a folder."""

from pathlib import Path

import tomli_w

from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.loading import CONSTANTS_FILE, PUBLISHED_SET, ParameterSet, load_parameters


def parameter_files(parameters: ParameterSet) -> dict[str, bytes]:
    """Only what differs from the published set, which supplies the rest."""
    published = load_parameters(PUBLISHED_SET.name, {}, Path())
    files = {
        f"{table}.csv": frame.to_csv(index=False, float_format="%.12g", lineterminator="\n").encode()
        for table, frame in parameters.frames.items()
        if not frame.equals(published.frames[table])
    }
    usual = Constants().model_dump()
    constants = {name: value for name, value in parameters.constants.model_dump().items() if value != usual[name]}
    return files | {CONSTANTS_FILE: tomli_w.dumps(constants).encode()}
