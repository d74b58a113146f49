"""What `Fragments.interfaces` lists."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Interface:
    """What two cells share."""

    cells: tuple[int, int]
    """Their places in `Fragments.cells`, the lower first."""
    faces: list[tuple[int, int]]
    """Each shared face or triangle, by its place in the first cell and in the second."""
