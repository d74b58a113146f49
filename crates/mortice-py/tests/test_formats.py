import numpy as np
import pytest

import mortice


def notched():
    """A red cube of side 2 that lacks a corner, where it is blue."""
    cube = mortice.box(2, 2, 2)
    return cube.with_colour((1, 0, 0)) - cube.translated((1, 1, 1)).with_colour((0, 0, 1))


def test_lib3mf_reads_colours_strictly_and_writes_them_back(tmp_path):
    model = pytest.importorskip("lib3mf").get_wrapper().CreateModel()
    notched().write(tmp_path / "ours.3mf")
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(tmp_path / "ours.3mf"))
    meshes = model.GetMeshObjects()
    assert (reader.GetWarningCount(), meshes.MoveNext()) == (0, True)
    mesh = meshes.GetCurrentMeshObject()
    paints = [mesh.GetTriangleProperties(triangle) for triangle in range(mesh.GetTriangleCount())]
    colours = [model.GetBaseMaterialGroupByID(it.ResourceID).GetDisplayColor(it.PropertyIDs[0]) for it in paints]
    assert mesh.IsManifoldAndOriented()
    assert {(it.Red, it.Green, it.Blue) for it in colours} == {(255, 0, 0), (0, 0, 255)}

    model.QueryWriter("3mf").WriteToFile(str(tmp_path / "theirs.3mf"))
    ours, theirs = (mortice.read(tmp_path / name) for name in ["ours.3mf", "theirs.3mf"])
    assert theirs.volume == pytest.approx(7)
    assert np.array_equal(theirs.to_mesh_arrays().corner_colours(), ours.to_mesh_arrays().corner_colours())


def test_trimesh_reads_a_glb_in_metres_with_y_up(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    notched().write(tmp_path / "ours.glb")
    scene = trimesh.load(tmp_path / "ours.glb")
    areas = {tuple(part.visual.material.baseColorFactor): part.area for part in scene.geometry.values()}
    assert areas == pytest.approx({(255, 0, 0, 255): 21, (0, 0, 255, 255): 3})
    assert np.allclose(scene.bounds, [[0, 0, -0.002], [0.002, 0.002, 0]])


def test_a_glb_from_trimesh_is_read_in_millimetres_with_z_up(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    trimesh.creation.box((1, 2, 4)).export(tmp_path / "theirs.glb")
    vertices, _ = mortice.read(tmp_path / "theirs.glb").to_arrays()
    assert vertices.max(axis=0).tolist() == [500, 2000, 1000]
