//! Puts a uv face on the surface of the face that it came from, in the period where that has its curves.

use std::sync::Arc;

use glam::DVec2;
use mortice_brep::{Coedge, EdgeId, UvFace, UvSide};
use mortice_exchange::export::Trace;
use mortice_geom::Surface;

use super::ancestry::Ancestor;
use super::{KnownFace, Support};

/// A uv face may pass a seam by this share of a period: its uv box comes from projected points.
const SEAM_SLACK: f64 = 1e-6;

/// Two curves in uv of one edge are whole periods apart, so this share tells them apart however coarsely one is known.
const SAME_PERIOD: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Placement {
    pub support: Arc<Support>,
    /// The periods that are added to the uv face's parameters.
    shift: DVec2,
    /// For each side, whether its edge was on this face before, with the same curve in uv.
    pub is_inherited: Vec<bool>,
    /// That curve, in OpenCASCADE's parameters.
    pub traces: Vec<Option<Trace>>,
}

impl Placement {
    /// Nothing if the uv face passes a seam of the surface, and so needs one of its own.
    pub fn of(uv_face: &UvFace, origin: &KnownFace, ancestors: &[Option<Ancestor>]) -> Option<Self> {
        let (support, surface) = (origin.support.clone()?, &uv_face.surface);
        let inherited = |side: &UvSide| {
            let ancestor = ancestors[side.coedge.edge.index()]?;
            let coedge = Coedge { edge: EdgeId(ancestor.edge), reversed: side.coedge.reversed != support.is_flipped };
            Some((ancestor.parameter, origin.traces.get(&coedge)?.clone()))
        };
        let sides = || uv_face.loops.iter().flatten();
        let (parameters, mut traces): (Vec<_>, Vec<_>) =
            sides().map(|side| inherited(side).map_or((None, None), |(own, trace)| (Some(own), trace))).unzip();
        let mut is_inherited: Vec<bool> = parameters.iter().map(Option::is_some).collect();
        if surface.periods() == [None; 2] {
            return Some(Self { support, shift: DVec2::ZERO, is_inherited, traces });
        }

        let to_ours = support.to_theirs.inverse();
        let offset = |(place, side): (usize, &UvSide)| {
            let (t, uv) = middle(side);
            Some(to_ours.transform_point2(traces[place].as_ref()?(parameters[place]?.at(t))) - uv)
        };
        let offsets: Vec<Option<DVec2>> = sides().enumerate().map(offset).collect();
        let uv_box = uv_face.uv_box();
        let mut wanted = offsets.iter().flatten().copied().next().unwrap_or(support.centre - uv_box.middle());
        for (axis, seams) in support.seams.iter().enumerate() {
            wanted[axis] = seams.map_or(wanted[axis], |seams| seams.middle() - uv_box[axis].middle());
        }
        let shift = surface.nearest_turn(DVec2::ZERO, wanted);
        let is_within = |axis: usize| {
            let allowed = support.seams[axis].map(|seams| seams.widened(SEAM_SLACK * seams.length()));
            let ends = [uv_box[axis].start, uv_box[axis].end];
            allowed.is_none_or(|allowed| ends.into_iter().all(|end| allowed.contains(end + shift[axis])))
        };
        for (place, offset) in offsets.into_iter().enumerate() {
            if !offset.is_some_and(|offset| is_same_period(surface, offset - shift)) {
                (is_inherited[place], traces[place]) = (false, None);
            }
        }
        (0..2).all(is_within).then_some(Self { support, shift, is_inherited, traces })
    }

    /// OpenCASCADE's parameters at the uv face's.
    pub fn theirs(&self, uv: DVec2) -> DVec2 {
        self.support.to_theirs.transform_point2(uv + self.shift)
    }

    /// The inherited curve of a side, in the parameters of the uv face and of our edge.
    pub fn given(&self, side: usize, ancestor: Option<Ancestor>) -> Option<Trace> {
        let (trace, parameter) = (self.traces[side].clone()?, ancestor?.parameter);
        let (to_ours, shift) = (self.support.to_theirs.inverse(), self.shift);
        Some(Arc::new(move |t| to_ours.transform_point2(trace(parameter.at(t))) - shift))
    }

    /// Whether the two sides of one edge, on two uv faces, would need different curves on what may be one surface.
    pub fn collide(sides: [(&Self, &UvFace, &UvSide); 2]) -> bool {
        let [(_, uv_face, first), (_, other, _)] = sides;
        let uv = |(own, uv_face, side): (&Self, &UvFace, &UvSide)| {
            side.node_at(&uv_face.surface, middle(first).0).uv + own.shift
        };
        uv_face.surface.periods() != [None; 2]
            && uv_face.surface == other.surface
            && !is_same_period(&uv_face.surface, uv(sides[0]) - uv(sides[1]))
    }
}

/// A parameter well within a side, and about where it is in uv.
fn middle(side: &UvSide) -> (f64, DVec2) {
    let step = &side.trim.nodes()[side.trim.nodes().len() / 2 - 1..];
    let t = step[0].t.midpoint(step[1].t);
    (t, step[0].estimate(&step[1], t))
}

fn is_same_period(surface: &Surface, step: DVec2) -> bool {
    (0..2).all(|axis| surface.periods()[axis].is_none_or(|period| step[axis].abs() < SAME_PERIOD * period))
}
