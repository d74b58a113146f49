import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import mortice

b = pytest.importorskip("build123d")


def counts(part):
    return [len(part.solids()), len(part.faces()), len(part.edges()), len(part.vertices())]


def both_ways(model):
    """The model by OpenCASCADE and by mortice, which must have done all its Booleans."""
    plain = model()
    with mortice.accelerate() as acceleration:
        ours = model()
    assert acceleration.taken and set(acceleration.left) <= {"the operands are not all solids"}, acceleration
    return plain, ours


def vase():
    profile = b.Spline((3, 0, 0), (5, 0, 4), (2, 0, 8), (3, 0, 10))
    return b.revolve(b.make_face([profile, b.Polyline((3, 0, 10), (0, 0, 10), (0, 0, 0), (3, 0, 0))]), b.Axis.Z)


def horn():
    return b.loft([b.Circle(4), b.Pos(1, 0, 4) * b.Ellipse(3, 2), b.Pos(0, 0, 9) * b.Circle(3)])


MODELS = {
    "bore": lambda: b.Box(8, 6, 4) - b.Cylinder(1, 9),
    "slanted bore": lambda: b.Box(8, 6, 4) - b.Rot(20, 10, 35) * b.Cylinder(1, 9),
    "flush boxes": lambda: b.Box(4, 4, 4) + b.Pos(3, 1, 0) * b.Box(4, 4, 4),
    "stacked rods": lambda: b.Cylinder(2, 4) + b.Pos(0, 0, 3) * b.Cylinder(2, 4),
    "hole through a seam": lambda: b.Cylinder(3, 8) - b.Rot(0, 90, 0) * b.Cylinder(1, 9),
    "boss across its seam": lambda: b.Box(4, 8, 4) + b.Pos(2, 0, 0) * b.Cylinder(1, 3),
    "step along a seam": lambda: b.Cylinder(3, 8) - b.Pos(0, 3, 4) * b.Box(8, 6, 4),
    "pocket beside a seam": lambda: b.Cylinder(3, 8) - b.Pos(3, 1, 0) * b.Box(2, 2, 2),
    "dimple": lambda: b.Box(8, 8, 4) - b.Pos(0, 0, 3) * b.Sphere(2),
    "bead": lambda: b.Sphere(3) - b.Rot(50, 0, 0) * b.Cylinder(1, 9),
    "countersink": lambda: b.Box(8, 8, 4) - b.Pos(0, 0, 1) * b.Cone(0, 3, 3),
    "groove": lambda: b.Cylinder(3, 8) - b.Torus(3, 1),
    "void": lambda: b.Box(8, 8, 8) - b.Sphere(2),
    "two pieces": lambda: b.Box(8, 2, 2) - b.Cylinder(2, 4),
    "common": lambda: b.Box(4, 4, 4) & b.Pos(1, 0, 0) * b.Cylinder(1.5, 9),
    "mirrored": lambda: b.mirror(b.Cylinder(3, 4) - b.Pos(2, 1, 0) * b.Box(3, 1, 9), b.Plane.YZ) - b.Cylinder(0.3, 9),
    "revolved spline": lambda: vase() - b.Pos(0, 0, 5) * b.Rot(90, 0, 0) * b.Cylinder(1, 20),
    "loft": lambda: horn() - b.Pos(0, 0, 9) * b.Box(20, 20, 4) - b.Cylinder(1, 30),
    "grid": lambda: b.Box(20, 20, 2) - [place * b.Cylinder(1, 4) for place in b.GridLocations(4, 4, 4, 4)],
}


@pytest.mark.parametrize("name", MODELS)
def test_a_result_is_that_of_opencascade(name):
    plain, ours = both_ways(MODELS[name])
    assert ours.is_valid and type(ours) is type(plain)
    assert (ours.volume, ours.area) == approx((plain.volume, plain.area), rel=1e-5)
    assert counts(ours)[:2] == counts(plain)[:2]
    assert sorted(face.geom_type.name for face in ours.faces()) == sorted(f.geom_type.name for f in plain.faces())


