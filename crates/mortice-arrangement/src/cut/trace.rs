//! What remains of a triangle that one other operand crosses cleanly: its hits are only joined up.

use glam::DVec3;
use mortice_predicates::{Plane, Point, Projection};
use smallvec::SmallVec;

use super::TriangleOutline;
use crate::classify::fate::{Classifier, Fate};
use crate::classify::regions::Regions;
use crate::classify::winding::{Count, Probe};
use crate::intersect::{Arrangement, Cut, Endpoint};

/// The triangle needs the exact [`Cutter`](super::Cutter).
pub(crate) struct NeedsCutter;

/// Where a chain of cuts meets the triangle's boundary.
struct BoundaryCrossing {
    edge: usize,
    point: u32,
    /// The change of the other operand's winding number, going counter-clockwise.
    step: i32,
}

/// Traces one triangle after another, in the same buffers.
pub(crate) struct Tracer<'a, 'r> {
    arrangement: &'r Arrangement<'a>,
    regions: &'r [Regions],
    classifier: Classifier<'r>,
    points: Vec<Point<'a>>,
    chains: Vec<([u32; 2], Plane<'a>)>,
    crossings: Vec<BoundaryCrossing>,
}

impl<'a, 'r> Tracer<'a, 'r> {
    pub fn new(arrangement: &'r Arrangement<'a>, regions: &'r [Regions], classifier: Classifier<'r>) -> Self {
        Self { arrangement, regions, classifier, points: Vec::new(), chains: Vec::new(), crossings: Vec::new() }
    }

    /// The outline of what is kept of a triangle, given all its `cuts` in order.
    pub fn trace(&mut self, cuts: &[Cut]) -> Result<Option<TriangleOutline<'a>>, NeedsCutter> {
        let Cut { source, other, .. } = *cuts.first().ok_or(NeedsCutter)?;
        let (operand, regions) =
            (self.arrangement.operands[source.operand as usize], &self.regions[source.operand as usize]);
        let (vertices, corners) =
            (operand.mesh.triangles()[source.triangle as usize], operand.corners(source.triangle));
        let view = Projection::facing(corners.map(|corner| *corner)).ok_or(NeedsCutter)?;
        let known = (0..3).find_map(|corner| Some((corner, regions.at(vertices[corner])?.winding.clone())));
        let (first, mut winding) = known.unwrap_or_else(|| {
            (0, Probe { source, corners: corners.map(|corner| *corner), view }.winding(self.arrangement))
        });
        self.follow(cuts)?;
        self.sort_crossings(corners, first);
        // If the boundary goes in and out by turns, the triangle has two kinds of part.
        if self.crossings.windows(2).any(|pair| pair[0].step == pair[1].step) {
            return Err(NeedsCutter);
        }
        let step = self.crossings[0].step;
        let before = self.classifier.fate(source.operand, &winding, &[]).ok_or(NeedsCutter)?;
        winding.add(Count { operand: other.operand, front: step, back: step });
        let beyond = self.classifier.fate(source.operand, &winding, &[]).ok_or(NeedsCutter)?;
        if before == Fate::Dropped && beyond == Fate::Dropped {
            return Ok(None);
        }

        let (plane, pins) = (Plane::through(corners), SmallVec::new());
        let mut outline =
            TriangleOutline { source, plane, view, points: Vec::new(), edges: Vec::new(), pins, has_contact: false };
        if before == beyond {
            self.crossings.clear();
        } else {
            outline.points.reserve(self.points.len() + 3);
            outline.points.extend(self.points.iter().map(Point::rounded));
            outline.edges.reserve(self.chains.len() + self.crossings.len() + 3);
            self.chains
                .iter()
                .for_each(|&(ends, plane)| outline.draw(ends, plane, step * (beyond as i32 - before as i32)));
        }
        self.draw_boundary(&mut outline, vertices, corners, first, [before, beyond]);
        Ok(Some(outline))
    }

