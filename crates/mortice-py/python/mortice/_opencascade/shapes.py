"""Walking, gathering and storing shapes, alike in OCP 7 and 8."""

import io
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from OCP import TopAbs, TopTools
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator, TopoDS_Shape

try:
    from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher as ShapeMap
    from OCP.collections import List_TopoDS_Shape as ShapeList
except ImportError:
    ShapeMap, ShapeList = TopTools.TopTools_IndexedMapOfShape, TopTools.TopTools_ListOfShape

Shape: TypeAlias = Any
"""A `TopoDS_Shape`."""

as_vertex, as_edge, as_face = (
    getattr(TopoDS, kind, None) or getattr(TopoDS, f"{kind}_s") for kind in ("Vertex", "Edge", "Face")
)


def copied(shape: Shape) -> Shape:
    """The same shape, which does not follow when the original is moved."""
    return shape.Oriented(shape.Orientation())


def explored(shape: Shape, kind: Any) -> Iterator[Shape]:
    """Its members of one kind, at any depth."""
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def children(shape: Shape) -> Iterator[Shape]:
    iterator = TopoDS_Iterator(shape)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def only_solids(shapes: Iterable[Shape]) -> list[Shape] | None:
    """The solids among these shapes and within their compounds, or None if there is anything else."""
    solids = []
    for shape in shapes:
        kind = None if shape.IsNull() else shape.ShapeType()
        within = only_solids(children(shape)) if kind == TopAbs.TopAbs_COMPOUND else None
        if within is None and kind != TopAbs.TopAbs_SOLID:
            return None
        solids += [shape] if within is None else within
    return solids


def items(shapes: ShapeList) -> list[Shape]:
    """Iterating over such a list ends in a C++ exception, which takes longer than a small Boolean."""
    rest, found = ShapeList(), []
    rest.Assign(shapes)
    while not rest.IsEmpty():
        found.append(copied(rest.First()))
        rest.RemoveFirst()
    return found


def listed(shapes: Iterable[Shape]) -> ShapeList:
    all_shapes = ShapeList()
    for shape in shapes:
        all_shapes.Append(shape)
    return all_shapes


def compound(shapes: Iterable[Shape]) -> Shape:
    whole, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def to_text(shape: Shape) -> bytes:
    """The contents of a `.brep` file, without triangulations."""
    stream = io.BytesIO()
    BRepTools.Write_s(shape, stream, False, False, TopTools.TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1)
    return stream.getvalue()


def from_text(text: bytes) -> Shape:
    shape = TopoDS_Shape()
    BRepTools.Read_s(shape, io.BytesIO(text), BRep_Builder())
    return shape
