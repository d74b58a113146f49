import itertools
import math
from collections import Counter

import gmsh
import numpy as np
import pytest
from pytest import approx

import mortice
from mortice import Assembly, Profile


def block(size, corner=(0, 0, 0)):
    return mortice.box(*size).translated(corner)


def bricks():
    return [block((2, 1, 1), (2 * x + z, y + z / 2, z)) for x, y, z in itertools.product(range(2), repeat=3)]


def pinned_stack():
    pin = mortice.cylinder(1, 5).translated((3, 3, -1))
    return [block((6, 6, 1)), block((6, 6, 2), (0, 0, 1)), pin, mortice.sphere(1.5).translated((3, 3, 4))]


def bearing():
    shaft = mortice.cylinder(1, 6).translated((0, 0, -3))
    sleeve = mortice.cylinder(2, 2).rotated((0, 0, 1), 1) - shaft
    return [shaft, sleeve, mortice.torus(2, 0.6).translated((0, 0, 1)), block((8, 8, 8), (-4, -4, -4))]


def crossed_pipes():
    pipe = mortice.cylinder(1, 6).translated((0, 0, -3))
    return [pipe, pipe.scaled((0.7, 0.7, 1)).rotated((1, 0, 0), 1.2), mortice.cone(1.5, 0, 2).translated((0, 0, 3))]


def key_in_a_shaft():
    """The edges of the key lie on the shaft's side, and end there."""
    return [mortice.cylinder(math.sqrt(2), 4), block((2, 2, 1), (-1, -1, 1.5))]


@pytest.fixture
def mesher():
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 24)
    # Without a floor, sizing by curvature never ends at the tip of a cone.
    gmsh.option.setNumber("Mesh.MeshSizeMin", 0.05)
    yield gmsh.model
    gmsh.finalize()


@pytest.mark.parametrize("make", [bricks, pinned_stack, bearing, crossed_pipes, key_in_a_shaft])
def test_gmsh_meshes_the_cells_into_conforming_tetrahedra(make, mesher, tmp_path):
    fragments = mortice.fragment(*make())
    fragments.write(tmp_path / "cells.brep")
    gmsh.open(str(tmp_path / "cells.brep"))
    volumes = [cell.solid.volume for cell in fragments.cells]
    assert [mesher.occ.getMass(*volume) for volume in mesher.getEntities(3)] == approx(volumes, rel=1e-4)

    # No face is there twice, and the cells that share faces are those that we say.
    faces = mesher.getEntities(2)
    places = {tuple(np.round([mesher.occ.getMass(*face), *mesher.occ.getCenterOfMass(*face)], 5)) for face in faces}
    assert len(places) == len(faces)
    sides = [tuple(sorted(int(tag) - 1 for tag in mesher.getAdjacencies(*face)[0])) for face in faces]
    assert {cells for cells in sides if len(cells) == 2} == {shared.cells for shared in fragments.interfaces}

    mesher.mesh.generate(3)
    tags, coordinates, _ = mesher.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    assert len(np.unique(np.round(points[tags], 8), axis=0)) == len(tags)
    uses = Counter()
    for number, volume in enumerate(volumes, 1):
        corners = mesher.mesh.getElementsByType(4, number)[1].reshape(-1, 4)
        sizes = np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]]) / 6
        assert sizes.min() > 0 and sizes.sum() == approx(volume, rel=0.04)
        uses.update(side for row in np.sort(corners).tolist() for side in itertools.combinations(row, 3))

    # Triangles that only one tetrahedron has make up the skin of the union, so there is no crack within it.
    assert max(uses.values()) == 2
    a, b, c = points[np.array([side for side, count in uses.items() if count == 1])].transpose(1, 0, 2)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == approx(mortice.union(*make()).area, rel=0.02)


@pytest.mark.parametrize("kind", ["brep", "mesh"])
def test_cells_name_their_parts_and_share_their_triangles(kind):
    plate, post = block((4, 4, 2)), block((1, 1, 3), (1, 1, 1))
    parts = [Assembly(plate, "plate"), Assembly(post if kind == "brep" else post.tessellated(), "post")]
    fragments = mortice.fragment(*parts)
    assert fragments.kind == kind
    assert [(cell.name, cell.parts, cell.solid.volume) for cell in fragments.cells] == [
        ("plate", [0], approx(31)),
        ("plate & post", [0, 1], approx(1)),
        ("post", [1], approx(2)),
    ]
    meshed = fragments.tessellated()
    arrays = [cell.solid.to_arrays() for cell in meshed.cells]
    corners = [[sorted(rows) for rows in points[triangles].tolist()] for points, triangles in arrays]
    assert [shared.cells for shared in meshed.interfaces] == [(0, 1), (1, 2)]
    for shared in meshed.interfaces:
        assert all(corners[shared.cells[0]][a] == corners[shared.cells[1]][b] for a, b in shared.faces)
    with pytest.raises(mortice.OperationError, match="plate and post overlap by 1 mm³"):
        mortice.fragment(*parts, imprint=True)


def test_a_sheet_divides_cells():
    knife = Profile.circle((0, 0), 3).sheet().translated((0, 0, 0.5))
    cells = mortice.fragment(mortice.sphere(1), sheets=[knife]).cells
    assert sorted(cell.solid.volume for cell in cells) == approx([5 * math.pi / 24, 9 * math.pi / 8])


def test_writing_warns_of_a_cell_that_may_not_conform(tmp_path):
    tangent = mortice.fragment(mortice.sphere(2), mortice.sphere(1.9).translated(0.06, 0.08, 0))
    with pytest.warns(mortice.NonconformingMeshWarning, match="may not conform"):
        tangent.write(tmp_path / "cells.3mf", deflection=0.05)
    assert len(Assembly.read(tmp_path / "cells.3mf").parts) == 2


def test_writing_warns_of_attributes_that_are_lost():
    vertices, triangles = block((2, 2, 2)).to_arrays()
    heated = mortice.from_arrays(vertices, triangles, {"heat": vertices[:, :1]})
    with pytest.warns(mortice.AttributeLossWarning, match="heat"):
        mortice.fragment(heated, block((2, 2, 2), (1, 1, 1))).to_bytes("3mf")


def test_cells_have_the_warnings_of_their_parts():
    vertices, triangles = block((2, 2, 2)).to_arrays()
    fragments = mortice.fragment(mortice.from_arrays(vertices, triangles[1:], fill_holes=True), block((1, 1, 3)))
    subjects = [fragments, fragments.to_assembly(), *(cell.solid for cell in fragments.cells)]
    assert [subject.warnings for subject in subjects] == [["filled 1 hole"]] * 5
