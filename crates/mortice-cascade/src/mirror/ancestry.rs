//! Which known edge an edge of a result is, or is a piece of. A Boolean copies curves bit for bit, so that is exact.

use std::hash::{Hash, Hasher};

use mortice_brep::Edge;
use mortice_geom::{Curve, Interval};
use rustc_hash::{FxHashMap, FxHasher};

use super::{Handle, Mirror};
use crate::write::Parameter;

/// Parameters that are within this share of an edge's range are one, as where a seam is found again by projection.
const SAME_PARAMETER: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Ancestor {
    pub edge: Handle,
    /// OpenCASCADE's parameter of the piece.
    pub parameter: Parameter,
    /// Whether it has the ancestor's own parameters, and not those of another period.
    pub is_in_step: bool,
    /// The vertices of the ancestor that the piece reaches, at its start and at its end.
    pub ends: [Option<Handle>; 2],
}

/// The edges of some known faces, by their curves.
pub(super) struct Ancestry<'a> {
    mirror: &'a Mirror,
    by_curve: FxHashMap<u64, Vec<Handle>>,
}

impl<'a> Ancestry<'a> {
    pub fn of(mirror: &'a Mirror, faces: impl Iterator<Item = Handle>) -> Self {
        let mut edges: Vec<Handle> = faces.flat_map(|face| &mirror.faces[&face].edges).copied().collect();
        edges.sort_unstable();
        edges.dedup();
        let mut by_curve = FxHashMap::<u64, Vec<Handle>>::default();
        for edge in edges {
            by_curve.entry(fingerprint(mirror.edges[&edge].edge.curve())).or_default().push(edge);
        }
        Self { mirror, by_curve }
    }

    pub fn ancestor(&self, edge: &Edge) -> Option<Ancestor> {
        let candidates = || self.by_curve.get(&fingerprint(edge.curve())).into_iter().flatten().copied();
        let curve_of = |handle: &Handle| self.mirror.edges[handle].edge.curve();
        // Where two operands have equal edges, the one that was kept still shares its memory.
        let kept = candidates().filter(|handle| std::ptr::eq(curve_of(handle), edge.curve()));
        let equal = candidates().filter(|handle| curve_of(handle) == edge.curve());
        kept.chain(equal).find_map(|handle| self.within(edge, handle))
    }

    fn within(&self, edge: &Edge, handle: Handle) -> Option<Ancestor> {
        let known = &self.mirror.edges[&handle];
        let (whole, range) = (known.edge.range(), edge.range());
        let lag =
            edge.curve().period().map_or(0.0, |period| period * ((whole.middle() - range.middle()) / period).round());
        let (range, slack) = (Interval::new(range.start + lag, range.end + lag), SAME_PARAMETER * whole.length());
        let misses = [range.start - whole.start, whole.end - range.end];
        let ends = [0, 1].map(|end| (misses[end] <= slack).then_some(known.edge.vertices[end].0));
        (misses[0].min(misses[1]) >= -slack).then(|| Ancestor {
            edge: handle,
            parameter: known.parameter.lagging(lag),
            is_in_step: lag == 0.0,
            ends,
        })
    }
}

/// A number that equal curves share, and few others.
fn fingerprint(curve: &Curve) -> u64 {
    let points = match curve {
        Curve::Nurbs(spline) => [0, 1].map(|place| spline.homogeneous_points()[place].truncate()),
        Curve::Circle { frame, radius } => [frame.origin, *radius * frame.z],
        _ => [0.0, 1.0].map(|t| curve.point(t)),
    };
    let mut hasher = FxHasher::default();
    points.map(|point| point.to_array().map(f64::to_bits)).hash(&mut hasher);
    hasher.finish()
}
