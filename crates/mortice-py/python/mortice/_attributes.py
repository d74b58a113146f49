"""Materials, and meshes with their attributes as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Colour: TypeAlias = str | Sequence[float]
"""In sRGB: "#RRGGBB", "#RRGGBBAA", or three or four numbers from 0 to 1."""
Wrap: TypeAlias = Literal["repeat", "mirror", "clamp"]


@dataclass(frozen=True)
class Material:
    """The look of a surface, in the metallic-roughness model of glTF."""

    name: str | None = None
    colour: Colour | None = None
    texture: bytes | None = field(default=None, repr=False)
    """The contents of a PNG or JPEG file, which multiplies the colour."""
    metallic: float = 0.0
    roughness: float = 1.0
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    """What the texture shows beyond 0 and 1, along u and along v."""


class MeshArrays(NamedTuple):
    """A mesh with its attributes. `from_arrays(*arrays)` makes a solid of it again."""

    vertices: NDArray[np.float64]
    triangles: NDArray[np.uint32]
    attributes: dict[str, NDArray[np.float64]]
    """`colours`, `normals`, `tex_coords` and your own, in the shape (triangles, 3, k), with NaN for none."""
    materials: list[Material]
    material_indices: NDArray[np.int64]
    """For each triangle, the index of its material, or -1."""

    def corner_colours(self) -> NDArray[np.float64]:
        """The RGBA at each corner: its own, times its material's. NaN where there is neither."""
        palette = np.array([material.colour or [np.nan] * 4 for material in [*self.materials, Material()]])
        base = palette[self.material_indices, None].repeat(3, axis=1)
        own = self.attributes.get("colours", np.full_like(base, np.nan))
        return np.where(np.isnan(own), base, own * np.nan_to_num(base, nan=1.0))
