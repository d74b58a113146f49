"""What the kernel asks OpenCASCADE to build. The Rust type of the same name has the details."""

from typing import NamedTuple, TypeAlias

Handle: TypeAlias = int
"""The place of a shape in the bridge's map, from 1."""

Shells: TypeAlias = list[list[tuple[Handle, bool]]]
"""The faces of each shell, each with whether it is reversed. The wires of a face have the same form."""

Source: TypeAlias = tuple[Handle, int]
"""A shape to take geometry from, or else the number of a record. Both are 0 for a degenerate edge."""


class Plan(NamedTuple):
    """New shapes get the next handles: first the vertices, then the faces, the edges and the solids."""

    records: list[bytes]
    vertices: list[tuple[float, float, float]]
    faces: list[tuple[Source, Shells]]
    edges: list[tuple[Source, list[float], list[Handle], float, list[tuple[Handle, list[int]]]]]
    vertex_tolerances: list[tuple[Handle, float]]
    edge_tolerances: list[tuple[Handle, float]]
    doubtful: list[Handle]
    solids: list[tuple[Handle, Shells]]
