//! Writes the new vertices, edges and faces of a layout into a plan.

use std::sync::Arc;

use glam::DVec2;
use mortice_brep::{Coedge, EdgeId, Face, FaceId, Loop, UvFace, UvSide, Vertex, VertexId, without_seams};
use mortice_exchange::export::{Atlas, Chart, Trace, UvCurve};
use mortice_geom::Interval;
use rustc_hash::FxHashMap;

use super::doubt::may_cross_itself;
use super::layout::Layout;
use super::placement::Placement;
use super::{EdgePlan, FacePlan, Geometry, Handle, KnownEdge, KnownFace, Mirror, Oriented, Plan, Support};
use crate::write::{Parameter, Section, Tolerances, pole_side, uv_shift};

const CURVES: usize = 0;
const UV_CURVES: usize = 1;
const SURFACES: usize = 2;

pub(super) struct Writer<'a> {
    layout: &'a Layout,
    atlas: &'a Atlas,
    tolerances: &'a Tolerances,
    pub plan: Plan,
    pub sections: [Section; 3],
    first_face: Handle,
    pub first_edge: Handle,
    pub next: Handle,
    /// The handle of each vertex and each edge that is in use.
    pub vertices: Vec<Option<Handle>>,
    pub edges: Vec<Option<Handle>>,
    /// Whether each edge is new, or on a face that it was not on before.
    is_changed: Vec<bool>,
}

/// A uv face on its way to being a face.
#[derive(Clone, Copy)]
struct Target<'a> {
    handle: Handle,
    uv_face: &'a UvFace,
    chart: &'a Chart,
    placement: Option<&'a Placement>,
}

impl Target<'_> {
    fn is_flipped(self) -> bool {
        self.placement.is_some_and(|placement| placement.support.is_flipped)
    }

    /// OpenCASCADE's parameters at the chart's.
    fn theirs(self, uv: DVec2) -> DVec2 {
        self.placement.map_or_else(|| uv + uv_shift(&self.chart.surface), |placement| placement.theirs(uv))
    }
}

impl<'a> Writer<'a> {
    /// Numbers and plans the vertices and the edges.
    pub fn new(layout: &'a Layout, atlas: &'a Atlas, tolerances: &'a Tolerances, next: Handle) -> Self {
        let (unfolded, mut plan) = (&atlas.unfolded, Plan::default());
        let sides = || unfolded.uv_faces.iter().flatten().flat_map(|uv_face| uv_face.loops.iter().flatten());
        let mut vertices = layout.kept_vertices.clone();
        for vertex in sides().map(|side| side.coedge.start(&unfolded.edges).index()) {
            vertices[vertex].get_or_insert_with(|| {
                plan.vertices.push(atlas.positions[vertex]);
                next + plan.vertices.len() as Handle - 1
            });
        }
        let first_face = next + plan.vertices.len() as Handle;
        let next = first_face + unfolded.uv_faces.iter().flatten().count() as Handle;
        let (edges, is_changed) = (layout.kept_edges.clone(), vec![false; unfolded.edges.len()]);
        let (sections, first_edge) = (Default::default(), next);
        let mut writer = Self {
            layout,
            atlas,
            tolerances,
            plan,
            sections,
            first_face,
            first_edge,
            next,
            vertices,
            edges,
            is_changed,
        };
        sides().for_each(|side| writer.plan_edge(side.coedge.edge));
        writer
    }

    fn vertex(&self, id: VertexId) -> Handle {
        self.vertices[id.index()].expect("each vertex of a side has a handle")
    }

    fn edge(&self, id: EdgeId) -> Handle {
        self.edges[id.index()].expect("each edge of a side has a handle")
    }

    fn parameter(&self, id: EdgeId) -> Parameter {
        let own = || Parameter::of_edge(&self.atlas.unfolded.edges[id]);
        self.layout.ancestors[id.index()].map_or_else(own, |ancestor| ancestor.parameter)
    }

