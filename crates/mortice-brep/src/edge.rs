//! Vertices, edges, coedges and loops: all of the topology that needs no surface.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Chord, Curve, Interval};

use crate::id::id;

id!(VertexId, Vertex);
id!(EdgeId, Edge);

/// A point where edges end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// The position.
    pub point: DVec3,
    /// How far the ends of its edges may be from it.
    pub tolerance: f64,
}

impl Vertex {
    /// A vertex at `point`.
    pub fn new(point: DVec3, tolerance: f64) -> Self {
        Self { point, tolerance }
    }
}

/// A piece of a curve between two vertices, which are the same if it is closed.
#[derive(Clone, Debug)]
pub struct Edge {
    shape: Arc<EdgeShape>,
    /// The vertices at the start and the end of its range.
    pub vertices: [VertexId; 2],
    /// How far it may be from the surfaces of its faces.
    pub tolerance: f64,
}

/// What an edge shares with its copies in other bodies, so that each result builds on what is known of its operands.
#[derive(Debug)]
struct EdgeShape {
    curve: Curve,
    range: Interval,
    chords: OnceLock<Vec<Chord>>,
    bounds: OnceLock<Bounds>,
}

impl Edge {
    /// The part of `curve` within `range`, which must be finite and rise. It may cross a closed curve's seam.
    pub fn new(curve: Curve, range: Interval, vertices: [VertexId; 2], tolerance: f64) -> Self {
        let shape = Arc::new(EdgeShape { curve, range, chords: OnceLock::new(), bounds: OnceLock::new() });
        Self { shape, vertices, tolerance }
    }

    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.shape.curve
    }

    /// The curve's parameters from the first vertex to the second.
    pub fn range(&self) -> Interval {
        self.shape.range
    }

    /// The point that is `fraction` of the way along its range.
    pub fn point_at(&self, fraction: f64) -> DVec3 {
        self.shape.curve.point(self.shape.range.at(fraction))
    }

    /// A coarse polyline along it, each chord with its sag. It is made once, and shared with copies of the edge.
    pub fn chords(&self) -> &[Chord] {
        self.shape.chords.get_or_init(|| self.shape.curve.chords(self.shape.range, Chord::SEARCH_ANGLE))
    }

    /// A box around its curve.
    pub fn bounds(&self) -> Bounds {
        *self.shape.bounds.get_or_init(|| match self.shape.curve {
            Curve::Circle { frame, radius } if self.shape.range.length() >= std::f64::consts::TAU => {
                let half = radius * (frame.x * frame.x + frame.y * frame.y).map(f64::sqrt);
                Bounds { min: frame.origin - half, max: frame.origin + half }
            }
            _ => self.shape.curve.bounds(self.shape.range),
        })
    }

    /// About how long it is: the length of its polyline, unless it is a line or a circle.
    pub fn rough_length(&self) -> f64 {
        match self.shape.curve {
            Curve::Line { .. } | Curve::Circle { .. } => self.shape.curve.length(self.shape.range),
            _ => self.chords().iter().map(|chord| chord.ends[0].distance(chord.ends[1])).sum(),
        }
    }

    /// The parameter of its point nearest to `point`, and the distance.
    pub fn project(&self, point: DVec3) -> (f64, f64) {
        let t = match self.shape.curve {
            Curve::Line { .. } | Curve::Circle { .. } => self.shape.curve.project(point, self.shape.range),
            _ => self.shape.curve.project_by_chords(point, self.chords()),
        };
        (t, self.shape.curve.point(t).distance(point))
    }

    /// Like [`Self::project`] if `point` is within `radius` of the edge, and quick to give `None` if it is not.
    pub fn project_within(&self, point: DVec3, radius: f64) -> Option<(f64, f64)> {
        if self.bounds().distance(point) > radius {
            return None;
        }
        let possible = match self.shape.curve {
            Curve::Line { .. } => true,
            // The whole circle is no further than the arc, and its distance takes no angle. The slack is for rounding.
            Curve::Circle { frame, radius: own } => frame.meridian(point).distance(own * DVec2::X) <= 2.0 * radius,
            _ => self.chords().iter().any(|chord| chord.nearest(point).1 - chord.sag <= radius),
        };
        possible.then(|| self.project(point)).filter(|(_, distance)| *distance <= radius)
    }

    /// Whether some point of the edge is within `radius` of `point`.
    pub fn is_within(&self, point: DVec3, radius: f64) -> bool {
        let bounds = self.bounds();
        let furthest = (point - bounds.min).abs().max((point - bounds.max).abs());
        furthest.length_squared() <= radius * radius || self.project_within(point, radius).is_some()
    }
}

/// One use of an edge by a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coedge {
    /// The edge.
    pub edge: EdgeId,
    /// Whether the loop runs against it.
    pub reversed: bool,
}

impl Coedge {
    /// The same edge, run the other way.
    pub fn opposite(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }

    /// The vertex that it leaves.
    pub fn start(self, edges: &[Edge]) -> VertexId {
        edges[self.edge].vertices[usize::from(self.reversed)]
    }

    /// The vertex that it reaches.
    pub fn end(self, edges: &[Edge]) -> VertexId {
        self.opposite().start(edges)
    }
}

/// A closed chain of coedges. Seen from outside the solid, its face is on the left.
pub type Loop = Vec<Coedge>;