@pytest.mark.parametrize("mode", [b.Mode.ADD, b.Mode.SUBTRACT, b.Mode.INTERSECT])
@pytest.mark.parametrize("place", [(0, 0, 2), (1, 0.5, 0), (4, 0, 1), (0, 0, 4)])
def test_last_and_new_select_the_same(mode, place):
    def selections():
        with b.BuildPart() as builder:
            b.Box(8, 6, 4)
            b.Hole(0.3)
            with b.Locations(place):
                b.Cylinder(1.5, 5, mode=mode)
        selectors = [builder.faces, builder.edges, builder.vertices, builder.solids]
        return [len(selector(b.Select.LAST)) for selector in selectors], len(builder.edges(b.Select.NEW))

    plain, ours = both_ways(selections)
    assert ours == plain


def test_untouched_faces_and_operands_stay_themselves():
    block, pin = b.Box(8, 6, 4), b.Cylinder(1, 9)
    block.label, block.color = "block", b.Color("red")
    with mortice.accelerate() as acceleration:
        bored = block - pin
        again = bored - b.Pos(2.5, 0, 0) * pin
    assert acceleration.taken == 2
    assert len(set(block.faces()) & set(again.faces())) == 4
    assert len(set(bored.faces()) & set(again.faces())) == 5
    assert (again.label, tuple(again.color)) == ("block", (1, 0, 0, 1))
    assert block.is_valid and (block.volume, bored.volume) == approx((192, 192 - 4 * math.pi))


def test_a_trimmed_face_keeps_its_axes():
    plain, ours = both_ways(lambda: b.Rot(10, 20, 30) * b.Box(8, 6, 4) - b.Cylinder(1, 9))
    axes = [
        [tuple(b.Plane(face).x_dir) for face in part.faces().filter_by(b.GeomType.PLANE).sort_by(b.Axis.X)]
        for part in (plain, ours)
    ]
    assert sum(axes[1], ()) == approx(sum(axes[0], ()))


@pytest.mark.parametrize("name", ["bore", "step along a seam", "pocket beside a seam", "hole through a seam"])
def test_a_seam_stays_where_it_was(name):
    def lines(part):
        return sorted(tuple(round(x, 6) for x in edge.center()) for edge in part.edges().filter_by(b.GeomType.LINE))

    plain, ours = both_ways(MODELS[name])
    assert lines(ours) == lines(plain)


def test_faces_and_edges_come_in_the_same_order():
    plain, ours = both_ways(lambda: b.Box(4, 4, 4) - b.Pos(3, 3, 3) * b.Box(4, 4, 4) - b.Cylinder(0.5, 9))
    for members in (b.Part.faces, b.Part.edges):
        centres = [[x for member in members(part) for x in member.center()] for part in (plain, ours)]
        assert centres[1][:54] == approx(centres[0][:54], abs=1e-6)


def test_the_pieces_of_a_face_come_in_the_same_order():
    plain, ours = both_ways(lambda: b.extrude(b.Rectangle(8, 8), 8, taper=3) - b.Rot(0, 90, 0) * b.Cylinder(2, 9))
    centres = [sum((tuple(face.center()) for face in part.faces()), ()) for part in (plain, ours)]
    assert centres[1] == approx(centres[0], abs=1e-6)


@pytest.mark.parametrize("turn", [0, 180])
def test_a_new_circle_runs_about_the_axis_of_its_cylinder(turn):
    plain, ours = both_ways(lambda: b.Box(8, 6, 4) - b.Rot(turn, 0, 0) * b.Cylinder(1, 9))
    normals = [[edge.normal().Z for edge in part.edges().filter_by(b.GeomType.CIRCLE)] for part in (plain, ours)]
    assert len(normals[0]) == 2 and normals[1] == approx(normals[0])


def test_a_part_of_hundreds_of_faces_is_read_in_batches():
    gear = b.extrude(b.RegularPolygon(20, 600), 2)
    plain, ours = both_ways(lambda: gear - b.Pos(20, 0, 1) * b.Sphere(3))
    assert ours.is_valid and counts(ours)[:2] == counts(plain)[:2]
    assert ours.volume == approx(plain.volume, rel=1e-6)


def test_extruding_until_a_face_follows_the_history():
    def arch():
        handle = b.revolve(b.Pos(0, 30, 0) * b.Circle(4), b.Axis.X, 180)
        return (handle + b.extrude(b.Rectangle(3, 20), until=b.Until.NEXT, target=handle)).volume

    plain = arch()
    with mortice.accelerate() as acceleration:
        assert arch() == approx(plain, rel=1e-5) and acceleration.taken >= 2


