"""The faces, edges and vertices of a B-rep, and the links of a history between them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

_Position: TypeAlias = tuple[float, float, float]

Entity: TypeAlias = tuple[Literal["face", "edge", "vertex"], int]
"""A face, an edge or a vertex, by its place in a `Topology`."""


@dataclass(frozen=True)
class Face:
    """A connected piece of a surface."""

    surface: str
    """Its kind, such as "plane" or "cylinder"."""
    area: float
    bounds: tuple[_Position, _Position]
    """A box around it, which may be loose if it is curved."""
    edges: list[int]


@dataclass(frozen=True)
class Edge:
    """A piece of a curve."""

    curve: str
    """Its kind, such as "line" or "circle"."""
    length: float
    vertices: tuple[int, int]
    """Its start and its end, which are the same if it is closed."""


@dataclass(frozen=True)
class Topology:
    """The parts of a B-rep, which refer to each other by their places in these lists."""

    faces: list[Face]
    edges: list[Edge]
    vertices: list[_Position]


@dataclass(frozen=True)
class Link:
    """One entity of an operand, and one of the result that came from it."""

    operand: int
    input: Entity
    change: Literal["kept", "modified", "generated"]
    output: Entity
