"""What `Assembly.clashes` finds."""

from dataclasses import dataclass
from typing import Literal

from ._native import Part, Solid


@dataclass(frozen=True)
class Clash:
    """Two parts that meet."""

    parts: tuple[Part, Part]
    kind: Literal["overlap", "face", "curve", "point", "possible contact", "possible overlap"]
    """The most that they share, or what could not be settled."""
    bounds: tuple[tuple[float, float, float], tuple[float, float, float]]
    """The least and greatest coordinates of what they share."""
    shared: Solid | None
    """The solid in which they overlap."""
    cause: str | None
    """Why it could not be settled."""