    /// Puts the crossings in counter-clockwise order from the corner `first`.
    #[inline]
    fn sort_crossings(&mut self, corners: [&DVec3; 3], first: usize) {
        self.crossings.sort_unstable_by(|a, b| {
            let along = corners[(a.edge + 1) % 3] - corners[a.edge];
            let axis = along.abs().max_position();
            let [from, to] =
                if along[axis] > 0.0 { [a, b] } else { [b, a] }.map(|crossing| &self.points[crossing.point as usize]);
            ((a.edge + 3 - first) % 3).cmp(&((b.edge + 3 - first) % 3)).then_with(|| from.compare(to, axis).ordering())
        });
    }

    /// Adds the stretches of the triangle's own edges that are kept. From the corner `first`, they have these `fates`
    /// by turns.
    #[inline]
    fn draw_boundary(
        &self,
        outline: &mut TriangleOutline<'a>,
        vertices: [u32; 3],
        corners: [&'a DVec3; 3],
        first: usize,
        mut fates: [Fate; 2],
    ) {
        let (regions, view) = (&self.regions[outline.source.operand as usize], outline.view);
        let (mut crossings, mut boundary) = (self.crossings.iter().peekable(), SmallVec::<[_; 8]>::new());
        for edge in (first..first + 3).map(|corner| corner % 3) {
            let corner = outline.points.len() as u32;
            if fates[0] != Fate::Dropped {
                outline.points.push(Point::at(*corners[edge]));
                outline.pins.extend(regions.at(vertices[edge]).map(|_| (corner, vertices[edge])));
            }
            boundary.push((corner, edge, fates[0]));
            while let Some(crossing) = crossings.next_if(|crossing| crossing.edge == edge) {
                fates.reverse();
                boundary.push((crossing.point, edge, fates[0]));
            }
        }
        for (&(from, edge, fate), &(to, ..)) in boundary.iter().zip(boundary.iter().cycle().skip(1)) {
            outline.draw([from, to], Plane::wall([corners[edge], corners[(edge + 1) % 3]], view), fate as i32);
        }
    }

    /// Joins the cuts into chains from boundary to boundary. A closed loop is not reached that way.
    fn follow(&mut self, cuts: &[Cut]) -> Result<(), NeedsCutter> {
        let Cut { source, other: first_other, .. } = cuts[0];
        if cuts.iter().any(|cut| cut.other.operand != first_other.operand) {
            return Err(NeedsCutter);
        }
        let corners = self.arrangement.operands[source.operand as usize].corners(source.triangle);
        let other = self.arrangement.operands[first_other.operand as usize];
        let Self { points, chains, crossings, .. } = self;
        points.clear();
        chains.clear();
        crossings.clear();
        let mut add_endpoint = |endpoint: Endpoint, plane: Plane<'a>, step: i32| {
            let point = points.len() as u32;
            points.push(match endpoint {
                Endpoint::Inside(ends) => {
                    Point::on_line(ends.map(|end| &other.mesh.positions()[end as usize]), Plane::through(corners))
                }
                Endpoint::OnBoundary(edge) => {
                    let edge = usize::from(edge);
                    crossings.push(BoundaryCrossing { edge, point, step });
                    Point::on_line([corners[edge], corners[(edge + 1) % 3]], plane)
                }
            });
            point
        };
        for mut cut in cuts.iter().filter(|cut| matches!(cut.ends[0], Endpoint::OnBoundary(_))) {
            let plane_of = |cut: &Cut| Plane::through(other.corners(cut.other.triangle));
            let mut from = add_endpoint(cut.ends[0], plane_of(cut), -1);
            while chains.len() <= cuts.len() {
                let to = add_endpoint(cut.ends[1], plane_of(cut), 1);
                chains.push(([std::mem::replace(&mut from, to), to], plane_of(cut)));
                if matches!(cut.ends[1], Endpoint::OnBoundary(_)) {
                    break;
                }
                cut = &cuts[cuts.binary_search_by_key(&cut.ends[1], |next| next.ends[0]).map_err(|_| NeedsCutter)?];
            }
        }
        if chains.len() == cuts.len() { Ok(()) } else { Err(NeedsCutter) }
    }
}
