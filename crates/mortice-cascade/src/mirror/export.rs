//! Turns a layout into a plan, and remembers the shapes that the plan makes.

use mortice_brep::{Body, EdgeId, Unfolded};
use mortice_exchange::export::{Atlas, Chart, LEAST_UNCERTAINTY};
use mortice_geom::Curve;

use super::layout::{Layout, Planner};
use super::order::Ranks;
use super::placement::Placement;
use super::wires::Descent;
use super::writer::Writer;
use super::{Changes, Handle, Mirror, Oriented, Plan, Refusal};
use crate::write::{Tolerances, untangle};

/// A curve in uv may be so many times as far from its edge as the edge is from its faces, or this share of the size.
/// More means that the fit failed, as it can right beside a pole.
const WIDEST_IN_GAPS: f64 = 10.0;
const WIDEST_IN_SIZES: f64 = 1e-6;

impl Mirror {
    /// Plans the `result` of these known `operands`. `origins` are the faces that each of its faces came from.
    ///
    /// The new shapes are known from now on, by handles from `next`. A refusal changes nothing.
    pub fn plan(
        &mut self,
        operands: &[Handle],
        result: &Body,
        origins: &[Vec<Handle>],
        next: Handle,
    ) -> Result<(Plan, Changes), Refusal> {
        let (layout, unfolded) = Planner::new(self, result, origins).finish()?;
        let size = result.rough_bounds().diagonal();
        let atlas = self.atlas(&layout, unfolded, size);
        let tolerances = tolerances(&layout, &atlas, size)?;

        let mut writer = Writer::new(&layout, &atlas, &tolerances, next);
        let faces = writer.faces();
        writer.remember(self);
        let mut of_result: Vec<Vec<Oriented>> = layout.kept_faces.iter().map(|kept| Vec::from_iter(*kept)).collect();
        let (ranks, mut descents) = (Ranks::of(self, operands), Vec::new());
        for (id, oriented, known) in faces {
            let origins = &origins[id.index()];
            descents.push(Descent { face: oriented.0, origin: ranks.first(origins), is_merged: origins.len() > 1 });
            of_result[id.index()].push(oriented);
            self.add_face(oriented.0, known);
        }
        let Writer { mut plan, sections, first_edge, next, vertices, edges, .. } = writer;
        let turns = self.order_wires(&mut plan, &descents, first_edge);
        plan.records = std::array::from_fn(|kind| sections[kind].text(["Curves", "Curve2ds", "Surfaces"][kind]));
        let solids = self.plan_solids(&mut plan, (&ranks, &turns), result, origins, &of_result, next);
        let changes = Changes::new(self, &layout, atlas.unfolded, origins, &of_result, [vertices, edges], solids);
        Ok((plan, changes))
    }

    /// The charts of the rebuilt faces, in a result of this `size`.
    fn atlas(&self, layout: &Layout, unfolded: Unfolded, size: f64) -> Atlas {
        let is_fixed = |edge: EdgeId| layout.ancestors[edge.index()].is_some();
        let mut atlas = Atlas::new(unfolded, size, is_fixed, |[face, place], uv_face, edges, precision| {
            let Some(placement) = &layout.placements[face][place] else { return Chart::of(uv_face, edges, precision) };
            let edge_ids: Vec<EdgeId> = uv_face.loops.iter().flatten().map(|side| side.coedge.edge).collect();
            Chart::in_place(uv_face, edges, precision, |side| {
                placement.given(side, layout.ancestors[edge_ids[side].index()])
            })
        });
        for (position, kept) in atlas.positions.iter_mut().zip(&layout.kept_vertices) {
            *position = kept.map_or(*position, |kept| self.vertices[&kept].point);
        }
        untangle(&mut atlas);
        atlas
    }
}

fn tolerances(layout: &Layout, atlas: &Atlas, size: f64) -> Result<Tolerances, Refusal> {
    let placements: Vec<Option<&Placement>> = layout.placements.iter().flatten().map(Option::as_ref).collect();
    // A spline is often further from its faces than it says, and OpenCASCADE will check its pieces at new places.
    let is_measured = |uv_face: usize, side: usize, edge: EdgeId| {
        let is_plain = matches!(atlas.unfolded.edges[edge].curve(), Curve::Line { .. } | Curve::Circle { .. });
        placements[uv_face].is_some_and(|own| own.is_inherited[side])
            && (is_plain || layout.kept_edges[edge.index()].is_some())
    };
    let tolerances = Tolerances::of(atlas, is_measured);
    let gaps = (0..).map(EdgeId).zip(&atlas.unfolded.edges).zip(&tolerances.edges);
    let widest = |gap: f64| (WIDEST_IN_GAPS * gap.max(LEAST_UNCERTAINTY)).max(WIDEST_IN_SIZES * size);
    if gaps
        .filter(|((id, _), _)| layout.ancestors[id.index()].is_none())
        .any(|((_, edge), &tolerance)| tolerance > widest(edge.tolerance))
    {
        return Err("a curve in uv strays from its edge".into());
    }

    Ok(tolerances)
}
