import math

import pytest
from pytest import approx

import mortice

cq = pytest.importorskip("cadquery")
func = pytest.importorskip("cadquery.func")


def both_ways(model):
    plain = model()
    with mortice.accelerate() as acceleration:
        ours = model()
    assert acceleration.taken and not acceleration.left, acceleration
    return plain, ours


def flask():
    body = cq.Workplane().center(-10, 0).vLine(3).threePointArc((10, 8), (20, 3)).vLine(-3).mirrorX().extrude(25)
    necked = body.faces(">Z").workplane(centerOption="CenterOfMass").circle(3).extrude(3)
    return necked.faces(">Z").shell(0.4).val()


def tagged():
    block = cq.Workplane().box(20, 12, 6).faces(">Z").workplane().tag("top").rarray(8, 1, 2, 1).cboreHole(2, 4, 2)
    return block.workplaneFromTagged("top").circle(1).extrude(4).edges("|Z and %LINE").edges(">X").fillet(1).val()


MODELS = {
    "shelled flask": flask,
    "tags and fillets": tagged,
    "twisted tube": lambda: cq.Workplane().rect(4, 4).circle(1).twistExtrude(6, 40).val(),
    "uncleaned": lambda: cq.Workplane().box(2, 2, 2).union(func.box(2, 2, 2).moved(x=1, z=-1), clean=False).val(),
    "free fuse": lambda: func.fuse(func.box(4, 4, 4), func.sphere(3).moved(x=1, z=4), func.cylinder(1, 9)),
    "free cut": lambda: func.box(4, 4, 4) - func.cylinder(2, 9),
    "free common": lambda: func.box(4, 4, 4) * func.cylinder(5, 2),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_result_is_that_of_opencascade(name):
    plain, ours = both_ways(MODELS[name])
    assert ours.isValid() and type(ours) is type(plain)
    assert (ours.Volume(), ours.Area()) == approx((plain.Volume(), plain.Area()), rel=1e-5)
    assert len(ours.Faces()) == len(plain.Faces())


def test_a_fuzzy_value_that_closes_a_gap_is_left_to_opencascade():
    block = func.box(1, 1, 1)
    with mortice.accelerate() as acceleration:
        assert func.intersect(block, block.moved(x=1e-3), tol=2e-3).Volume() == approx(1)
        assert func.intersect(block, block.moved(x=0.5), tol=2e-3).Volume() == approx(0.5)
    assert (acceleration.taken, acceleration.left) == (1, {"the fuzzy value closed a gap": 1})


def test_free_functions_record_their_history():
    def drilled():
        block, history = func.box(4, 4, 2), func.History()
        func.cut(block, func.cylinder(2, 9).moved(z=-1), history=history)
        top, step = block.faces(">Z"), history[-1]
        return step.modified(top).Area(), step.generated(top).Edges()[0].Length(), len(step.deleted().Faces())

    plain, ours = both_ways(drilled)
    assert ours == approx(plain) and ours == approx((16 - math.pi, 2 * math.pi, 2))


def test_a_fused_assembly_keeps_its_colours(tmp_path):
    def colours():
        whole = cq.Assembly().add(func.box(4, 4, 2), color=cq.Color(1, 0, 0))
        whole.add(func.cylinder(2, 5), color=cq.Color(0, 0, 1)).export(str(tmp_path / "fused.step"), mode="fused")
        arrays = mortice.read(tmp_path / "fused.step").to_mesh_arrays()
        heights = arrays.vertices[arrays.triangles][..., 2].max(axis=1)
        return {(bool(height > 2), *colour[0]) for height, colour in zip(heights, arrays.corner_colours(), strict=True)}

    plain, ours = both_ways(colours)
    assert ours == plain and (True, 0, 0, 1, 1) in ours
