"""A layer's shapes and attributes, as any reader gives them."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray
from rasterio.crs import CRS

Attributes = dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class Layer:
    shapes: NDArray[Any]
    attributes: Attributes
    crs: CRS | None
    attribute: str | None
    """The one that was asked for, without its layer's name."""
    notes: list[str] = field(default_factory=list)