    fn plan_edge(&mut self, id: EdgeId) {
        if self.edges[id.index()].is_some() {
            return;
        }
        let edge = &self.atlas.unfolded.edges[id];
        let curve = match self.layout.ancestors[id.index()] {
            Some(ancestor) => Geometry::Like(ancestor.edge),
            None => Geometry::Record(self.sections[CURVES].add(|text| text.edge_curve(edge))),
        };
        let range = [edge.range().start, edge.range().end].map(|t| self.parameter(id).at(t));
        let (vertices, tolerance) = (edge.vertices.map(|end| self.vertex(end)), self.tolerances.edges[id.index()]);
        let planned = self.push(EdgePlan { curve: Some(curve), range, vertices, tolerance, uv_curves: Vec::new() });
        (self.edges[id.index()], self.is_changed[id.index()]) = (Some(planned), true);
    }

    fn push(&mut self, edge: EdgePlan) -> Handle {
        self.plan.edges.push(edge);
        self.next += 1;
        self.next - 1
    }

    /// Plans a face for each uv face. Each comes with its face in the result, and with how a shell uses it.
    pub fn faces(&mut self) -> Vec<(FaceId, Oriented, KnownFace)> {
        let (layout, atlas, mut faces) = (self.layout, self.atlas, Vec::new());
        for (place, &id) in layout.rebuilt.iter().enumerate() {
            let (uv_faces, face) = (&atlas.unfolded.uv_faces[place], &layout.faces[id]);
            for ((uv_face, chart), placement) in
                uv_faces.iter().zip(&atlas.charts[place]).zip(&layout.placements[place])
            {
                let handle = self.first_face + faces.len() as Handle;
                let target = Target { handle, uv_face, chart, placement: placement.as_ref() };
                let known = self.face(target, face, uv_faces.len() == 1);
                faces.push((id, (handle, face.is_reversed() != target.is_flipped()), known));
            }
        }
        faces
    }

    /// Plans the OpenCASCADE face for a uv face, which may be the only one of our `face`.
    fn face(&mut self, target: Target<'_>, face: &Face, is_only: bool) -> KnownFace {
        let Target { handle, uv_face, chart, placement } = target;
        let (mut wires, mut loops, mut traces) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut first = 0;
        for uv_loop in &uv_face.loops {
            let (mut wire, mut chain) = (Vec::new(), Loop::new());
            for (place, side) in uv_loop.iter().enumerate() {
                let (edge, reversed) = (self.edge(side.coedge.edge), side.coedge.reversed != target.is_flipped());
                let coedge = Coedge { edge: EdgeId(edge), reversed };
                traces.insert(coedge, self.trace(target, first + place, side));
                wire.push((edge, reversed));
                chain.push(coedge);
                let curves = chart.curves.get(first..first + uv_loop.len());
                if let Some(step) = curves.and_then(|curves| pole_side(self.atlas, chart, uv_loop, curves, place)) {
                    wire.push((self.degenerate_edge(target, side, step), target.is_flipped()));
                }
            }
            if target.is_flipped() {
                wire.reverse();
                chain.reverse();
            }
            first += uv_loop.len();
            wires.push(wire);
            loops.push(chain);
        }
        let (surface, support) = match placement {
            Some(Placement { support, .. }) => (Geometry::Like(support.face), support.clone()),
            None => {
                let record = self.sections[SURFACES].add(|text| text.surface(chart));
                (Geometry::Record(record), Arc::new(Support::of_written(handle, uv_face, chart)))
            }
        };
        self.plan.faces.push(FacePlan { surface, wires });
        let is_doubtful = may_cross_itself(uv_face, &self.atlas.unfolded, self.tolerances, &self.is_changed);
        self.plan.doubtful.extend(is_doubtful.then_some(handle));

        let edges = loops.iter().flatten().map(|coedge| coedge.edge.0).collect();
        let is_periodic = uv_face.surface.periods() != [None; 2];
        let (loops, seams) = if is_periodic { without_seams(&loops) } else { (loops, Vec::new()) };
        // Our own face has its domain already, which the next operation would have to find again.
        let is_same = is_only
            && face.coedges().count() == loops.iter().flatten().count()
            && face.coedges().all(|coedge| self.edges[coedge.edge.index()].is_some());
        let face = match is_same.then(|| face.clone().renumbered(|edge| EdgeId(self.edge(edge)))) {
            Some(face) if face.is_reversed() == target.is_flipped() => face,
            Some(face) => face.flipped(),
            None => Face::new(uv_face.surface.clone(), target.is_flipped(), loops),
        };
        KnownFace { face, support: Some(support), edges, seams: seams.into_iter().map(|seam| seam.0).collect(), traces }
    }

