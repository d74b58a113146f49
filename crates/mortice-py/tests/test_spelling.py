"""Each way in which people write a call, and what they are told when it is wrong."""

import inspect
import math
import pickle

import numpy as np
import pytest
from pytest import approx

import mortice


def cubes():
    return [mortice.box(2, 2, 2).translated(x=x) for x in (0, 1, 1.5)]


def test_plus_is_a_union():
    a, b, c = cubes()
    assert [(a + b).volume, sum([a, b, c]).volume] == approx([12, 14])
    disc = mortice.Profile.circle((0, 0), 1).sheet()
    assert sum([disc, disc.translated(x=5)]).area == approx(2 * math.pi)
    for wrong in (lambda: a + 1, lambda: 1 + a, lambda: a + disc):
        with pytest.raises(TypeError, match="unsupported operand"):
            wrong()


@pytest.mark.parametrize(("name", "volume"), [("union", 14), ("intersection", 2), ("difference", 4), ("xor", 8)])
def test_operands_come_one_by_one_or_in_lists(name, volume):
    a, b, c = cubes()
    function, method = getattr(mortice, name), getattr(a, name)
    results = [function([a, b, c]), function(a, (b, c)), function(iter([a, b, c])), method(b, c), method([b, c])]
    assert [result.volume for result in results] == approx([volume] * 5)
    assert pickle.loads(pickle.dumps(function)) is function


def test_other_kinds_take_lists_too():
    a, b, c = cubes()
    assert len(mortice.fragment([a, b], c).cells) == 5
    assert mortice.Assembly(a).difference([b, c]).united().volume == approx(4)
    floor = mortice.Profile((0, 0)).line_to((4, 0)).line_to((4, 2)).line_to((0, 2)).sheet()
    assert floor.difference([b, c]).area == approx(3)


def test_vectors_and_angles():
    bar = mortice.box(1, 2, 3)
    for moved in (
        bar.translated(1, 0, 3),
        bar.translated((1, 0, 3)),
        bar.translated(offset=np.array([1, 0, 3])),
        bar.translated(x=1, z=3),
        mortice.Assembly(bar).translated(1, 0, 3).united(),
    ):
        assert moved.bounds == ((1, 0, 3), (2, 2, 6))
    for turned in (
        bar.rotated("z", degrees=90),
        bar.rotated((0, 0, 1), math.pi / 2),
        bar.rotated(axis="Z", radians=math.pi / 2),
        mortice.Assembly(bar).rotated("z", degrees=90).united(),
    ):
        assert turned.bounds == ((-2, 0, 0), (0, 1, 3))
    assert bar.scaled(1, 2, 3).volume == bar.scaled(factors=[1, 2, 3]).volume == approx(36)
    assert bar.mirrored("x").bounds == bar.mirrored(1, 0, 0).bounds == ((-1, 0, 0), (0, 2, 3))
    disc = mortice.Profile.circle((3, 0), 1)
    assert [disc.revolve(degrees=angle).volume for angle in (60, 360)] == approx([math.pi**2, 6 * math.pi**2])


def test_errors_say_what_would_help():
    cube = mortice.box(1, 1, 1)
    vertices, triangles = cube.to_arrays()
    hulled = b"hull() { sphere(r = 1); cube(size = [3, 3, 3]); }"
    for kind, advice, call in [
        (mortice.InvalidSolidError, "fill_holes=True", lambda: mortice.from_arrays(vertices, triangles[1:])),
        (mortice.InvalidSolidError, "fill_holes=True", lambda: mortice.from_bytes(open_tetrahedron(), "obj")),
        (mortice.ParseError, 'facets="all".*\n.*target=', lambda: mortice.from_bytes(hulled, "csg", target="step")),
        (mortice.ArgumentError, "degrees=", lambda: mortice.Profile.circle((3, 0), 1).revolve(90)),
        (mortice.ArgumentError, "angular_deflection= is in radians", lambda: cube.tessellated(angular_deflection=15)),
        (mortice.ArgumentError, "larger deflection=", lambda: cube.tessellated(deflection=1e-12)),
        (mortice.OperationError, "imprint=False", lambda: mortice.fragment(cubes(), imprint=True)),
        (mortice.TimedOutError, "timeout=", lambda: cube.tessellated(timeout=0)),
        (mortice.ArgumentError, "threads must be from 1", lambda: cube.tessellated(threads=0)),
        (TypeError, "did you mean 'tolerance'", lambda: cube.union(cube, tol=1)),
        (TypeError, "the options are tolerance, ", lambda: cube.union(cube, quick=True)),
        (TypeError, "deflection must be a number, not 'fine'", lambda: cube.tessellated(deflection="fine")),
        (TypeError, "operand 2 must be a Solid, not str\n.*mortice.read", lambda: mortice.union(cube, "a.step")),
        (TypeError, "part 2 must be a Solid or an Assembly, not str", lambda: mortice.fragment(cube, "a.step")),
        (TypeError, "radians or as degrees=", lambda: cube.rotated("z")),
        (TypeError, "radians or as degrees=", lambda: cube.rotated("z", 1, degrees=90)),
        (TypeError, "x=, y= and z=", lambda: cube.translated((1, 2, 3), z=1)),
        (mortice.ArgumentError, "three numbers, not 2", lambda: cube.translated(1, 2)),
        (mortice.ArgumentError, "three numbers, not 2", lambda: cube.scaled(1, 2)),
        (mortice.ArgumentError, "'x', 'y', 'z'", lambda: cube.rotated("w", 1)),
    ]:
        with pytest.raises(kind, match=advice):
            call()


def open_tetrahedron():
    return b"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n"


def test_help_lists_the_options_of_each_call():
    public = [getattr(mortice, name) for name in mortice.__all__]
    methods = [getattr(kind, name) for kind in public if inspect.isclass(kind) for name in vars(kind) if name[0] != "_"]
    calls = [call for call in public + methods if inspect.isroutine(call)]
    long_calls = [call for call in calls if "options" in inspect.signature(call).parameters]
    assert len(long_calls) > 50
    assert [call for call in long_calls if "\nOptions:\n" not in call.__doc__] == []
    assert "    tolerance: " in mortice.union.__doc__ and "    fill_holes: " in mortice.read.__doc__
    assert all(f"    {name}: " in mortice.Options.__doc__ for name in mortice.Options.__annotations__)