def test_a_thread_is_measured_rightly():
    def screw():
        helix = b.Helix(2, 8, 3, center=(0, 0, -4))
        thread = b.sweep(b.Plane(helix @ 0, z_dir=helix % 0) * b.Circle(0.6), helix, is_frenet=True)
        return b.Cylinder(3, 12) + thread

    with mortice.accelerate() as acceleration:
        ours = screw()
    assert acceleration.taken == 1 and ours.is_valid
    assert ours.volume == approx(mortice.from_build123d(ours).volume, rel=1e-2)


def test_fillets_and_shells_work_on_results():
    def tee():
        pipes = b.Cylinder(4, 12) + b.Pos(0, 4, 0) * b.Rot(90, 0, 0) * b.Cylinder(2, 8)
        rounded = b.fillet(pipes.edges().filter_by(b.GeomType.BSPLINE), 0.8)
        return b.offset(rounded, -0.3, openings=rounded.faces().sort_by(b.Axis.Z)[-1]) - b.Cylinder(1, 20)

    plain, ours = both_ways(tee)
    assert ours.is_valid and ours.volume == approx(plain.volume, rel=1e-4)


def test_a_moved_result_is_not_taken_for_the_old_one():
    with mortice.accelerate():
        bored = (b.Box(8, 6, 4) - b.Cylinder(1, 9)).solid()
        bored.move(b.Location((4, 0, 0)))
        assert (bored & b.Box(8, 6, 4)).volume == approx(96 - 2 * math.pi)


def test_faces_stay_divided_when_cleaning_is_skipped():
    with b.topology.SkipClean():
        plain, ours = both_ways(lambda: b.Box(4, 4, 4) + b.Pos(4, 0, 0) * b.Box(4, 4, 4))
    assert counts(ours) == counts(plain) == [1, 10, 20, 12]


@pytest.mark.parametrize("seed", range(12))
def test_random_chains_stay_valid(seed):
    def chain():
        rng, part = random.Random(seed), b.Box(6, 6, 6)
        for _ in range(5):
            size = rng.uniform(1, 2.5)
            tool = rng.choice([b.Box(size, 3, 9), b.Cylinder(size, 9), b.Sphere(size), b.Cone(size, 0.5, 8)])
            place = b.Location([rng.uniform(-3, 3) for _ in range(3)], [rng.uniform(0, 90) for _ in range(3)])
            part = part - place * tool if rng.random() < 0.5 else part + place * tool
        return part

    plain = chain()
    with mortice.accelerate() as acceleration:
        ours = chain()
    assert acceleration.taken >= 3
    assert ours.is_valid and ours.volume == approx(plain.volume, rel=1e-5)


def test_the_summary_tells_what_opencascade_did(capsys):
    with mortice.accelerate(report=True):
        assert (b.Rectangle(4, 4) - b.Circle(1)).area == approx(16 - math.pi)
        open_box = b.Solid(b.Shell(b.Box(2, 2, 2).faces()[1:]))
        open_box.cut(b.Sphere(1.2))
        b.Box(2, 2, 2) - b.Sphere(1.2)
        b.Box(2, 2, 2) - b.Pos(9, 0, 0) * b.Sphere(1.2)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "mortice did 1 of 4 Booleans"
    assert "not all solids" in lines[1] and "an operand was refused" in lines[2] and "too small" in lines[3]


def test_stopping_restores_the_library():
    from build123d.topology import shape_core

    before = dict(vars(shape_core))
    with mortice.accelerate() as outer:
        with mortice.accelerate() as inner:
            MODELS["bore"]()
        MODELS["bore"]()
    MODELS["bore"]()
    assert (outer.taken, inner.taken) == (2, 1) and vars(shape_core) == before


def test_threads_get_right_results():
    with mortice.accelerate(), ThreadPoolExecutor(4) as pool:
        volumes = list(pool.map(lambda radius: (b.Box(8, 8, 1) - b.Cylinder(radius, 4)).volume, [1, 2, 3] * 8))
    assert volumes == approx([64 - math.pi * radius**2 for radius in [1, 2, 3] * 8])


def test_the_library_may_be_imported_afterwards():
    script = "import mortice; mortice.accelerate(report=True); from build123d import *; Box(2, 2, 2) - Sphere(1.2)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stderr.strip().endswith("mortice did 1 of 1 Booleans")