    /// The curve in uv of the side at this `place`, which is planned unless its edge has it already.
    fn trace(&mut self, target: Target<'_>, place: usize, side: &UvSide) -> Option<Trace> {
        if let Some(placement) = target.placement.filter(|placement| placement.is_inherited[place]) {
            return placement.traces[place].clone();
        }
        let id = side.coedge.edge;
        self.is_changed[id.index()] = true;
        let (mut curve, parameter) = (target.chart.curves.get(place)?.clone(), self.parameter(id));
        curve.points.iter_mut().for_each(|point| *point = target.theirs(*point));
        curve.breaks.iter_mut().for_each(|t| *t = parameter.at(*t));
        let record = self.uv_record(&curve);
        let planned = (self.edge(id) - self.first_edge) as usize;
        match &mut self.plan.edges[planned].uv_curves[..] {
            [.., (face, records)] if *face == target.handle => {
                records.insert(usize::from(side.coedge.reversed != target.is_flipped()), record);
            }
            _ => self.plan.edges[planned].uv_curves.push((target.handle, vec![record])),
        }
        Some(Arc::new(move |t| curve.point(t)))
    }

    fn uv_record(&mut self, curve: &UvCurve) -> usize {
        self.sections[UV_CURVES].add(|text| text.uv_curve(curve, Parameter::SAME, DVec2::ZERO))
    }

    /// The edge along a pole, after this `side`.
    fn degenerate_edge(&mut self, target: Target<'_>, side: &UvSide, step: [DVec2; 2]) -> Handle {
        let (vertex, length) = (side.coedge.end(&self.atlas.unfolded.edges), step[0].distance(step[1]));
        let record = self.uv_record(&UvCurve::line(Interval::new(0.0, length), step.map(|uv| target.theirs(uv))));
        let (vertices, tolerance) = ([self.vertex(vertex); 2], self.tolerances.vertices[vertex.index()]);
        let uv_curves = vec![(target.handle, vec![record])];
        self.plan.vertex_tolerances.push((vertices[0], tolerance));
        self.push(EdgePlan { curve: None, range: [0.0, length], vertices, tolerance, uv_curves })
    }

    /// Plans the tolerances of what has changed, and adds that to the mirror.
    pub fn remember(&mut self, mirror: &mut Mirror) {
        let (unfolded, mut is_done) = (&self.atlas.unfolded, vec![false; self.vertices.len()]);
        let sides = unfolded.uv_faces.iter().flatten().flat_map(|uv_face| uv_face.loops.iter().flatten());
        mirror.cuts.extend(sides.filter(|side| side.is_seam).map(|side| self.edge(side.coedge.edge)));
        for (id, edge) in (0..).map(EdgeId).zip(&unfolded.edges).filter(|(id, _)| self.is_changed[id.index()]) {
            for end in edge.vertices.into_iter().filter(|end| !std::mem::replace(&mut is_done[end.index()], true)) {
                let (own, position) = (unfolded.vertices[end], self.atlas.positions[end.index()]);
                self.plan.vertex_tolerances.push((self.vertex(end), self.tolerances.vertices[end.index()]));
                mirror
                    .add_vertex(self.vertex(end), Vertex::new(position, own.tolerance + own.point.distance(position)));
            }
            let kept = self.layout.kept_edges[id.index()];
            self.plan.edge_tolerances.extend(kept.map(|kept| (kept, self.tolerances.edges[id.index()])));
            let mut edge = edge.clone();
            edge.vertices = edge.vertices.map(|end| VertexId(self.vertex(end)));
            mirror.add_edge(self.edge(id), KnownEdge { edge, parameter: self.parameter(id), lists_end_first: false });
        }
    }
}
