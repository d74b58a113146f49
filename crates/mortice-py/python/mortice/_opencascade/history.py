"""The history of a Boolean, as OpenCASCADE keeps it."""

from typing import Any

from OCP.BRepTools import BRepTools_History
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp

from .._native import Lineage
from .build import Shapes
from .plan import Plan
from .shapes import Shape, ShapeMap, compound


def history(lineage: Lineage, plan: Plan, shapes: Shapes, subtracted: list[Shape]) -> Any:
    """`subtracted` are the operands whose faces are turned over in the result."""
    record, shape_of, turned = BRepTools_History(), shapes.map.FindKey, ShapeMap()
    TopExp.MapShapes_s(compound(subtracted), TopAbs_FACE, turned)
    is_reversed = {face: sense for _, shells in plan.solids for shell in shells for face, sense in shell}
    modified, generated, removed = lineage.trace()
    for handle, image in modified:
        # An image is oriented as its original is. For a face, that is as in its operand.
        original = shape_of(handle)
        if image in is_reversed:
            record.AddModified(original, shapes[image, is_reversed[image] != turned.Contains(original)])
        else:
            record.AddModified(original, shapes[image, False].Oriented(original.Orientation()))
    for handle, image in generated:
        record.AddGenerated(shape_of(handle), shapes[image, False])
    for handle in removed:
        record.Remove(shape_of(handle))
    return record
