import math
import pickle

import build123d
import pytest
from pytest import approx

import mortice
from mortice import Profile, Sheet

SQUARE = Profile((0, 0)).line_to((2, 0)).line_to((2, 2)).line_to((0, 2)).sheet()
DISC = Profile.circle((0, 0), 1).sheet()


def test_operators_combine_sheets_and_trim_them_by_solids():
    quarter = math.pi / 4
    results = [SQUARE & DISC, SQUARE - DISC, SQUARE | DISC, SQUARE ^ DISC, SQUARE & mortice.sphere(1)]
    assert [sheet.area for sheet in results] == approx(
        [quarter, 4 - quarter, 4 + 3 * quarter, 4 + 2 * quarter, quarter]
    )
    assert pickle.loads(pickle.dumps(results[1])).topology == results[1].topology
    with pytest.raises(mortice.ArgumentError, match="a solid can only trim"):
        SQUARE.union(mortice.sphere(1))


@pytest.mark.parametrize("extension", ["step", "brep"])
def test_sheets_go_to_opencascade_and_come_from_it(extension, tmp_path):
    path = tmp_path / f"sheet.{extension}"
    write, read = getattr(build123d, f"export_{extension}"), getattr(build123d, f"import_{extension}")
    wave = build123d.Face.make_surface_from_array_of_points(
        [[(x, y, 0.3 * math.sin(x) * math.sin(y)) for x in range(-4, 5)] for y in range(-4, 5)]
    )
    write(wave, path)
    sheet = Sheet.read(path)
    assert sheet.area == approx(wave.area, rel=1e-4)

    # The wave is odd in x, so it halves whatever is even in x and z.
    ball = mortice.sphere(3)
    assert [half.volume for half in ball.split_by_sheet(sheet)] == approx([18 * math.pi] * 2, rel=1e-5)
    trimmed = sheet - ball
    trimmed.write(path)
    assert read(path).is_valid and read(path).area == approx(trimmed.area, rel=1e-4)


def test_a_face_is_followed_through_a_cut_and_a_move():
    block, drill = mortice.box(4, 4, 2), mortice.cylinder(1, 4).translated((2, 2, -1))
    top = next(("face", place) for place, face in enumerate(block.topology.faces) if face.bounds[0][2] > 1)
    drilled = (block - drill).translated((0, 0, 10))
    history, topology = drilled.history, drilled.topology

    [(_, image)] = history.images(0, top)
    assert history.change(0, top) == "modified" and topology.faces[image].area == approx(16 - math.pi)
    [rim] = [place for kind, place in history.generated(0, top) if kind == "edge"]
    assert topology.edges[rim].curve == "circle" and topology.vertices[topology.edges[rim].vertices[0]][2] == 12
    assert [(link.operand, link.change) for link in history.sources(("edge", rim))] == [
        (0, "generated"),
        (1, "generated"),
    ]
    assert sorted(history.change(1, ("face", place)) for place in range(3)) == ["deleted", "deleted", "modified"]
    assert block.history is None
    with pytest.raises(mortice.ArgumentError, match="not 'wire'"):
        history.sources(("wire", 0))


def test_writing_warns_of_colours_that_are_lost(recwarn):
    SQUARE.to_bytes("stl")
    assert not recwarn
    dented = mortice.box(2, 2, 2).with_colour((1, 0, 0)) - mortice.sphere(1).with_colour((0, 0, 1))
    with pytest.warns(mortice.AttributeLossWarning, match="STL has no room for colours"):
        Sheet.of_faces(dented, list(range(dented.face_count))).to_bytes("stl")
