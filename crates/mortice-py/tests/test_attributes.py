import io
import pickle
import warnings

import numpy as np
import pytest

import mortice

RED, BLUE = [255, 0, 0, 255], [0, 0, 255, 255]
VERTICES, TRIANGLES = mortice.box(2, 2, 2).to_arrays()


def corner():
    return mortice.box(2, 2, 2).translated((1, 1, 1))


def area_of(mesh, colour):
    return mesh.area_faces[(mesh.visual.face_colors == colour).all(axis=1)].sum()


def textured():
    image, stream = pytest.importorskip("PIL.Image").new("RGB", (2, 2), "red"), io.BytesIO()
    image.save(stream, "PNG")
    material = mortice.Material("tiles", texture=stream.getvalue(), wrap=("clamp", "mirror"))
    return mortice.from_arrays(VERTICES, TRIANGLES, {"tex_coords": VERTICES[:, :2] / 2}, [material])


def test_a_linear_property_passes_through_a_boolean_and_a_pickle():
    cube = mortice.from_arrays(VERTICES, TRIANGLES, {"heat": VERTICES @ [1, 2, 3], "face": np.arange(12)})
    result = cube - mortice.sphere(1)
    for solid in result, pickle.loads(pickle.dumps(result)), mortice.from_arrays(*result.to_mesh_arrays()):
        arrays = solid.to_mesh_arrays()
        heat, is_cube = arrays.attributes["heat"][..., 0], np.array(result.face_operands) == 0
        assert np.allclose(heat[is_cube], (arrays.vertices[arrays.triangles] @ [1, 2, 3])[is_cube], atol=1e-12)
        assert np.isnan(heat[~is_cube]).all()
        assert set(arrays.attributes["face"][is_cube].flat) == set(range(12))
    assert mortice.difference(cube, corner(), ignore_attributes=True).to_mesh_arrays().attributes == {}


def test_bad_attributes_are_refused():
    for attributes, cause in [
        ({"normals": np.ones((5, 3))}, "must have the shape"),
        ({"normals": np.ones((8, 2))}, "expected 3 numbers in a normal"),
        ({"colours": np.full((8, 3), np.inf)}, "not finite"),
    ]:
        with pytest.raises(mortice.ArgumentError, match=cause):
            mortice.from_arrays(VERTICES, TRIANGLES, attributes)
    with pytest.raises(mortice.ArgumentError, match="uses material 1"):
        mortice.from_arrays(VERTICES, TRIANGLES, None, [mortice.Material()], [1] * 12)
    with pytest.raises(mortice.ArgumentError, match="a colour must be"):
        corner().with_colour((255, 0, 0))


def test_a_format_that_drops_attributes_warns(tmp_path):
    red = corner().with_colour("#ff0000")
    with pytest.warns(mortice.AttributeLossWarning, match="STL has no room for colours"):
        red.write(tmp_path / "red.stl")
    with pytest.warns(mortice.AttributeLossWarning, match="files beside it"):
        red.to_bytes("obj")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        red.write(tmp_path / "red.obj")
        red.write(tmp_path / "red.stl", ignore_attributes=True)
    assert (mortice.read(tmp_path / "red.obj").to_mesh_arrays().corner_colours() == (1, 0, 0, 1)).all()


def test_trimesh_gets_and_gives_colours(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    cube = trimesh.Trimesh(VERTICES, TRIANGLES, face_colors=RED)
    result = mortice.from_trimesh(cube) - corner().with_colour((0, 0, 1))
    result.write(tmp_path / "part.ply")
    for mesh in mortice.to_trimesh(result), trimesh.load(tmp_path / "part.ply"):
        assert (mesh.is_volume, area_of(mesh, RED), area_of(mesh, BLUE)) == (True, 21, 3)


@pytest.mark.parametrize("name", ["part.ply", "part.obj"])
def test_trimesh_reads_vertex_colours(tmp_path, name):
    trimesh = pytest.importorskip("trimesh")
    cube = mortice.from_arrays(VERTICES, TRIANGLES, {"colours": VERTICES / 2})
    inner = VERTICES / 2 + (1, 0, 0.5)
    (cube - mortice.from_arrays(inner, TRIANGLES, {"colours": inner / 2})).write(tmp_path / name)
    mesh = trimesh.load(tmp_path / name)
    assert mesh.is_volume and np.allclose(mesh.visual.vertex_colors[:, :3] / 255, mesh.vertices / 2, atol=0.01)


def test_trimesh_gets_and_gives_textures(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    assert textured().to_mesh_arrays().materials[0].wrap == ("clamp", "mirror")
    result = mortice.from_trimesh(mortice.to_trimesh(textured())) - corner()
    with pytest.warns(mortice.AttributeLossWarning, match="seams"):
        assert mortice.to_trimesh(result).is_volume
    result.write(tmp_path / "part.obj")
    parts = trimesh.load(tmp_path / "part.obj").geometry.values()
    (mesh,) = (part for part in parts if part.visual.material.image is not None and part.area == 21)
    assert np.allclose(mesh.visual.uv, mesh.vertices[:, :2] / 2)
    assert mesh.visual.material.image.getpixel((0, 0))[:3] == (255, 0, 0)
    split = mortice.to_trimesh(result, split_seams=True)
    assert (split.visual.uv[:, 0] * 2 == split.vertices[:, 0]).sum() == len(mesh.vertices)
