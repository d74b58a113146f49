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
