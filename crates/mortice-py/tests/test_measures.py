import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mortice


def test_centre_of_mass_and_inertia():
    bar = mortice.box(1, 2, 3).rotated("z", degrees=45)
    for solid in (bar, bar.tessellated()):
        assert solid.centre_of_mass == approx((-math.sqrt(2) / 4, 3 * math.sqrt(2) / 4, 1.5))
        assert solid.inertia == approx(np.array([[5.75, 0.75, 0], [0.75, 5.75, 0], [0, 0, 2.5]]))
    assert ((bar - bar).centre_of_mass, (bar - bar).inertia) == (None, None)


def test_convex_hull():
    post = mortice.cylinder(1, 2)
    slot = mortice.convex_hull([post, post.translated(x=5)])
    assert (slot.kind, slot.volume, slot.warnings) == ("brep", approx(20 + 2 * math.pi), [])
    pad = mortice.torus(3, 1).convex_hull(deflection=0.001)
    assert (pad.kind, pad.volume) == ("mesh", approx(18 * math.pi + 3 * math.pi**2 + 4 * math.pi / 3, rel=1e-3))
    assert "is a mesh" in pad.warnings[0]


def test_distance():
    cube = mortice.box(2, 2, 2)
    found = cube.distance_to(mortice.sphere(1).translated(1, 5, 6))
    assert float(found) == found.distance == approx(4) and found.error_bound < 1e-6
    assert np.array(found.points) == approx(np.array([(1, 2, 2), (1, 4.4, 5.2)]))
    assert cube.distance_to(cube.translated(x=2.001), tolerance=0.01).distance == 0
    with pytest.raises(mortice.ArgumentError, match="operand 2 is empty"):
        cube.distance_to(cube - cube)


def test_a_real_part_agrees_with_opencascade():
    pytest.importorskip("build123d")
    bracket = mortice.read(Path(__file__).parents[3] / "fixtures" / "bracket.step").rotated((1, 2, 3), 0.7)
    ring = mortice.torus(6, 2).rotated("x", 1).translated(-20, 5, 30)
    theirs = mortice.to_build123d(bracket)
    assert bracket.centre_of_mass == approx(tuple(theirs.center()))
    assert bracket.inertia == approx(np.array(theirs.matrix_of_inertia))
    assert 1 < bracket.distance_to(ring).distance == approx(theirs.distance_to(mortice.to_build123d(ring)))
