"""Builds the shapes of a plan. A call into OCP takes over a microsecond, so there are as few as can be."""

import io
from typing import Any

from OCP import GeomTools
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from .plan import Handle, Plan, Shells, Source
from .shapes import Shape, ShapeMap, as_edge, as_face, as_vertex

_CONFUSION = 1e-7
"""OpenCASCADE's least tolerance."""


class Shapes(dict[tuple[Handle, bool], Shape]):
    """Gives each shape a handle. As a dictionary, it has the shape of a handle, forward or reversed."""

    def __init__(self) -> None:
        self.map = ShapeMap()

    def __missing__(self, key: tuple[Handle, bool]) -> Shape:
        shape = self.get((key[0], False)) or self.map.FindKey(key[0])
        oriented = self[key] = shape.Oriented(TopAbs_REVERSED if key[1] else TopAbs_FORWARD)
        return oriented

    def add(self, shape: Shape) -> None:
        """For one that is new, and so forward."""
        self[self.map.Add(shape), False] = shape


def build(plan: Plan, shapes: Shapes) -> list[Shape]:
    """Adds the new shapes to `shapes`, and gives the solids of the result."""
    site, tolerances = _Site(plan, shapes), dict(sorted(plan.vertex_tolerances))
    for handle, point in enumerate(plan.vertices, shapes.map.Extent() + 1):
        site.add_vertex(point, tolerances.pop(handle))
    for handle, tolerance in tolerances.items():
        site.builder.UpdateVertex(as_vertex(shapes[handle, False]), tolerance)
    for handle, tolerance in plan.edge_tolerances:
        site.builder.UpdateEdge(as_edge(shapes[handle, False]), tolerance)
    # An edge's curve in uv refers to the surface of a face, and the face's wires to the edge.
    faces = [site.add_face(surface) for surface, _ in plan.faces]
    for edge in plan.edges:
        site.add_edge(*edge)
    for face, (_, wires) in zip(faces, plan.faces, strict=True):
        site.bound(face, wires, TopoDS_Wire, site.builder.MakeWire)
    return [shapes.map.FindKey(kept) if kept else site.add_solid(shells) for kept, shells in plan.solids]


def _section(kind: Any, text: bytes) -> Any:
    records = kind()
    if text:
        records.Read(io.BytesIO(text))
    return records


class _Site:
    def __init__(self, plan: Plan, shapes: Shapes) -> None:
        self.shapes, self.builder = shapes, BRep_Builder()
        kinds = (GeomTools.GeomTools_CurveSet, GeomTools.GeomTools_Curve2dSet, GeomTools.GeomTools_SurfaceSet)
        self.curves, self.uv_curves, self.surfaces = map(_section, kinds, plan.records)

    def add_vertex(self, point: tuple[float, float, float], tolerance: float) -> None:
        vertex = TopoDS_Vertex()
        self.builder.MakeVertex(vertex, gp_Pnt(*point), tolerance)
        self.shapes.add(vertex)

    def add_face(self, source: Source) -> Shape:
        (like, record), face, location = source, TopoDS_Face(), TopLoc_Location()
        if like:
            surface = BRep_Tool.Surface_s(as_face(self.shapes.map.FindKey(like)), location)
        else:
            surface = self.surfaces.Surface(record)
        self.builder.MakeFace(face, surface, location, _CONFUSION)
        self.shapes.add(face)
        return face

    def add_edge(
        self,
        source: Source,
        ends: list[float],
        vertices: list[Handle],
        tolerance: float,
        uv_curves: list[tuple[Handle, list[int]]],
    ) -> None:
        (like, record), builder, shapes = source, self.builder, self.shapes
        edge = self._copied(like, vertices, tolerance) if like else TopoDS_Edge()
        if record:
            builder.MakeEdge(edge, self.curves.Curve(record), tolerance)
        elif not like:
            builder.MakeEdge(edge)
            builder.Degenerated(edge, True)
        for face, records in uv_curves:
            builder.UpdateEdge(edge, *map(self.uv_curves.Curve2d, records), shapes[face, False], tolerance)
        builder.Range(edge, *ends)
        builder.Add(edge, shapes[vertices[0], False])
        builder.Add(edge, shapes[vertices[1], True])
        shapes.add(edge)

    def _copied(self, original: Handle, vertices: list[Handle], tolerance: float) -> Shape:
        """An edge with the same curves. Its tolerance may be wider than we know, and its vertices must hold that."""
        edge = as_edge(self.shapes[original, False].EmptyCopied())
        own = BRep_Tool.Tolerance_s(edge)
        if own < tolerance:
            self.builder.UpdateEdge(edge, tolerance)
        for vertex in vertices if own > tolerance else ():
            self.builder.UpdateVertex(as_vertex(self.shapes[vertex, False]), own)
        return edge

    def add_solid(self, shells: Shells) -> Shape:
        solid = TopoDS_Solid()
        self.builder.MakeSolid(solid)
        self.bound(solid, shells, TopoDS_Shell, self.builder.MakeShell)
        self.shapes.add(solid)
        return solid

    def bound(self, whole: Shape, boundaries: Shells, kind: Any, make: Any) -> None:
        """Gives a face its wires, or a solid its shells."""
        add, shapes = self.builder.Add, self.shapes
        for members in boundaries:
            boundary = kind()
            make(boundary)
            for member in members:
                add(boundary, shapes[member])
            boundary.Closed(True)
            add(whole, boundary)
