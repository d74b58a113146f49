import math
import pickle

import numpy as np
import pytest
from pytest import approx

import mortice
from mortice import Assembly

RED, BLUE, ORANGE = (1, 0, 0, 1), (0, 0, 1, 1), (1, 0.4, 0, 1)
# The name, colour, volume and centre of each part of `rack`.
RACK = [("plate", BLUE, 400, (10, 5, 1)), ("peg", RED, 6, (3, 3.5, 3.5)), ("peg", ORANGE, 6, (13.5, 3, 3.5))]


def rack():
    peg = Assembly(mortice.box(2, 1, 3).with_colour(RED), "peg")
    turned = peg.rotated((0, 0, 1), math.pi / 2).translated((14, 2, 2)).with_colour(ORANGE)
    pegs = Assembly([peg.translated((2, 3, 2)), turned.with_instance_name("spare")], "pegs")
    return Assembly([Assembly(mortice.box(20, 10, 2), "plate", BLUE), pegs], "rack")


def assert_rack(found):
    found = sorted(found, key=lambda part: (-round(part[2]), part[3][0]))
    assert [name for name, *_ in found] == [name for name, *_ in RACK]
    for (_, colour, volume, centre), (_, *expected) in zip(found, RACK, strict=True):
        assert [*colour, volume, *centre] == approx([*expected[0], expected[1], *expected[2]], abs=5e-3)


def described(assembly):
    return [(it.name, it.colour, it.solid.volume, np.mean(it.solid.bounds, axis=0)) for it in assembly.parts]


@pytest.mark.parametrize("extension", ["step", "3mf", "glb", "mortice"])
def test_a_file_keeps_the_tree(extension):
    back = Assembly.from_bytes(rack().to_bytes(extension), extension)
    assert_rack(described(back))
    assert [part.path for part in back.parts] == ["rack/plate", "rack/pegs/peg[1]", "rack/pegs/peg[2]"]
    assert back.parts[2].instance_name == "spare"
    assert back.parts[2].placement == approx(np.array([[0, -1, 0, 14], [1, 0, 0, 2], [0, 0, 1, 2], [0, 0, 0, 1]]))


def test_a_pickle_keeps_instances():
    assert [part.definition for part in pickle.loads(pickle.dumps(rack())).parts] == [0, 1, 1]


def test_parts_are_picked_and_cut():
    half = mortice.box(10, 10, 10)
    assert [part.solid.volume for part in (rack() - half).parts] == approx([200, 6])
    assert (rack() & half).united().volume == approx(206)
    assert len(rack().select("spare", "pl*").parts) == 2
    with pytest.raises(mortice.ArgumentError, match="no part is called `pin`"):
        rack().select("pin")
    with pytest.raises(mortice.ArgumentError, match="cannot keep parts apart"):
        rack().to_bytes("stl")


def test_parts_that_overlap_or_touch_are_found():
    clashes = Assembly([rack(), Assembly(mortice.box(1, 1, 1).translated((0, 0, -0.75)), "foot")]).clashes()
    assert [(clash.parts[1].name, clash.kind) for clash in clashes] == [
        ("peg", "face"),
        ("peg", "face"),
        ("foot", "overlap"),
    ]
    assert (clashes[2].shared.volume, clashes[2].bounds[1]) == (approx(0.25), approx((1, 1, 0.25)))


def test_opencascade_reads_our_step(tmp_path):
    build123d = pytest.importorskip("build123d")
    rack().write(tmp_path / "rack.step")
    whole = build123d.import_step(tmp_path / "rack.step")
    assert (whole.label, [member.label for member in whole.children]) == ("rack", ["plate", "pegs"])
    assert_rack((it.label, tuple(it.color), it.volume, tuple(it.center())) for it in whole.leaves)


def test_trimesh_reads_our_glb(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    rack().write(tmp_path / "rack.glb")
    scene, found = trimesh.load_scene(tmp_path / "rack.glb"), []
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name].copy().apply_transform(matrix).apply_scale(1000)
        linear, (x, up, back) = mesh.visual.material.baseColorFactor / 255, mesh.bounds.mean(axis=0)
        colour = np.where(linear < 0.004, linear, 1.055 * linear ** (1 / 2.4) - 0.055)
        found.append((name.split("_")[0], colour, mesh.volume, (x, -back, up)))
    assert_rack(found)


def read_3mf(path):
    """The name, colour, volume and centre of each placed mesh, and the number of build items."""
    lib3mf = pytest.importorskip("lib3mf")
    model, found = lib3mf.get_wrapper().CreateModel(), []
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))

    def visit(resource, transform, outer):
        matrix = np.hstack([np.array(transform.Fields), [[0], [0], [0], [1]]]) @ outer
        if resource.IsComponentsObject():
            group = model.GetComponentsObjectByID(resource.GetResourceID())
            for component in map(group.GetComponent, range(group.GetComponentCount())):
                visit(component.GetObjectResource(), component.GetTransform(), matrix)
            return
        mesh = model.GetMeshObjectByID(resource.GetResourceID())
        assert mesh.IsManifoldAndOriented()
        points = (np.array([[*vertex.Coordinates, 1] for vertex in mesh.GetVertices()]) @ matrix)[:, :3]
        volume = np.linalg.det(points[[list(triangle.Indices) for triangle in mesh.GetTriangleIndices()]]).sum() / 6
        group, index, _ = mesh.GetObjectLevelProperty()
        colour = model.GetBaseMaterialGroupByID(group).GetDisplayColor(index)
        rgba = [channel / 255 for channel in (colour.Red, colour.Green, colour.Blue, colour.Alpha)]
        found.append((mesh.GetName(), rgba, volume, (points.min(axis=0) + points.max(axis=0)) / 2))

    items = model.GetBuildItems()
    while items.MoveNext():
        visit(items.GetCurrent().GetObjectResource(), items.GetCurrent().GetObjectTransform(), np.eye(4))
    return found, items.Count()


def test_lib3mf_reads_our_3mf(tmp_path):
    rack().write(tmp_path / "rack.3mf")
    assert_rack(read_3mf(tmp_path / "rack.3mf")[0])


@pytest.mark.parametrize("kind", ["brep", "mesh"])
def test_a_coloured_model_cut_in_two_and_pinned_is_two_coloured_objects(tmp_path, kind):
    model = mortice.box(40, 20, 20).translated((-20, -10, -10)).with_colour(ORANGE)
    top, bottom = (model if kind == "brep" else model.tessellated()).split_by_plane((0, 0, 0), (0, 0, 1))
    pins = [mortice.box(2, 2, 10).translated((x, 0, -5)) for x in (-10, 10)]
    top, bottom = mortice.difference(top, *pins), mortice.union(bottom, *pins)
    Assembly([Assembly(top, "top"), Assembly(bottom, "bottom").translated((50, 0, 0))]).write(tmp_path / "halves.3mf")
    found, items = read_3mf(tmp_path / "halves.3mf")
    assert (items, [name for name, *_ in found]) == (2, ["top", "bottom"])
    assert [value for _, colour, volume, _ in found for value in (*colour, volume)] == approx(
        [*ORANGE, 7960, *ORANGE, 8040]
    )
