"""The consolidated metadata of the results. All but the lengths that grow is fixed when a run starts."""

import json
from typing import Any

from edysgrid.store.checksums import checksum_of_json
from edysgrid.store.files import Location, names_in, read_text

CONSOLIDATED = ".zmetadata"
Listing = dict[str, Any]


def dimensions(listing: Listing) -> dict[str, list[str]]:
    """Of each array."""
    entries = listing["metadata"]
    arrays = [name.removesuffix("/.zarray") for name in entries if name.endswith("/.zarray")]
    return {name: entries[f"{name}/.zattrs"]["_ARRAY_DIMENSIONS"] for name in arrays}


def resized(listing: Listing, times: int, columns: int | None) -> Listing:
    listing, sizes = json.loads(json.dumps(listing)), {"time": times} | ({"column": columns} if columns else {})
    for name, dims in dimensions(listing).items():
        if "time" in dims:
            array = listing["metadata"][f"{name}/.zarray"]
            array["shape"] = [sizes.get(dim, size) for dim, size in zip(dims, array["shape"], strict=True)]
    return listing


def checksum_of_listing(listing: Listing) -> str:
    return checksum_of_json(resized(listing, 0, 1))


def consolidate(store: Location) -> Listing:
    """From the files that repeat each part of it."""
    folders = ["", *(f"{name}/" for name in names_in(store) if (store / name).is_dir())]
    names = [folder + name for folder in folders for name in (".zgroup", ".zarray", ".zattrs")]
    entries = {name: json.loads(read_text(store / name)) for name in names if (store / name).exists()}
    return {"metadata": entries, "zarr_consolidated_format": 1}
