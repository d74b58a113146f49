//! What a face covers in uv: from its contour where it has one, and from its domain otherwise.

use glam::DVec2;
use mortice_geom::{CurveJet, Surface, UvBox};

use super::{Contour, Edge, EdgeId, Face, Loop};
use crate::Trim;

/// An edge of a face, or its part between two poles, run with the face on its left in uv.
#[derive(Clone, Copy, Debug)]
pub struct Border<'a> {
    /// The edge.
    pub edge: EdgeId,
    /// Its parameters at the start and the end.
    ends: [f64; 2],
    trim: Option<&'a Trim>,
}

impl Border<'_> {
    /// The surface's parameters `fraction` of the way along, and the curve there, with its tangent pointing on.
    pub fn at(&self, fraction: f64, surface: &Surface, edges: &[Edge]) -> (DVec2, CurveJet) {
        let span = self.ends[1] - self.ends[0];
        let t = self.ends[0] + fraction * span;
        let jet = edges[self.edge].curve().jet(t);
        let uv = self.trim.map_or_else(|| surface.project(jet.point), |trim| trim.node_at(surface, t).uv);
        (uv, CurveJet { first: span * jet.first, ..jet })
    }
}

impl Face {
    /// Whether it holds the point at `uv`, in any period. `edges` are those of its body.
    #[doc(hidden)]
    pub fn contains(&self, edges: &[Edge], uv: DVec2) -> bool {
        self.winding(edges, uv) > 0
    }

    /// How many times its loops wind around `uv`: one inside a valid face, zero outside.
    pub(crate) fn winding(&self, edges: &[Edge], uv: DVec2) -> i32 {
        self.contour(edges).map_or_else(|| self.domain(edges).winding(uv), |contour| contour.winding(uv))
    }

    /// A rectangle in uv around it, at most a period wide.
    #[doc(hidden)]
    pub fn uv_box(&self, edges: &[Edge]) -> UvBox {
        self.contour(edges).map_or_else(|| self.domain(edges).uv_box(), Contour::uv_box)
    }

    /// The borders along one of its loops.
    #[doc(hidden)]
    pub fn borders<'a>(&'a self, edges: &'a [Edge], chain: usize) -> impl Iterator<Item = Border<'a>> {
        let trims = self.contour(edges).is_none().then(|| self.domain(edges).outlines()[chain].trims());
        (0..trims.map_or(self.loops[chain].len(), <[Trim]>::len)).map(move |place| {
            let trim = trims.map(|trims| &trims[place]);
            let coedge = self.coedge_of(chain, trim.map_or(place, Trim::position));
            let (range, is_against) = (edges[coedge.edge].range(), coedge.reversed != self.reversed);
            let whole = if is_against { [range.end, range.start] } else { [range.start, range.end] };
            Border { edge: coedge.edge, ends: trim.map_or(whole, |trim| [trim.first().t, trim.last().t]), trim }
        })
    }

    /// The contour that other `loops` have on its surface.
    #[doc(hidden)]
    pub fn contour_of(&self, loops: &[Loop], edges: &[Edge]) -> Option<Contour> {
        Contour::of(self.surface(), self.reversed, loops, edges)
    }

    fn contour(&self, edges: &[Edge]) -> Option<&Contour> {
        let bounded = || self.contour_of(&self.loops, edges).filter(|contour| contour.is_bounded(self.surface()));
        self.shape.contour.get_or_init(|| bounded().map(Box::new)).as_deref()
    }
}
