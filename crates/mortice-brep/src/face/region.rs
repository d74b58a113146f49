//! What a face covers in uv: from its contour where it has one, and from its domain otherwise.

use glam::DVec2;
use mortice_geom::{CurveJet, Surface, UvBox};

use super::Face;
use crate::{Contour, Edge, EdgeId, Loop, Trim};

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
    ///
    /// `surface` is that of the face, and `edges` are those of its body.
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
    ///
    /// The answer follows the true edges and uses no tolerance, so a point on an edge may be found on either side.
    ///
    /// ```
    /// use mortice_brep::{Body, DVec3};
    ///
    /// let can = Body::cylinder(1.0, 2.0)?;
    /// let side = can.faces().iter().find(|face| face.loops().len() == 2).unwrap();
    /// let holds = |z| side.contains(can.edges(), side.surface().project(DVec3::new(0.0, 1.0, z)));
    /// assert!(holds(1.5) && !holds(2.5));
    /// # Ok::<(), mortice_brep::PrimitiveError>(())
    /// ```
    pub fn contains(&self, edges: &[Edge], uv: DVec2) -> bool {
        self.winding(edges, uv) > 0
    }

    /// How many times its loops wind around `uv`: one inside a valid face, zero outside.
    pub(crate) fn winding(&self, edges: &[Edge], uv: DVec2) -> i32 {
        self.contour(edges).map_or_else(|| self.domain(edges).winding(uv), |contour| contour.winding(uv))
    }

    /// A rectangle in uv around it, at most a period wide. `edges` are those of its body.
    pub fn uv_box(&self, edges: &[Edge]) -> UvBox {
        self.contour(edges).map_or_else(|| self.domain(edges).uv_box(), Contour::uv_box)
    }

    /// The borders along the loop with the index `chain`, in order. `edges` are those of its body.
    ///
    /// They give points of the boundary in uv, and need no [`Self::domain`] on a plain face.
    pub fn borders<'a>(&'a self, edges: &'a [Edge], chain: usize) -> impl Iterator<Item = Border<'a>> {
        let trims = self.contour(edges).is_none().then(|| self.domain(edges).trim_loops()[chain].trims());
        (0..trims.map_or(self.loops[chain].len(), <[Trim]>::len)).map(move |place| {
            let trim = trims.map(|trims| &trims[place]);
            let coedge = self.coedge_of(chain, trim.map_or(place, Trim::position));
            let (range, is_against) = (edges[coedge.edge].range(), coedge.reversed != self.reversed);
            let whole = if is_against { [range.end, range.start] } else { [range.start, range.end] };
            Border { edge: coedge.edge, ends: trim.map_or(whole, |trim| [trim.first().t, trim.last().t]), trim }
        })
    }

    /// The exact image that `loops`, its own or others, have on its surface, if they are plain enough to have one.
    pub fn contour_of(&self, loops: &[Loop], edges: &[Edge]) -> Option<Contour> {
        Contour::of(self.surface(), self.reversed, loops, edges)
    }

    fn contour(&self, edges: &[Edge]) -> Option<&Contour> {
        let bounded = || self.contour_of(&self.loops, edges).filter(|contour| contour.is_bounded(self.surface()));
        self.shape.contour.get_or_init(|| bounded().map(Box::new)).as_deref()
    }
}
