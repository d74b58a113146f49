import math

import pytest
from pytest import approx

import mortice

BORED = 8 - math.pi / 2


def bore(cube):
    return cube - mortice.cylinder(0.5, 4).translated((0, 0, -2))


def test_trimesh():
    trimesh = pytest.importorskip("trimesh")
    mesh = mortice.to_trimesh(bore(mortice.from_trimesh(trimesh.creation.box((2, 2, 2)))))
    assert mesh.is_volume and mesh.volume == approx(BORED, rel=1e-3)


def test_build123d():
    build123d = pytest.importorskip("build123d")
    part = mortice.to_build123d(bore(mortice.from_build123d(build123d.Box(2, 2, 2))))
    assert (part.is_valid, len(part.faces()), part.volume) == (True, 7, approx(BORED))
    assert mortice.to_build123d(mortice.union()).volume == 0


def test_cadquery():
    cadquery = pytest.importorskip("cadquery")
    shape = mortice.to_cadquery(bore(mortice.from_cadquery(cadquery.Workplane().box(2, 2, 2))))
    assert (shape.isValid(), len(shape.Faces()), shape.Volume()) == (True, 7, approx(BORED))
    assert mortice.to_cadquery(mortice.union()).Solids() == []


def test_a_trimesh_scene_is_the_union_of_its_placed_meshes():
    trimesh = pytest.importorskip("trimesh")
    scene, cube = trimesh.Scene(), trimesh.creation.box((2, 2, 2))
    for x in (0, 1):
        scene.add_geometry(cube, transform=trimesh.transformations.translation_matrix((x, 0, 0)))
    assert mortice.from_trimesh(scene).volume == approx(12)
    assert mortice.from_trimesh([cube, cube]).volume == approx(8)
    with pytest.raises(mortice.ArgumentError, match="not PointCloud"):
        mortice.from_trimesh(trimesh.PointCloud(cube.vertices))


def test_mortice_is_an_engine_for_trimesh():
    trimesh = pytest.importorskip("trimesh")
    mortice.register_trimesh_engine()
    cube = trimesh.creation.box((2, 2, 2))
    moved = cube.copy().apply_translation((1, 1, 0))
    results = [operation(moved, engine="mortice") for operation in (cube.union, cube.difference, cube.intersection)]
    assert all(result.is_volume for result in results)
    assert [result.volume for result in results] == approx([14, 6, 2])
    with pytest.raises(ValueError, match="not all meshes are volumes"):
        cube.union(trimesh.Trimesh(cube.vertices, cube.faces[1:]), engine="mortice")


def test_converters_ignore_the_unit_of_step_and_print_nothing(tmp_path, capfd):
    build123d = pytest.importorskip("build123d")
    cube = build123d.Box(10, 10, 10)
    build123d.export_step(cube, tmp_path / "metres.step", unit=build123d.Unit.M)
    capfd.readouterr()
    solid = mortice.from_build123d(cube)
    assert (solid.volume, mortice.to_build123d(solid).volume) == approx((1000, 1000))
    assert capfd.readouterr() == ("", "")


def test_build123d_builders_and_lists():
    build123d = pytest.importorskip("build123d")
    with build123d.BuildPart() as builder:
        build123d.Box(2, 2, 2)
    assert mortice.from_build123d(builder).volume == approx(8)
    assert mortice.from_build123d([builder, build123d.Pos(1, 0, 0) * builder.part]).volume == approx(12)
    assert mortice.from_build123d(build123d.Part()).is_empty
    with pytest.raises(mortice.ArgumentError, match="not int"):
        mortice.from_build123d(3)
    with pytest.raises(mortice.ParseError, match="no solid"):
        mortice.from_build123d(build123d.Circle(1))


def test_build123d_labels_and_colours_come_back():
    build123d = pytest.importorskip("build123d")
    cube, ball = build123d.Box(2, 2, 2), build123d.Pos(5, 0, 0) * build123d.Sphere(1)
    cube.label, cube.color, ball.label = "cube", build123d.Color(1, 0, 0), "ball"
    bored = mortice.to_build123d(bore(mortice.from_build123d(cube)))
    assert (bored.label, tuple(bored.color)) == ("cube", (1, 0, 0, 1))

    pair = build123d.Compound(children=[cube, ball], label="pair").move(build123d.Pos(0, 0, 7))
    for keep_parts in (False, True):
        back = mortice.to_build123d(mortice.from_build123d(pair, keep_parts=keep_parts).translated((0, 1, 0)))
        children = {child.label: child for child in back.children}
        assert (tuple(children["cube"].color), children["ball"].color) == ((1, 0, 0, 1), None)
        assert tuple(children["ball"].center()) == approx((5, 1, 7))
    assert back.label == "pair"


def test_cadquery_workplanes_lists_and_assemblies():
    cadquery = pytest.importorskip("cadquery")
    cube = cadquery.Workplane().box(2, 2, 2)
    assert mortice.from_cadquery(cube.faces(">Z").workplane()).volume == approx(8)
    assert mortice.from_cadquery(cube.faces(">Z")).volume == approx(8)
    assert mortice.from_cadquery([cube, cube.translate((1, 0, 0)).val()]).volume == approx(12)

    whole = cadquery.Assembly(name="pair").add(cube, name="left", color=cadquery.Color(1, 0, 0))
    whole.add(cube, name="right", loc=cadquery.Location((2, 0, 0)))
    assert mortice.from_cadquery(whole).volume == approx(16)
    left, right = mortice.to_cadquery(mortice.from_cadquery(whole, keep_parts=True)).children
    assert (left.name, left.color.toTuple(), right.name) == ("left", approx((1, 0, 0, 1)), "right")
    assert right.obj.Center().x == approx(2)
    assert mortice.to_cadquery(mortice.box(1, 1, 1).with_name("block")).label == "block"
