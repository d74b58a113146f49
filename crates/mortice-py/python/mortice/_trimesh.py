"""To and from trimesh, with attributes. It is imported only when it is used."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._attributes import Material, MeshArrays
from ._native import Solid, combine, from_arrays
from ._options import Options, lists_options
from .errors import ArgumentError, AttributeLossWarning, InvalidSolidError

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NEUTRAL = (0.8, 0.8, 0.8, 1.0)
"""For what has no colour, as in the files that mortice writes."""


@lists_options
def from_trimesh(mesh: Any, **options: Unpack[Options]) -> Solid:
    """The solid within a `trimesh.Trimesh`, with its colours or texture, and its numeric attributes.

    A `trimesh.Scene` or a list gives the union of its meshes, each in its place.
    """
    import trimesh

    if isinstance(mesh, trimesh.Scene):
        mesh = [placed for placed in mesh.dump() if isinstance(placed, trimesh.Trimesh)]
    if isinstance(mesh, list | tuple):
        return combine("union", [from_trimesh(member, **options) for member in mesh], **options)
    if not hasattr(mesh, "face_attributes"):
        raise ArgumentError(f"expected a Trimesh, a Scene or a list of them, not {type(mesh).__name__}")
    attributes: dict[str, Any] = {}
    for rows, given in ((len(mesh.faces), mesh.face_attributes), (len(mesh.vertices), mesh.vertex_attributes)):
        for name, values in given.items():
            array = np.asarray(values)
            if array.dtype.kind in "biuf" and array.size and array.shape[:1] == (rows,):
                is_at_corners = array.ndim == 3 and array.shape[1] == 3
                of_faces = array if is_at_corners else array.reshape(rows, 1, -1)
                attributes[str(name)] = of_faces if given is mesh.face_attributes else array.reshape(rows, -1)
    visual, materials = mesh.visual, []
    if visual.kind == "vertex":
        attributes["colours"] = visual.vertex_colors
    elif visual.kind == "face":
        attributes["colours"] = visual.face_colors[:, None]
    elif visual.kind == "texture":
        materials.append(_material(visual.material))
        if visual.uv is not None and len(visual.uv) == len(mesh.vertices):
            attributes["tex_coords"] = visual.uv[:, :2]
    return from_arrays(mesh.vertices, mesh.faces, attributes, materials, **options)


def register_trimesh_engine(*, default: bool = False) -> None:
    """Lets the Booleans of trimesh take `engine="mortice"`. With `default`, they use it when no engine is named.

    Their other keywords are mortice's options. Results are in double precision, and keep colours and attributes.
    """
    from trimesh import boolean

    names: list[Any] = ["mortice", None] if default else ["mortice"]
    boolean._engines.update(dict.fromkeys(names, _boolean))
    boolean.engines_available.update(names)


def _boolean(meshes: Sequence[Any], operation: str, check_volume: bool = True, **options: Unpack[Options]) -> Any:
    """Each mesh is checked whatever `check_volume` says, and one that bounds no solid is a `ValueError` to trimesh."""
    try:
        solids = [from_trimesh(mesh, **options) for mesh in meshes]
    except InvalidSolidError as error:
        raise ArgumentError(f"not all meshes are volumes: {error}", error.position) from error
    return to_trimesh(combine(operation, solids, **options))


def _material(given: Any) -> Material:
    is_pbr = hasattr(given, "baseColorTexture")
    image = given.baseColorTexture if is_pbr else getattr(given, "image", None)
    # Beside an image, the diffuse colour of a simple material is only trimesh's default grey.
    colour = given.baseColorFactor if is_pbr else getattr(given, "diffuse", None) if image is None else None
    stream = io.BytesIO()
    if image is not None:
        image.convert("RGBA").save(stream, "PNG")
    name = getattr(given, "name", None)
    return Material(name, None if colour is None else list(colour / 255), stream.getvalue() or None)


@lists_options
def to_trimesh(solid: Solid, *, split_seams: bool = False, **options: Unpack[Options]) -> Any:
    """A watertight `trimesh.Trimesh`, with its colours and other attributes. A B-rep is tessellated.

    trimesh has colours and texture coordinates only at vertices or on whole faces. Where they jump at a vertex, colours
    are averaged and the texture is left out, with a warning. With `split_seams` the vertex is copied instead, and
    then the mesh is not watertight.
    """
    import trimesh

    arrays = solid.to_mesh_arrays(**options)
    if split_seams:
        arrays = _split(arrays)
    # Processing would merge the vertices that solids which touch keep apart.
    mesh: Any = trimesh.Trimesh(arrays.vertices, arrays.triangles, process=False)
    for name, values in arrays.attributes.items():
        if name == "colours":
            continue
        at_vertices, is_exact = _at_vertices(arrays, values)
        if is_exact:
            mesh.vertex_attributes[name] = at_vertices
        else:
            mesh.face_attributes[name] = values
    if "normals" in mesh.vertex_attributes and not np.isnan(mesh.vertex_attributes["normals"]).any():
        mesh.vertex_normals = mesh.vertex_attributes["normals"]
    if lost := _give_visuals(mesh, arrays):
        warnings.warn(f"trimesh has no room for {lost}: left out", AttributeLossWarning, stacklevel=2)
    return mesh


def _give_visuals(mesh: Any, arrays: MeshArrays) -> str | None:
    """Says what they lack."""
    import trimesh

    colours = arrays.corner_colours()
    textures = [material.texture for material in arrays.materials if material.texture]
    if len(textures) == len(arrays.materials) == 1 and "tex_coords" in mesh.vertex_attributes:
        from PIL import Image

        only, uv = arrays.materials[0], np.nan_to_num(mesh.vertex_attributes.pop("tex_coords"))
        image = Image.open(io.BytesIO(textures[0]))
        material = trimesh.visual.material.PBRMaterial(only.name, baseColorFactor=only.colour, baseColorTexture=image)
        mesh.visual = trimesh.visual.TextureVisuals(uv, material)
        return "colours beside a texture" if "colours" in arrays.attributes else None
    lost = "textures that have seams or cover only a part" if textures else None
    if np.isnan(colours).all():
        return lost
    at_vertices, is_exact = _at_vertices(arrays, colours)
    if not is_exact and np.array_equal(colours, colours[:, [0, 0, 0]], equal_nan=True):
        mesh.visual.face_colors = _as_bytes(colours[:, 0])
        return lost
    mesh.visual.vertex_colors = _as_bytes(at_vertices)
    return lost or (None if is_exact else "the jumps between colours at a vertex")


def _as_bytes(colours: NDArray[np.float64]) -> NDArray[np.uint8]:
    return np.asarray(np.round(255 * np.where(np.isnan(colours), _NEUTRAL, colours)), dtype=np.uint8)


def _at_vertices(arrays: MeshArrays, values: NDArray[np.float64]) -> tuple[NDArray[np.float64], bool]:
    """The mean of the corners at each vertex, and whether they all have that."""
    means = np.full((len(arrays.vertices), values.shape[2]), np.nan)
    means[arrays.triangles] = values
    if np.array_equal(means[arrays.triangles], values, equal_nan=True):
        return means, True
    sums, counts = np.zeros_like(means), np.zeros_like(means)
    np.add.at(sums, arrays.triangles, np.nan_to_num(values))
    np.add.at(counts, arrays.triangles, ~np.isnan(values))
    return np.divide(sums, counts, out=means, where=counts > 0), False


def _split(arrays: MeshArrays) -> MeshArrays:
    """With a copy of a vertex for each distinct set of values at its corners."""
    keys = np.concatenate([arrays.triangles[..., None], arrays.corner_colours(), *arrays.attributes.values()], axis=2)
    rows = np.nan_to_num(keys.reshape(-1, keys.shape[2]), nan=np.inf)
    _, first, places = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    vertices = arrays.vertices[arrays.triangles.ravel()[first]]
    return arrays._replace(vertices=vertices, triangles=places.reshape(-1, 3).astype(np.uint32))
