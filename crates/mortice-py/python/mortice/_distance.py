"""What `Solid.distance_to` finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Distance:
    """How near two solids come, and where. `float` of it is the distance."""

    distance: float
    """The least distance. It is 0 if they touch or overlap, or if one holds the other."""
    points: tuple[tuple[float, float, float], tuple[float, float, float]]
    """A point of the first and one of the second that are so far apart. At 0 they are one point, of both."""
    error_bound: float
    """The true distance is within this of `distance`. It is the tolerance, unless the search ran out of steps."""

    def __float__(self) -> float:
        return self.distance
