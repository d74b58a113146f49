//! A face seen flat: whether it holds a point, and which of its edges are near a segment.

use glam::{DVec2, DVec3};
use mortice_mesh::Groups;
use mortice_predicates::{Projection, Sign, orient2d};

use crate::polyhedron::{Face, Polyhedron};

/// A face with more sides than this is sorted into strips before points are located in it.
pub(super) const MOST_SCANNED: usize = 24;

/// On average a side is in no more strips than about this.
const COPIES: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Polygon<'a> {
    solid: &'a Polyhedron,
    face: &'a Face,
    view: Projection,
    strips: Option<&'a Strips>,
}

#[derive(Clone, Copy, Default)]
struct Segment {
    ends: [DVec2; 2],
    edge: u32,
}

/// The sides of a large face, by the level strips that they reach.
pub(super) struct Strips {
    bottom: f64,
    per_length: f64,
    last: u32,
    segments: Groups<Segment>,
}

impl Strips {
    pub fn new(polygon: &Polygon) -> Self {
        let all: Vec<Segment> = polygon.segments().collect();
        let span = |Segment { ends: [a, b], .. }: &Segment| (a.y.min(b.y), a.y.max(b.y));
        let (bottom, top, total) = all
            .iter()
            .map(span)
            .fold((f64::MAX, f64::MIN, 0.0), |all, (low, high)| (all.0.min(low), all.1.max(high), all.2 + high - low));
        // A loop crosses each level at least twice, so more than one strip for two sides would gain little.
        let count = (all.len() as f64 * (COPIES * (top - bottom) / total).min(0.5)).max(1.0);
        let empty = Groups::new(0, std::iter::empty());
        let strips = Self { bottom, per_length: count / (top - bottom), last: count as u32, segments: empty };
        let entries = all.iter().flat_map(|segment| {
            let (low, high) = span(segment);
            (strips.at(low)..strips.at(high) + 1).map(move |strip| (strip, *segment))
        });
        Self { segments: Groups::new(strips.last as usize + 1, entries), ..strips }
    }

    #[inline]
    fn at(&self, level: f64) -> u32 {
        (((level - self.bottom) * self.per_length) as u32).min(self.last)
    }
}

impl<'a> Polygon<'a> {
    #[inline]
    pub fn new(solid: &'a Polyhedron, face: &'a Face, view: Projection) -> Self {
        Self { solid, face, view, strips: None }
    }

    #[inline]
    pub fn with_strips(self, strips: &'a Strips) -> Self {
        Self { strips: Some(strips), ..self }
    }

    #[inline]
    fn segments(&self) -> impl Iterator<Item = Segment> {
        self.solid.sides_of(self.face).iter().map(|side| {
            let [from, to] = side.ends(&self.solid.edges).map(|end| self.solid.positions[end as usize]);
            Segment { ends: [self.view.apply(from), self.view.apply(to)], edge: side.edge() }
        })
    }

    /// Visits once each side that reaches these levels, and some others.
    #[inline(always)]
    fn between(&self, low: f64, high: f64, mut visit: impl FnMut(&Segment)) {
        let Some(strips) = self.strips else { return self.segments().for_each(|segment| visit(&segment)) };
        let first = strips.at(low);
        strips.segments[first].iter().for_each(&mut visit);
        for strip in first + 1..strips.at(high) + 1 {
            let starts_here = |segment: &&Segment| strips.at(segment.ends[0].y.min(segment.ends[1].y)) == strip;
            strips.segments[strip].iter().filter(starts_here).for_each(&mut visit);
        }
    }

    /// Whether a point of its plane, which is not within rounding of its boundary, is in it.
    #[inline]
    pub fn contains(&self, point: DVec3) -> bool {
        let (point, mut is_inside) = (self.view.apply(point), false);
        self.between(point.y, point.y, |&Segment { ends: [a, b], .. }| {
            let is_to_the_left = ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y);
            is_inside ^= ((a.y > point.y) != (b.y > point.y)) & is_to_the_left;
        });
        is_inside
    }

    /// How often its boundary is seen to go around a point, counter-clockwise.
    ///
    /// The test is exact and half open, so a point that is seen on an edge counts for just one of its faces.
    pub fn winding(&self, point: DVec3) -> i32 {
        let (point, mut winding) = (self.view.apply(point), 0);
        self.between(point.y, point.y, |&Segment { ends: [a, b], .. }| match (a.y > point.y, b.y > point.y) {
            (false, true) => winding += i32::from(orient2d(a, b, point) == Sign::Positive),
            (true, false) => winding -= i32::from(orient2d(b, a, point) == Sign::Positive),
            _ => {}
        });
        winding
    }

    /// Visits each edge that may come within the margin of a segment.
    #[inline]
    pub fn edges_near(&self, [from, to]: [DVec3; 2], margin: f64, mut visit: impl FnMut(u32)) {
        let (p, q) = (self.view.apply(from), self.view.apply(to));
        let (min, max) = (p.min(q) - margin, p.max(q) + margin);
        let is_beside = |[a, b]: [DVec2; 2], [p, q]: [DVec2; 2]| {
            let (along, first, second) = (b - a, (b - a).perp_dot(p - a), (b - a).perp_dot(q - a));
            let clearance = margin * along.abs().element_sum();
            (first.min(second) > clearance) | (first.max(second) < -clearance)
        };
        self.between(min.y, max.y, |&Segment { ends: [a, b], edge }| {
            let is_in_box = (a.min(b).cmple(max) & a.max(b).cmpge(min)).all();
            if is_in_box && !is_beside([a, b], [p, q]) && !is_beside([p, q], [a, b]) {
                visit(edge);
            }
        });
    }
}
