import math
import multiprocessing
import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mortice

FIXTURES = Path(__file__).parents[3] / "fixtures"


def dented():
    return mortice.box(2, 2, 2) - mortice.sphere(1)


def test_operators_and_functions_agree():
    cube, ball, octant = mortice.box(2, 2, 2), mortice.sphere(1), math.pi / 6
    volumes = [8 + 7 * octant, octant, 8 - octant, 8 + 6 * octant]
    assert [solid.volume for solid in (cube | ball, cube & ball, cube - ball, cube ^ ball)] == approx(volumes)
    functions = [mortice.union, mortice.intersection, mortice.difference, mortice.xor]
    assert [function(cube, ball, tolerance=1e-6).volume for function in functions] == approx(volumes)
    assert sorted(dented().face_operands) == [0] * 6 + [1]


def test_motions():
    moved = mortice.box(1, 2, 3).scaled(2).rotated((0, 0, 1), math.pi / 2).mirrored([1, 0, 0]).translated(np.ones(3))
    assert np.allclose(moved.bounds, [(1, 1, 1), (5, 3, 7)])
    shear = np.eye(4)
    shear[0, 1], shear[2, 3] = 1, 5
    assert np.allclose(mortice.box(1, 1, 1).transformed(shear).bounds, [(0, 0, 5), (2, 1, 6)])


def test_files(tmp_path):
    cut = mortice.read(FIXTURES / "bracket.step") - mortice.read(str(FIXTURES / "pin.step"))
    for name, kind in [("cut.step", "brep"), ("cut.stl", "mesh")]:
        cut.write(tmp_path / name, deflection=0.001)
        copy = mortice.read(tmp_path / name)
        assert (copy.kind, copy.check(), copy.volume) == (kind, [], approx(cut.volume, rel=1e-4))


def test_angular_deflection():
    vertices, _ = mortice.cylinder(1, 1).to_arrays(deflection=1, angular_deflection=math.radians(5))
    assert len(vertices) == 2 * 72


def test_arrays():
    vertices, triangles = mortice.box(1, 2, 3).to_arrays()
    assert (vertices.shape, triangles.shape) == ((8, 3), (12, 3))
    mesh = mortice.from_arrays(np.asfortranarray(vertices, np.float32), triangles.tolist())
    assert mortice.difference(mesh, mortice.box(1, 1, 1), engine="fast").volume == approx(5)
    assert mortice.from_arrays(vertices, triangles[1:], fill_holes=True).warnings == ["filled 1 hole"]


def test_profiles_and_taking_apart():
    outline = mortice.Profile((0, 0)).line_to((4, 0)).arc_to((5, 1), (4, 2)).line_to((0, 2))
    link = outline.with_hole(mortice.Profile.circle((4, 1), 0.5)).extrude(2)
    assert link.volume == approx(16 + math.pi / 2)
    assert len(link.slice((0, 0, 1), (0, 0, 1))) == 2
    assert link.classify([(1, 1, 1), (1, 1, 2), (4, 1, 1)]) == ["inside", "boundary", "outside"]
    assert link.split_by_plane((1, 0, 0), (-1, 0, 0))[0].volume == approx(4)
    assert len(link.split(mortice.box(1, 2, 2).translated((1, 0, 0)))[1].components()) == 2
    assert mortice.Profile.circle((3, 0), 1).revolve().volume == approx(mortice.torus(3, 1).volume)


def test_errors_have_types_and_pickle(tmp_path):
    vertices, triangles = mortice.box(1, 1, 1).to_arrays()
    for kind, call in [
        (mortice.ArgumentError, lambda: mortice.sphere(-1)),
        (mortice.ArgumentError, lambda: mortice.from_arrays(vertices, -1 - triangles.astype(int))),
        (mortice.ArgumentError, lambda: mortice.from_arrays(vertices[:, :2], triangles)),
        (mortice.FileError, lambda: mortice.read(tmp_path / "missing.step")),
        (mortice.ParseError, lambda: mortice.from_bytes(b"v 1,5 0 0", "obj")),
        (mortice.TimedOutError, lambda: mortice.sphere(1).tessellated(timeout=0)),
        (mortice.InvalidSolidError, lambda: mortice.from_arrays(vertices, triangles[1:])),
    ]:
        with pytest.raises(kind) as caught:
            call()
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), str(copy), copy.position) == (kind, str(caught.value), caught.value.position)
    assert len(copy.position) == 3
    with pytest.raises(TypeError, match="deflexion"):
        dented().tessellated(deflexion=1)


def test_a_notebook_gets_a_picture():
    assert dented()._repr_png_().startswith(b"\x89PNG")
    assert repr(dented()) == "<mortice.Solid: brep, 7 faces>"


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_solids_travel_to_a_forked_process_and_back():
    operands = dented(), mortice.cylinder(1.5, 1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        result = pool.apply_async(mortice.difference, operands).get(timeout=60)
    assert result.to_bytes("mortice") == mortice.difference(*operands).to_bytes("mortice")


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_other_threads_run_and_ctrl_c_stops_a_call(tmp_path):
    pipe, interrupted = tmp_path / "endless.step", threading.Event()
    os.mkfifo(pipe)

    def interrupt():
        with open(pipe, "wb"):  # This returns once the call is reading.
            os.kill(os.getpid(), signal.SIGINT)
            interrupted.wait()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        mortice.read(pipe, timeout=60)
    interrupted.set()
    signal.signal(signal.SIGINT, previous)
    assert dented().face_count == 7


def test_openscad_models_are_true_unless_facets_are_asked_for() -> None:
    rod = b"cylinder($fn = 20, h = 1, r1 = 1, r2 = 1);"
    faceted = 10 * math.sin(math.pi / 10)
    assert mortice.from_bytes(rod, "csg").volume == approx(math.pi)
    assert mortice.from_bytes(rod, "csg", target="stl").volume == approx(faceted)
    assert mortice.from_bytes(rod, "csg", facets=20).volume == approx(faceted)
    assert mortice.read(FIXTURES / "openscad/import.csg", facets="all").volume == approx(32)
