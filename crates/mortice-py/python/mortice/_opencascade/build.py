"""Builds the shapes of a plan."""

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

_SENSES = (TopAbs_FORWARD, TopAbs_REVERSED)


def build(plan: Plan, shapes: ShapeMap) -> list[Shape]:
    """Adds the new shapes to `shapes`, and gives the solids of the result."""
    site = _Site(plan, shapes)
    for point in plan.vertices:
        site.add_vertex(point)
    # An edge's curve in uv refers to the surface of a face, and the face's wires to the edge.
    faces = [site.add_face(surface) for surface, _ in plan.faces]
    for edge in plan.edges:
        site.add_edge(*edge)
    for face, (_, wires) in zip(faces, plan.faces, strict=True):
        site.bound(face, wires, TopoDS_Wire, site.builder.MakeWire)
    for handle, tolerance in plan.vertex_tolerances:
        site.builder.UpdateVertex(as_vertex(shapes.FindKey(handle)), tolerance)
    for handle, tolerance in plan.edge_tolerances:
        site.builder.UpdateEdge(as_edge(shapes.FindKey(handle)), tolerance)
    return [shapes.FindKey(kept) if kept else site.add_solid(shells) for kept, shells in plan.solids]


def _section(kind: Any, text: bytes) -> Any:
    records = kind()
    if text:
        records.Read(io.BytesIO(text))
    return records


class _Site:
    def __init__(self, plan: Plan, shapes: ShapeMap) -> None:
        self.shapes, self.builder = shapes, BRep_Builder()
        kinds = (GeomTools.GeomTools_CurveSet, GeomTools.GeomTools_Curve2dSet, GeomTools.GeomTools_SurfaceSet)
        self.curves, self.uv_curves, self.surfaces = map(_section, kinds, plan.records)
        self.faces: dict[Handle, Shape] = {}

    def add_vertex(self, point: tuple[float, float, float]) -> None:
        vertex = TopoDS_Vertex()
        self.builder.MakeVertex(vertex, gp_Pnt(*point), _CONFUSION)
        self.shapes.Add(vertex)

    def add_face(self, source: Source) -> Shape:
        (like, record), face, location = source, TopoDS_Face(), TopLoc_Location()
        if like:
            surface = BRep_Tool.Surface_s(as_face(self.shapes.FindKey(like)), location)
        else:
            surface = self.surfaces.Surface(record)
        self.builder.MakeFace(face, surface, location, _CONFUSION)
        self.faces[self.shapes.Add(face)] = face
        return face

    def add_edge(
        self,
        source: Source,
        ends: list[float],
        vertices: list[Handle],
        tolerance: float,
        uv_curves: list[tuple[Handle, list[int]]],
    ) -> None:
        (like, record), builder = source, self.builder
        if like:
            edge = as_edge(self.shapes.FindKey(like).EmptyCopied().Oriented(TopAbs_FORWARD))
            tolerance = max(tolerance, BRep_Tool.Tolerance_s(edge))
        else:
            edge = TopoDS_Edge()
            builder.MakeEdge(edge)
            if record:
                builder.UpdateEdge(edge, self.curves.Curve(record), tolerance)
            else:
                builder.Degenerated(edge, True)
        for face, records in uv_curves:
            builder.UpdateEdge(edge, *map(self.uv_curves.Curve2d, records), self.faces[face], tolerance)
        builder.UpdateEdge(edge, tolerance)
        builder.Range(edge, *ends)
        for handle, sense in zip(vertices, _SENSES, strict=True):
            vertex = as_vertex(self.shapes.FindKey(handle).Oriented(sense))
            builder.UpdateVertex(vertex, tolerance)
            builder.Add(edge, vertex)
        self.shapes.Add(edge)

    def add_solid(self, shells: Shells) -> Shape:
        solid = TopoDS_Solid()
        self.builder.MakeSolid(solid)
        self.bound(solid, shells, TopoDS_Shell, self.builder.MakeShell)
        self.shapes.Add(solid)
        return solid

    def bound(self, whole: Shape, boundaries: Shells, kind: Any, make: Any) -> None:
        """Gives a face its wires, or a solid its shells."""
        add, shape_of = self.builder.Add, self.shapes.FindKey
        for members in boundaries:
            boundary = kind()
            make(boundary)
            for handle, is_reversed in members:
                add(boundary, shape_of(handle).Oriented(_SENSES[is_reversed]))
            boundary.Closed(True)
            add(whole, boundary)
