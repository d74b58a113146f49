"""OpenCASCADE reads our .brep files, with no mending, and we read its."""

import math

import pytest
from pytest import approx

import mortice

bd = pytest.importorskip("build123d")

OURS = {
    "ball": lambda: mortice.sphere(1),
    "cone": lambda: mortice.cone(2, 0, 3),
    "dented ring": lambda: mortice.torus(3, 1) - mortice.sphere(0.6).translated((4, 0, 0)),
    "hollow": lambda: mortice.sphere(2) - mortice.box(1, 1, 1),
    "tee": lambda: mortice.cylinder(1, 4) | mortice.cylinder(0.6, 3).rotated((1, 0, 0), 1.2).translated((0, 0, 2)),
    "conic sections": lambda: mortice.cone(2, 0, 2) - mortice.box(4, 8, 8).translated((0.5, -4, -4)),
    "egg": lambda: mortice.sphere(1).scaled((1, 2, 3)) - mortice.box(4, 4, 4),
    "two": lambda: mortice.box(1, 1, 1) | mortice.sphere(1).translated((5, 0, 0)),
}


def blob():
    return bd.Face(bd.Wire([bd.Edge.make_spline([(2, 0), (1, 2), (-2, 1), (-1, -1), (1, -2)], periodic=True)]))


def bowl():
    loft = bd.loft(
        [bd.Circle(3).face(), (bd.Pos(0, 0, 2) * bd.Ellipse(5, 4)).face(), (bd.Pos(0, 0, 4) * bd.Circle(3)).face()]
    )
    return bd.offset(loft, -0.3, openings=loft.faces().sort_by(bd.Axis.Z)[-1])


THEIRS = {
    "rounded": lambda: bd.fillet(bd.Box(2, 3, 4).edges(), 0.5),
    "periodic": lambda: bd.extrude(blob(), 2),
    "revolved": lambda: bd.revolve(bd.Pos(5, 0) * blob(), bd.Axis.Y),
    "mirrored": lambda: bd.mirror(bd.Cone(2, 0, 3) + bd.Torus(2, 0.5), bd.Plane.YZ.offset(1)),
    "offset": bowl,
    "placed": lambda: bd.Compound([bd.Rot(0, 30, 0) * bd.Pos(5 * it, 0, 0) * bd.Sphere(1 + it) for it in range(2)]),
}


@pytest.mark.parametrize("name", OURS)
def test_opencascade_finds_ours_valid(name, tmp_path):
    solid = OURS[name]()
    solid.write(tmp_path / "ours.brep")
    shape = bd.import_brep(tmp_path / "ours.brep")
    assert shape.is_valid
    assert (shape.volume, shape.area) == approx((solid.volume, solid.area), rel=1e-3)


@pytest.mark.parametrize("name", THEIRS)
def test_we_read_what_opencascade_writes(name, tmp_path):
    shape = THEIRS[name]()
    # That adds triangulations to the file.
    shape.mesh(0.5)
    bd.export_brep(shape, tmp_path / "theirs.brep")
    solid = mortice.read(tmp_path / "theirs.brep")
    # OpenCASCADE integrates offset surfaces no better.
    assert (solid.volume, solid.area) == approx((shape.volume, shape.area), rel=3e-3)
    box = shape.bounding_box()
    assert [*solid.bounds[0], *solid.bounds[1]] == approx([*box.min, *box.max], abs=1e-2)


def test_instances_are_locations(tmp_path):
    pin = mortice.Assembly(mortice.cylinder(1, 2))
    mortice.Assembly([pin, pin.rotated((1, 0, 0), 1).translated((5, 0, 0))]).write(tmp_path / "pins.brp")
    first, second = bd.import_brep(tmp_path / "pins.brp").solids()
    assert first.wrapped.IsPartner(second.wrapped)
    assert (second.is_valid, second.volume, second.center().X) == (True, approx(2 * math.pi), approx(5))
    assert len(mortice.Assembly.read(tmp_path / "pins.brp").parts) == 2
